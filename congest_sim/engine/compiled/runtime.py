"""The round loop and the node's operations, as compiled code. It mirrors `python_backend`."""

from typing import Any

from numba import int64, uint64

from ...model import coins
from . import layout as L
from . import pool
from .memory import Words, at, compiled, inlined

TAG_MASK = (1 << L.TAG_BITS) - 1
FEW_LETTERS = 24  # Up to this many are sorted by insertion, and more by scanning the ports.


def kernel(program: Any) -> None:
    """Run a stage until it ends, breaks a rule or uses up its budget. Compiled for each program."""
    ctx = program._context
    if not ctx[L.STARTED]:
        ctx[L.STARTED] = 1
        for position in range(ctx[L.SIZE]):
            _enter(ctx, position)
            program.start(program._node)
            if ctx[L.STATUS]:
                return
    while _next_round(ctx):
        active = at(ctx[L.ACTIVE])
        for index in range(ctx[L.ACTIVE_COUNT]):
            if _deliver(ctx, active[index]):
                program.on_round(program._node, program._inbox)
                if ctx[L.STATUS]:
                    return


@inlined
def mix(seed: int, value: int) -> Any:
    x = uint64(seed) + (uint64(value) + uint64(1)) * uint64(coins.GOLDEN)
    x = (x ^ (x >> uint64(30))) * uint64(coins.FIRST)
    x = (x ^ (x >> uint64(27))) * uint64(coins.SECOND)
    return int64((x ^ (x >> uint64(31))) >> uint64(2))


@inlined
def _enter(ctx: Words, position: int) -> None:
    first = at(ctx[L.FIRST])
    ctx[L.POSITION] = position
    ctx[L.FIRST_ARC] = first[position]
    ctx[L.DEGREE] = first[position + 1] - first[position]
    ctx[L.SERIAL] += 1
    ctx[L.DRAWS] = 0


@inlined
def _schedule(ctx: Words, position: int) -> Any:
    """Have a node run in the next round. Returns the address of the head of its mail."""
    head = ctx[L.HEADS] + 8 * (2 * position + (~ctx[L.ROUND] & 1))
    if at(head)[0] == L.IDLE:
        at(head)[0] = L.END_OF_MAIL
        at(ctx[L.NEXT])[ctx[L.NEXT_COUNT]] = position
        ctx[L.NEXT_COUNT] += 1
    return head


@compiled
def _next_round(ctx: Words) -> bool:
    """Move to the next round in which anything happens. False if the kernel should return."""
    timers = ctx[L.TIMERS]
    if ctx[L.BUDGET] < 0:
        ctx[L.STATUS] = L.PAUSED
        return False
    if ctx[L.NEXT_COUNT] == 0 and pool.size(timers) == 0:
        ctx[L.STATUS] = L.FINISHED
        return False
    if ctx[L.WANT_DIGEST] or ctx[L.LOAD]:
        _observe(ctx)
    if ctx[L.NEXT_COUNT] == 0:
        ctx[L.ROUND] = at(pool.row(timers, 2, 0))[0] - 1
    while pool.size(timers) and at(pool.row(timers, 2, 0))[0] == ctx[L.ROUND] + 1:
        _schedule(ctx, at(pool.pop_least(timers, 2))[1])
    if ctx[L.ROUND] >= ctx[L.LAST_ROUND]:
        ctx[L.STATUS], ctx[L.POSITION] = L.OUT_OF_TIME, at(ctx[L.NEXT])[0]
        return False
    ctx[L.ROUND] += 1
    ctx[L.HALTS_THIS_ROUND] = 0
    ctx[L.BUDGET] -= ctx[L.NEXT_COUNT] + ((ctx[L.LOG_END] - ctx[L.LOG]) >> 5)
    ctx[L.ACTIVE], ctx[L.NEXT] = ctx[L.NEXT], ctx[L.ACTIVE]
    ctx[L.ACTIVE_COUNT], ctx[L.NEXT_COUNT] = ctx[L.NEXT_COUNT], 0
    ctx[L.LOG], ctx[L.OTHER_LOG] = ctx[L.OTHER_LOG], ctx[L.LOG]
    ctx[L.LOG_END] = ctx[L.LOG]
    return True


