"""The round loop, as compiled code. It mirrors `python_backend`.

`start_all` and `run_round` are compiled for each program, and the rest once for all.
"""

from typing import Any

from numba import int64

from ...model import coins
from . import layout as L
from . import pool
from .memory import Words, at, halves_at, likely, prefetch
from .pipeline import compiled, inlined
from .runtime import link_of, mix, port_of, tag_of, wake_next_round


def kernel(program: Any) -> None:
    """Run a stage until it ends, breaks a rule or uses up its budget."""
    ctx = program._context
    if not ctx[L.STARTED]:
        ctx[L.STARTED] = 1
        start_all(program)
    while ctx[L.STATUS] == L.RUNNING and _next_round(ctx):
        run_round(program)


@compiled
def start_all(program: Any) -> None:
    ctx = program._context
    for position in range(ctx[L.SIZE]):
        _enter(ctx, position)
        program.start(program._node)


@compiled
def run_round(program: Any) -> None:
    ctx = program._context
    active, scattered = at(ctx[L.ACTIVE]), _is_scattered(ctx)
    for index in range(ctx[L.ACTIVE_COUNT]):
        if scattered:
            _look_ahead(program, index)
        if _deliver(ctx, active[index]):
            program.on_round(program._node, program._inbox)


@inlined
def _is_scattered(ctx: Words) -> Any:
    """From a sample: are this round's nodes too far apart for the processor to fetch ahead?"""
    active, count, jumps = at(ctx[L.ACTIVE]), ctx[L.ACTIVE_COUNT], 0
    if count < L.LOOK_AHEAD:
        return False
    for index in range(0, count - 3, count >> 3):  # A few interleaved runs are no trouble.
        here = active[index]
        a, b, c = active[index + 1] - here, active[index + 2] - here, active[index + 3] - here
        jumps += min(abs(a), abs(b), abs(c)) > 16
    return jumps > 2


@inlined
def _look_ahead(program: Any, index: int) -> None:
    """Ask for what later nodes will need, in three steps since each address leads to the next."""
    ctx = program._context
    active, first, arcs = at(ctx[L.ACTIVE]), halves_at(ctx[L.FIRST]), halves_at(ctx[L.ARCS])
    far, middle, near = active[index + L.LOOK_AHEAD], active[index + 10], active[index + 5]
    prefetch(ctx[L.FIRST] + 4 * far)
    prefetch(ctx[L.HEADS_IN] + 8 * far)
    prefetch(ctx[L.ARCS] + 8 * first[middle])
    prefetch(ctx[L.LOG_IN] + 8 * link_of(ctx[L.HEADS_IN] + 8 * middle))
    program._prefetch(middle, int64(first[middle]))
    for arc in range(first[near], min(first[near + 1], first[near] + 4)):
        prefetch(ctx[L.HEADS_OUT] + 8 * arcs[2 * arc])


@inlined
def _enter(ctx: Words, position: int) -> None:
    first = halves_at(ctx[L.FIRST])
    ctx[L.POSITION] = position
    ctx[L.FIRST_ARC] = first[position]
    ctx[L.DEGREE] = int64(first[position + 1]) - int64(first[position])
    ctx[L.DRAWS] = 0


@inlined
def _deliver(ctx: Words, position: int) -> bool:
    """Enter a node and hand it its mail. False if it has halted."""
    head = ctx[L.HEADS_IN] + 8 * position
    link, marks = link_of(head), int64(halves_at(head)[1])
    at(head)[0] = 0
    if ctx[L.HALTS] and at(ctx[L.HALTED])[position]:
        return False
    _enter(ctx, position)
    if likely(marks & L.HIGH_PORT_MARK == 0):
        ctx[L.UNREAD], ctx[L.UNLISTED] = marks & (L.HIGH_PORT_MARK - 1), link
    else:
        ctx[L.UNREAD], ctx[L.UNLISTED] = -_sort_letters(at(ctx[L.LETTERS]), ctx[L.LOG_IN], link), 0
    return True


@compiled
def _sort_letters(letters: Words, log: int, link: int) -> int:
    """Shell sort by falling port, while each entry is still `port << 32 | link`."""
    count = 0
    while link:
        letters[count] = port_of(log + 8 * link) << 32 | link
        count, link = count + 1, link_of(log + 8 * link)
    gap = count
    while gap > 1:
        gap = gap * 4 // 9 | 1
        for start in range(gap, count):
            entry, place = letters[start], start
            while place >= gap and letters[place - gap] < entry:
                letters[place] = letters[place - gap]
                place -= gap
            letters[place] = entry
    for index in range(count):
        letters[index] = log + 8 * (letters[index] & 0xFFFFFFFF)
    return count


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
        wake_next_round(ctx, at(pool.pop_least(timers, 2))[1])
    if ctx[L.ROUND] >= ctx[L.LAST_ROUND]:
        ctx[L.STATUS], ctx[L.FAULT_POSITION] = L.OUT_OF_TIME, at(ctx[L.NEXT])[0]
        return False
    ctx[L.ROUND] += 1
    ctx[L.HALTS_THIS_ROUND] = 0
    ctx[L.BUDGET] -= ctx[L.NEXT_COUNT] + (ctx[L.LOG_END] >> 2)
    ctx[L.ACTIVE], ctx[L.NEXT] = ctx[L.NEXT], ctx[L.ACTIVE]
    ctx[L.ACTIVE_COUNT], ctx[L.NEXT_COUNT] = ctx[L.NEXT_COUNT], 0
    ctx[L.HEADS_IN], ctx[L.HEADS_OUT] = ctx[L.HEADS_OUT], ctx[L.HEADS_IN]
    ctx[L.LOG_IN], ctx[L.LOG_OUT], ctx[L.LOG_END] = ctx[L.LOG_OUT], ctx[L.LOG_IN], 1
    return True


@inlined
def _observe(ctx: Words) -> None:
    """Add the messages in flight to the digest and to the load of their edges."""
    ids = at(ctx[L.IDS])
    for index in range(ctx[L.NEXT_COUNT]):
        position = at(ctx[L.NEXT])[index]
        link = link_of(ctx[L.HEADS_OUT] + 8 * position)
        while link:
            slot = ctx[L.LOG_OUT] + 8 * link
            link, tag = link_of(slot), tag_of(slot)
            record = ctx[ctx[L.MESSAGE_TABLE] + tag]
            arc = halves_at(ctx[L.FIRST])[position] + port_of(slot)
            if ctx[L.LOAD]:
                at(ctx[L.LOAD])[arc] += ctx[record + L.BITS]
            if ctx[L.WANT_DIGEST]:
                sender = ids[halves_at(ctx[L.ARCS])[2 * arc]]
                code = mix(ctx[L.ROUNDS_BEFORE] + ctx[L.ROUND], sender)
                code = mix(mix(code, ids[position]), tag)
                for field in range(ctx[record + L.FIELD_COUNT]):
                    code = mix(code, at(slot)[1 + field])
                ctx[L.DIGEST] = (ctx[L.DIGEST] + code) & ((1 << coins.MIX_BITS) - 1)
