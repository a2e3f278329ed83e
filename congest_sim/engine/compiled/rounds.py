"""The round loop, which is compiled into every program's kernel. It mirrors `python_backend`."""

from typing import Any

from numba import int64

from ...model import coins
from . import layout as L
from . import pool
from .memory import Words, at, halves_at, likely, prefetch
from .pipeline import compiled, inlined
from .runtime import mix, wake_next_round


def kernel(program: Any) -> None:
    """Run a stage until it ends, breaks a rule or uses up its budget."""
    ctx = program._context
    if not ctx[L.STARTED]:
        ctx[L.STARTED] = 1
        start_all(program)
    while ctx[L.STATUS] == L.RUNNING and _next_round(ctx):
        run_round(program)


@compiled
def start_all(shared: Any) -> None:
    program = shared._borrow()
    ctx = program._context
    for position in range(ctx[L.SIZE]):
        _enter(ctx, position)
        program.start(program._node)
    program._give_back()


@compiled
def run_round(shared: Any) -> None:
    program = shared._borrow()
    ctx = program._context
    active, scattered = at(ctx[L.ACTIVE]), _is_scattered(ctx)
    for index in range(ctx[L.ACTIVE_COUNT]):
        if scattered:
            _look_ahead(program, index)
        if _deliver(ctx, active[index]):
            program.on_round(program._node, program._inbox)
    program._give_back()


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
    prefetch(ctx[L.MARKS_IN] + 4 * far)
    prefetch(ctx[L.ARCS] + 8 * first[middle])
    prefetch(ctx[L.LINKS_IN] + 4 * first[middle])
    program._prefetch(middle, int64(first[middle]))
    for arc in range(first[near], min(first[near + 1], first[near] + 4)):
        prefetch(ctx[L.MARKS_OUT] + 4 * (int64(arcs[2 * arc]) >> L.PORT_BITS))
        prefetch(ctx[L.LINKS_OUT] + 4 * arcs[2 * arc + 1])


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
    marks = int64(halves_at(ctx[L.MARKS_IN])[position])
    halves_at(ctx[L.MARKS_IN])[position] = 0
    if ctx[L.HALTS] and at(ctx[L.HALTED])[position]:
        return False
    _enter(ctx, position)
    ctx[L.UNREAD] = marks & (L.HIGH_PORT_MARK - 1)
    if not likely(marks & L.HIGH_PORT_MARK == 0):
        ctx[L.UNREAD] = -_list_ports(at(ctx[L.HOME]), ctx[L.HIGH_IN], position, marks)
    return True


@compiled
def _list_ports(ctx: Words, high: int, position: int, marks: int) -> int:
    """Put the ports that have mail into PORTS, falling, by Shell sort. Returns their number."""
    ports, count = at(ctx[L.PORTS]), 0
    entry = int64(halves_at(high)[position]) if marks & L.HIGH_PORT_MARK else 0
    while entry:
        ports[count] = entry - ctx[L.SIZE] - int64(halves_at(ctx[L.FIRST])[position])
        count, entry = count + 1, int64(halves_at(high)[entry])
    gap = count
    while gap > 1:
        gap = gap * 4 // 9 | 1
        for start in range(gap, count):
            port, place = ports[start], start
            while place >= gap and ports[place - gap] < port:
                ports[place] = ports[place - gap]
                place -= gap
            ports[place] = port
    for port in range(L.LOW_PORTS - 1, -1, -1):
        if marks >> port & 1:
            ports[count], count = port, count + 1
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
    ctx[L.BUDGET] -= ctx[L.NEXT_COUNT]
    ctx[L.ACTIVE], ctx[L.NEXT] = ctx[L.NEXT], ctx[L.ACTIVE]
    ctx[L.ACTIVE_COUNT], ctx[L.NEXT_COUNT] = ctx[L.NEXT_COUNT], 0
    for now in (L.MARKS_IN, L.LINKS_IN, L.HIGH_IN, L.LOG_IN):
        ctx[now], ctx[now + 1] = ctx[now + 1], ctx[now]
    ctx[L.LOG_END] = 0
    return True


@inlined
def _observe(ctx: Words) -> None:
    """Add the messages in flight to the digest and to the load of their edges."""
    ids = at(ctx[L.IDS])
    for index in range(ctx[L.NEXT_COUNT]):
        position = at(ctx[L.NEXT])[index]
        marks = int64(halves_at(ctx[L.MARKS_OUT])[position])
        for letter in range(_list_ports(ctx, ctx[L.HIGH_OUT], position, marks)):
            arc = halves_at(ctx[L.FIRST])[position] + at(ctx[L.PORTS])[letter]
            words = at(ctx[L.LOG_OUT] + 8 * int64(halves_at(ctx[L.LINKS_OUT])[arc]))
            record = ctx[ctx[L.MESSAGE_TABLE] + words[0]]
            if ctx[L.LOAD]:
                at(ctx[L.LOAD])[arc] += ctx[record + L.BITS]
            if ctx[L.WANT_DIGEST]:
                sender = ids[int64(halves_at(ctx[L.ARCS])[2 * arc]) >> L.PORT_BITS]
                code = mix(mix(ctx[L.ROUNDS_BEFORE] + ctx[L.ROUND], sender), ids[position])
                for word in range(1 + ctx[record + L.FIELD_COUNT]):
                    code = mix(code, words[word])
                ctx[L.DIGEST] = (ctx[L.DIGEST] + code) & ((1 << coins.MIX_BITS) - 1)