@inlined
def _observe(ctx: Words) -> None:
    """Add the messages in flight to the digest and to the load of their edges."""
    ids = at(ctx[L.IDS])
    for index in range(ctx[L.NEXT_COUNT]):
        position = at(ctx[L.NEXT])[index]
        link = at(ctx[L.HEADS])[2 * position + (~ctx[L.ROUND] & 1)]
        while link != L.END_OF_MAIL:
            slot = at(link)
            link, tag = slot[0], slot[1] & TAG_MASK
            record = ctx[ctx[L.MESSAGE_TABLE] + tag]
            arc = at(ctx[L.FIRST])[position] + (slot[1] >> L.TAG_BITS)
            if ctx[L.LOAD]:
                at(ctx[L.LOAD])[arc] += ctx[record + L.BITS]
            if ctx[L.WANT_DIGEST]:
                code = mix(ctx[L.ROUNDS_BEFORE] + ctx[L.ROUND], ids[at(ctx[L.ARCS])[arc] >> 32])
                code = mix(mix(code, ids[position]), tag)
                for field in range(ctx[record + L.FIELD_COUNT]):
                    code = mix(code, slot[L.SLOT_HEADER + field])
                ctx[L.DIGEST] = (ctx[L.DIGEST] + code) & ((1 << coins.MIX_BITS) - 1)


@inlined
def _deliver(ctx: Words, position: int) -> bool:
    """Enter a node and list its mail in order of port. False if it has halted."""
    head = at(ctx[L.HEADS] + 8 * (2 * position + (ctx[L.ROUND] & 1)))
    link, head[0] = head[0], L.IDLE
    if ctx[L.HALTS] and at(ctx[L.HALTED])[position]:
        return False
    _enter(ctx, position)
    letters, count = at(ctx[L.LETTERS]), 0
    while link != L.END_OF_MAIL:
        place = count
        while 0 < place <= FEW_LETTERS and at(letters[place - 1])[1] > at(link)[1]:
            letters[place] = letters[place - 1]
            place -= 1
        letters[place] = link
        link, count = at(link)[0], count + 1
    if count > FEW_LETTERS:
        _sort_by_port(letters, count, at(ctx[L.BY_PORT]))
    ctx[L.LETTER_COUNT] = count
    return True


@compiled
def _sort_by_port(letters: Words, count: int, by_port: Words) -> None:
    for index in range(count):
        by_port[at(letters[index])[1] >> L.TAG_BITS] = letters[index]
    port = 0
    for index in range(count):
        while by_port[port] == 0:
            port += 1
        letters[index], by_port[port] = by_port[port], 0


@inlined
def next_letter(ctx: Words, index: int, tag: int) -> int:
    """The index of the first letter from `index` on that has this tag, or −1."""
    while index < ctx[L.LETTER_COUNT]:
        if at(at(ctx[L.LETTERS])[index])[1] & TAG_MASK == tag:
            return index
        index += 1
    return -1


@inlined
def count_letters(ctx: Words, tag: int) -> int:
    count, index = 0, next_letter(ctx, 0, tag)
    while index >= 0:
        count, index = count + 1, next_letter(ctx, index + 1, tag)
    return count


@inlined
def nth_letter(ctx: Words, nth: int, count: int, tag: int) -> Any:
    """The index of a letter among the `count` that have this tag. A tag of −1 stands for any."""
    if not -count <= nth < count:
        raise IndexError("list index out of range")
    if tag < 0:
        return nth % count
    index = next_letter(ctx, 0, tag)
    for _ in range(nth % count):
        index = next_letter(ctx, index + 1, tag)
    return index


