"""The context: one array of 64-bit words through which Python and a kernel talk."""

from ...model.message import declared_widths
from ...model.program import Schema

# Fixed for a stage. FIRST is in 32-bit halves, and ARCS has two for each arc: target and back.
SIZE, N, MAX_WEIGHT, IDS, FIRST, ARCS, WEIGHTS, SEED, ROUNDS_BEFORE, LAST_ROUND = range(10)
WANT_DIGEST, LOAD, MESSAGE_TABLE = range(10, 13)

# Mail for this round (IN) and the next (OUT). A message is a slot in a log: a header, then its
# fields. The header's halves are a link, which is the offset of the node's previous slot or 0, and
# `tag << PORT_BITS | port`. The halves of a node's head are a link and a mark for each low port
# that has mail. The marks give the order of ports without sorting, and show a second message.
HEADS_IN, HEADS_OUT, LOG_IN, LOG_OUT, LOG_END, ACTIVE, ACTIVE_COUNT, NEXT, NEXT_COUNT = range(
    13, 22
)
TAG_BITS, PORT_BITS, LOW_PORTS = 6, 26, 30
PORT_MASK = (1 << PORT_BITS) - 1
LOOK_AHEAD = 16  # ACTIVE is read this far past its end, to fetch nodes from memory early.
HIGH_PORT_MARK, TIMER_MARK = 1 << LOW_PORTS, 1 << LOW_PORTS + 1

# The node being run. LETTERS holds the addresses of its slots, by port, and UNREAD has their marks.
# If there is mail on a high port, they are listed from the highest port down instead, and UNREAD is
# minus their number. USED has, for each port that leads to a high one, its last activation.
# UNLISTED is the link to the slots that are not in LETTERS yet.
POSITION, FIRST_ARC, DEGREE, DRAWS, LETTERS, UNREAD, UNLISTED, USED = range(22, 30)

# Progress and results.
ROUND, STARTED, BUDGET, STATUS, TIMERS, DIGEST, HALTED, HALTS, HALTS_THIS_ROUND = range(30, 39)
FAULT_POSITION, FAULT_VALUE = range(39, 41)

# Values of STATUS. PAUSED hands control back to Python, for progress bars and Ctrl-C.
RUNNING, PAUSED, FINISHED, OUT_OF_TIME = range(4)
BAD_PORT, SECOND_MESSAGE, BAD_MESSAGE, BAD_TIMER = range(4, 8)

# Then two words for each field: an address, and a mask for the index. A mask of 0 makes one word
# serve all nodes, so a constant input costs no memory.
FIELDS = 41

# Then, for each tag, the offset of its record: [words sent, fits, bits, fields, low, span, ...].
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
