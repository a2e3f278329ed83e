"""The context: one array of 64-bit words through which Python and a kernel talk."""

from ...model.message import declared_widths
from ...model.program import Schema

# Fixed for a stage. ARCS holds `target << 32 | back` for each arc.
SIZE, N, MAX_WEIGHT, IDS, FIRST, ARCS, WEIGHTS, SEED, ROUNDS_BEFORE, LAST_ROUND = range(10)
WANT_DIGEST, LOAD, MESSAGE_TABLE = range(10, 13)

# Mail. Each message is a slot in a log: [next slot for the same node, port << 16 | tag, fields].
# HEADS has two words for each node, one for even and one for odd rounds.
HEADS, LOG, OTHER_LOG, LOG_END, ACTIVE, ACTIVE_COUNT, NEXT, NEXT_COUNT, TIMERS = range(13, 22)
IDLE, END_OF_MAIL = 0, 1  # values of a head that are not addresses
SLOT_HEADER, TAG_BITS = 2, 16

# The node being run. USED[port] is the serial number of the last activation that sent on it.
POSITION, FIRST_ARC, DEGREE, SERIAL, DRAWS, USED, LETTERS, LETTER_COUNT, BY_PORT = range(22, 31)

# Progress and results.
ROUND, STARTED, BUDGET, STATUS, DIGEST, HALTED, HALTS, HALTS_THIS_ROUND = range(31, 39)
FAULT_PORT, FAULT_TAG, FAULT_FIELD, FAULT_VALUE = range(39, 43)

# Values of STATUS. PAUSED hands control back to Python, for progress bars and Ctrl-C.
RUNNING, PAUSED, FINISHED, OUT_OF_TIME = range(4)
BAD_PORT, SECOND_MESSAGE, OVERSIZED, BAD_VALUE, BAD_TIMER = range(4, 9)

# Then two words for each field: an address, and a mask for the index. A mask of 0 makes one word
# serve all nodes, so a constant input costs no memory.
FIELDS = 43

# Then, for each tag, the offset of its record: [sent, fits, bits, fields, low, high, low, ...].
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