@inlined
def _violate(ctx: Words, status: int, port: int, tag: int, field: int, value: int) -> None:
    if ctx[L.STATUS] == L.RUNNING:
        ctx[L.STATUS], ctx[L.FAULT_PORT], ctx[L.FAULT_TAG] = status, port, tag
        ctx[L.FAULT_FIELD], ctx[L.FAULT_VALUE] = field, value
    raise RuntimeError("the model was violated")


@inlined
def arc_at(ctx: Words, port: int) -> Any:
    if uint64(port) >= uint64(ctx[L.DEGREE]):
        _violate(ctx, L.BAD_PORT, port, 0, 0, 0)
    return ctx[L.FIRST_ARC] + port


@inlined
def weight(ctx: Words, port: int) -> Any:
    return at(ctx[L.WEIGHTS])[arc_at(ctx, port)]


@inlined
def list_arc(ctx: Words, index: int) -> Any:
    """The arc for an index into a PerPort list, which counts from the end if negative."""
    port = index + ctx[L.DEGREE] if index < 0 else index
    if uint64(port) >= uint64(ctx[L.DEGREE]):
        raise IndexError("list index out of range")
    return ctx[L.FIRST_ARC] + port


@inlined
def post(ctx: Words, port: int, tag: int, record: int, fields: int) -> Any:
    """Check a message, but for its fields, and put it in the mail. Returns its slot."""
    arc = at(ctx[L.ARCS])[arc_at(ctx, port)]
    used = at(ctx[L.USED])
    if used[port] == ctx[L.SERIAL]:
        _violate(ctx, L.SECOND_MESSAGE, port, tag, 0, 0)
    if not ctx[record + L.FITS]:
        _violate(ctx, L.OVERSIZED, port, tag, 0, 0)
    used[port] = ctx[L.SERIAL]
    ctx[record + L.SENT] += 1
    slot = ctx[L.LOG_END]
    ctx[L.LOG_END] = slot + 8 * (L.SLOT_HEADER + fields)
    head = at(_schedule(ctx, arc >> 32))
    at(slot)[0], at(slot)[1] = head[0], (arc & 0xFFFFFFFF) << L.TAG_BITS | tag
    head[0] = slot
    return slot


@inlined
def write_field(ctx: Words, slot: int, tag: int, record: int, field: int, value: int) -> None:
    bounds = record + L.BOUNDS + 2 * field
    if value < ctx[bounds] or value > ctx[bounds + 1]:
        _violate(ctx, L.BAD_VALUE, 0, tag, field, value)
    at(slot)[L.SLOT_HEADER + field] = value


@inlined
def wake_at(ctx: Words, round: int) -> None:
    if round <= ctx[L.ROUND]:
        _violate(ctx, L.BAD_TIMER, 0, 0, 0, round)
    if round == ctx[L.ROUND] + 1:
        _schedule(ctx, ctx[L.POSITION])
    else:
        timer = at(pool.append(ctx[L.TIMERS], 2))
        timer[0], timer[1] = round, ctx[L.POSITION]
        pool.sift_up(ctx[L.TIMERS], 2)


@inlined
def halt(ctx: Words) -> None:
    halted = at(ctx[L.HALTED])
    if not halted[ctx[L.POSITION]]:
        halted[ctx[L.POSITION]] = 1
        ctx[L.HALTS] += 1
        ctx[L.HALTS_THIS_ROUND] += 1


@inlined
def random(ctx: Words, below: int) -> Any:
    if not 1 <= below <= 1 << coins.MIX_BITS:
        raise ValueError("node.random needs a bound from 1 to 2**62")
    ctx[L.DRAWS] += 1
    stream = mix(ctx[L.SEED], at(ctx[L.IDS])[ctx[L.POSITION]])
    return mix(mix(stream, ctx[L.ROUND]), ctx[L.DRAWS]) % below
