"""The context: one array of 64-bit words through which Python and a kernel talk."""

from ...model.message import declared_widths
from ...model.program import Schema

# Fixed for a stage. HOME is the context's own address, since a round works on a copy. FIRST is in
# 32-bit halves, and ARCS has two for each arc: `target << PORT_BITS | its port, at most LOW_PORTS`,
# and the target's own arc for the same edge.
SIZE, N, MAX_WEIGHT, IDS, FIRST, ARCS, WEIGHTS, SEED, ROUNDS_BEFORE, LAST_ROUND = range(10)
WANT_DIGEST, LOAD, MESSAGE_TABLE, HOME = range(10, 14)
PORT_BITS, LOW_PORTS = 5, 30
PORT_MASK = (1 << PORT_BITS) - 1

# Mail for this round (IN) and the next (OUT), all but the log in halves. A message is stored once
# in the log, as [tag, fields...], and LINKS has its offset at each arc that receives it. MARKS has
# a bit for each low port of a node that has mail, which gives the order of ports without sorting
# and shows a second message. Mail on high ports is in linked lists: HIGH has a head for each node,
# then a successor for each arc, as indices into itself.
MARKS_IN, MARKS_OUT, LINKS_IN, LINKS_OUT, HIGH_IN, HIGH_OUT, LOG_IN, LOG_OUT = range(14, 22)
LOG_END, ACTIVE, ACTIVE_COUNT, NEXT, NEXT_COUNT = range(22, 27)
HIGH_PORT_MARK, TIMER_MARK = 1 << LOW_PORTS, 1 << LOW_PORTS + 1
LOOK_AHEAD = 16  # ACTIVE is read this far past its end, to fetch nodes from memory early.

# The node being run. UNREAD is its marks. If it has mail on a high port, PORTS lists the ports with
# mail from the highest down instead, and UNREAD is minus their number. USED has, for each port that
# leads to a high one, the last activation that sent on it.
POSITION, FIRST_ARC, DEGREE, DRAWS, UNREAD, PORTS, USED = range(27, 34)

# Progress and results.
ROUND, STARTED, BUDGET, STATUS, TIMERS, DIGEST, HALTED, HALTS, HALTS_THIS_ROUND = range(34, 43)
FAULT_POSITION, FAULT_VALUE = range(43, 45)

# Values of STATUS. PAUSED hands control back to Python, for progress bars and Ctrl-C.
RUNNING, PAUSED, FINISHED, OUT_OF_TIME = range(4)
BAD_PORT, SECOND_MESSAGE, BAD_MESSAGE, BAD_TIMER = range(4, 8)

# Then two words for each field: an address, and a mask for the index. A mask of 0 makes one word
# serve all nodes, so a constant input costs no memory.
FIELDS = 45

# Then, for each tag, the offset of its record: [sent, fits, bits, fields, low, span, ...].
SENT, FITS, BITS, FIELD_COUNT, BOUNDS = range(5)

# Arguments of the kernel that moves containers between tables and the pool.
MODE, CELLS, CELL_COUNT, STARTS, ROWS, WIDTH, IS_DICT = range(7)
FILL, MEASURE, DRAIN, RELEASE = range(4)


def field_offset(index: int) -> int:
    return FIELDS + 2 * index


def message_table(schema: Schema) -> int:
    return field_offset(len(schema.fields))


def message_offset(schema: Schema, tag: int) -> int:
    """Where the record of a tag starts. For a tag past the last, the length of the context."""
    earlier = schema.messages[:tag]
    records = sum(BOUNDS + 2 * len(declared_widths(message)) for message in earlier)
    return message_table(schema) + len(schema.messages) + records
