"""A node's operations, as compiled code. It mirrors `python_node`."""

from typing import Any

from numba import int64, uint64

from ...model import coins
from . import layout as L
from . import pool
from .memory import (
    Words,
    at,
    count_ones,
    flags_at,
    halves_at,
    likely,
    store_words,
    trailing_zeros,
    within,
)
from .pipeline import inlined


@inlined
def mix(seed: int, value: int) -> Any:
    x = uint64(seed) + (uint64(value) + uint64(1)) * uint64(coins.GOLDEN)
    x = (x ^ (x >> uint64(30))) * uint64(coins.FIRST)
    x = (x ^ (x >> uint64(27))) * uint64(coins.SECOND)
    return int64((x ^ (x >> uint64(31))) >> uint64(2))


@inlined
def wake_next_round(ctx: Words, position: int) -> None:
    marks = halves_at(ctx[L.MARKS_OUT])
    if marks[position] == 0:
        at(ctx[L.NEXT])[ctx[L.NEXT_COUNT]] = position
        ctx[L.NEXT_COUNT] += 1
    marks[position] |= L.TIMER_MARK


@inlined
def first_port(ctx: Words, unread: int) -> Any:
    """The lowest port with an unread letter."""
    return trailing_zeros(unread) if likely(unread > 0) else at(ctx[L.PORTS])[~unread]


@inlined
def letter_on(ctx: Words, port: int) -> Any:
    return ctx[L.LOG_IN] + 8 * int64(halves_at(ctx[L.LINKS_IN])[ctx[L.FIRST_ARC] + port])


@inlined
def other_letters(unread: int) -> Any:
    return unread & (unread - 1) if likely(unread > 0) else unread + 1


@inlined
def skip_to(ctx: Words, unread: int, tag: int) -> Any:
    """What is unread from the first letter with this tag on. A tag of −1 stands for any."""
    while tag >= 0 and unread and at(letter_on(ctx, first_port(ctx, unread)))[0] != tag:
        unread = other_letters(unread)
    return unread


@inlined
def count_letters(ctx: Words, tag: int) -> Any:
    if tag < 0:
        return count_ones(ctx[L.UNREAD]) if ctx[L.UNREAD] > 0 else -ctx[L.UNREAD]
    count, unread = 0, skip_to(ctx, ctx[L.UNREAD], tag)
    while unread:
        count, unread = count + 1, skip_to(ctx, other_letters(unread), tag)
    return count


@inlined
def skip_to_nth(ctx: Words, nth: int, tag: int) -> Any:
    """What is unread from a letter on, which is counted as in a list."""
    if nth < 0:
        nth += count_letters(ctx, tag)
    unread = skip_to(ctx, ctx[L.UNREAD], tag)
    while nth > 0 and unread:
        nth, unread = nth - 1, skip_to(ctx, other_letters(unread), tag)
    if nth < 0 or not unread:
        raise IndexError("list index out of range")
    return unread


@inlined
def _violate(ctx: Words, status: int, value: int) -> None:
    home = at(ctx[L.HOME])
    if home[L.STATUS] == L.RUNNING:
        home[L.STATUS], home[L.FAULT_POSITION], home[L.FAULT_VALUE] = status, ctx[L.POSITION], value
    raise RuntimeError("the model was violated")


@inlined
def arc_at(ctx: Words, port: int) -> Any:
    if uint64(port) >= uint64(ctx[L.DEGREE]):
        _violate(ctx, L.BAD_PORT, port)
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
def post(
    ctx: Words, start: int, stop: int, skip: int, chosen: int, mask: int, record: int, words: Any
) -> None:
    """Put a message, as `words` = (tag, fields...), in the mail on a range of ports.

    `chosen` and `mask` locate a PerPort field of flags, or are 0.
    """
    legal = (ctx[record + L.FITS] != 0) & within(ctx, record + L.BOUNDS, words)
    usual = L.LOW_PORTS if legal else 0
    arcs, all_marks = halves_at(ctx[L.ARCS]), halves_at(ctx[L.MARKS_OUT])
    first, link, sent = ctx[L.FIRST_ARC], ctx[L.LOG_END], 0
    store_words(ctx[L.LOG_OUT] + 8 * link, words)
    for arc in range(first + start, first + stop):
        if (skip >= 0 and arc == first + skip) or (chosen and not flags_at(chosen)[arc & mask]):
            continue
        target, back = int64(arcs[2 * arc]) >> L.PORT_BITS, int64(arcs[2 * arc]) & L.PORT_MASK
        marks = all_marks[target]
        if not (likely(back < usual) and likely(marks >> back & 1 == 0)):
            _post_unusual(ctx, arc, back < L.LOW_PORTS and marks >> back & 1 == 1, legal)
        all_marks[target] = marks | 1 << back
        halves_at(ctx[L.LINKS_OUT])[arcs[2 * arc + 1]] = link
        sent += 1
        if marks == 0:
            at(ctx[L.NEXT])[ctx[L.NEXT_COUNT]] = target
            ctx[L.NEXT_COUNT] += 1
    if sent:
        ctx[record + L.SENT] += sent
        ctx[L.LOG_END] = link + len(words)


@inlined
def _post_unusual(ctx: Words, arc: int, is_marked: bool, legal: bool) -> None:
    """Refuse a message, unless all that is unusual is a high port. Then add it to that list."""
    port, activation = arc - ctx[L.FIRST_ARC], ctx[L.ROUND] * ctx[L.SIZE] + ctx[L.POSITION] + 1
    if is_marked or at(ctx[L.USED])[port] == activation:
        _violate(ctx, L.SECOND_MESSAGE, port)
    if not legal:
        at(ctx[L.HOME])[L.LOG_END] = ctx[L.LOG_END]  # for Python to see what is wrong
        _violate(ctx, L.BAD_MESSAGE, port)
    at(ctx[L.USED])[port] = activation
    arcs, high = halves_at(ctx[L.ARCS]), halves_at(ctx[L.HIGH_OUT])
    target, entry = int64(arcs[2 * arc]) >> L.PORT_BITS, ctx[L.SIZE] + arcs[2 * arc + 1]
    is_first = halves_at(ctx[L.MARKS_OUT])[target] & L.HIGH_PORT_MARK == 0
    high[entry], high[target] = 0 if is_first else int64(high[target]), entry


@inlined
def wake_at(ctx: Words, round: int) -> None:
    if round <= ctx[L.ROUND]:
        _violate(ctx, L.BAD_TIMER, round)
    if round == ctx[L.ROUND] + 1:
        wake_next_round(ctx, ctx[L.POSITION])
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
