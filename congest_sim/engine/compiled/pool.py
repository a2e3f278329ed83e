"""Queues, heaps and dicts for compiled code, as blocks that double when they are full.

A container is a *cell*: a word that holds the address of its block, or 0 while it is unused. A
block is [size, capacity, head, rows...]. Functions take the cell's address and the words in a
row, and hand rows over by address. A dict's rows are [used, key, value], with linear probing.
"""

from typing import Any

from . import layout as L
from .memory import Words, at, calloc, free, realloc
from .pipeline import compiled, inlined

SIZE, CAPACITY, HEAD, HEADER = range(4)


@inlined
def size(cell: int) -> Any:
    block = at(cell)[0]
    return at(block)[SIZE] if block else 0


@inlined
def row(cell: int, width: int, index: int) -> Any:
    block = at(cell)[0]
    return block + 8 * (HEADER + width * (at(block)[HEAD] + index))


@compiled
def append(cell: int, width: int) -> Any:
    """Make room for one more row."""
    if at(cell)[0] == 0:
        at(cell)[0] = _checked(calloc(HEADER + width, 8))
        at(at(cell)[0])[CAPACITY] = 1
    block = at(at(cell)[0])
    if block[HEAD] + block[SIZE] == block[CAPACITY]:
        if block[HEAD] > block[SIZE]:
            for i in range(HEADER, HEADER + width * block[SIZE]):
                block[i] = block[i + width * block[HEAD]]
            block[HEAD] = 0
        else:
            block[CAPACITY] *= 2
            at(cell)[0] = _checked(realloc(at(cell)[0], 8 * (HEADER + width * block[CAPACITY])))
            block = at(at(cell)[0])
    block[SIZE] += 1
    return row(cell, width, block[SIZE] - 1)


@inlined
def _checked(address: int) -> int:
    if address == 0:
        raise MemoryError("no memory left for a node's container")
    return address


@inlined
def peek(cell: int, width: int) -> Any:
    if size(cell) == 0:
        raise IndexError("the container is empty")
    return row(cell, width, 0)


@inlined
def pop_front(cell: int, width: int) -> Any:
    front = peek(cell, width)
    block = at(at(cell)[0])
    block[HEAD] += 1
    block[SIZE] -= 1
    return front


@inlined
def _less(a: Words, b: Words, width: int) -> Any:
    for i in range(width):
        if a[i] != b[i]:
            return a[i] < b[i]
    return False


@inlined
def _swap(a: Words, b: Words, width: int) -> None:
    for i in range(width):
        a[i], b[i] = b[i], a[i]


@compiled
def sift_up(cell: int, width: int) -> None:
    """Move a heap's last row to its place."""
    index = size(cell) - 1
    while index > 0:
        child, parent = at(row(cell, width, index)), at(row(cell, width, (index - 1) >> 1))
        if not _less(child, parent, width):
            break
        _swap(child, parent, width)
        index = (index - 1) >> 1


@compiled
def pop_least(cell: int, width: int) -> Any:
    """Move a heap's least row just past its end."""
    rest = size(cell) - 1
    _swap(at(peek(cell, width)), at(row(cell, width, rest)), width)
    at(at(cell)[0])[SIZE] = rest
    index = 1
    while index < rest:
        child, parent = at(row(cell, width, index)), at(row(cell, width, (index - 1) >> 1))
        if index + 1 < rest and _less(at(row(cell, width, index + 1)), child, width):
            index += 1
            child = at(row(cell, width, index))
        if not _less(child, parent, width):
            break
        _swap(child, parent, width)
        index = 2 * index + 1
    return row(cell, width, rest)


@compiled
def _probe(block: int, key: int) -> Any:
    """The row that holds `key`, or the free one where it belongs."""
    mask = at(block)[CAPACITY] - 1
    folded = (key ^ (key >> 31)) & 0x7FFFFFFF
    index = (folded * 0x9E3779B1) >> 24
    while True:
        address = block + 8 * (HEADER + 3 * (index & mask))
        if at(address)[0] == 0 or at(address)[1] == key:
            return address
        index += 1


@inlined
def contains(cell: int, key: int) -> Any:
    return at(cell)[0] != 0 and at(_probe(at(cell)[0], key))[0] != 0


@inlined
def get(cell: int, key: int, default: int) -> Any:
    return at(_probe(at(cell)[0], key))[2] if contains(cell, key) else default


@inlined
def get_present(cell: int, key: int) -> Any:
    if not contains(cell, key):
        raise KeyError("the key is not in the dict")
    return at(_probe(at(cell)[0], key))[2]


@compiled
def put(cell: int, key: int, value: int) -> None:
    old = at(cell)[0]
    capacity = at(old)[CAPACITY] if old else 0
    if 2 * size(cell) >= capacity:
        new = _checked(calloc(HEADER + 3 * max(2, 2 * capacity), 8))
        at(new)[SIZE], at(new)[CAPACITY] = size(cell), max(2, 2 * capacity)
        for index in range(capacity):
            entry = at(row(cell, 3, index))
            if entry[0]:
                _swap(entry, at(_probe(new, entry[1])), 3)
        free(old)
        at(cell)[0] = new
    entry = at(_probe(at(cell)[0], key))
    at(at(cell)[0])[SIZE] += 1 - entry[0]
    entry[0], entry[1], entry[2] = 1, key, value


def transfer(job: Words) -> None:
    """Fills every node's container from a table, or measures, drains or frees it."""
    starts, width = at(job[L.STARTS]), job[L.WIDTH]
    for position in range(job[L.CELL_COUNT]):
        cell = job[L.CELLS] + 8 * position
        if job[L.MODE] == L.FILL:
            for index in range(starts[position], starts[position + 1]):
                source = at(job[L.ROWS] + 8 * width * index)
                if job[L.IS_DICT]:
                    put(cell, source[0], source[1])
                else:
                    _copy(source, at(append(cell, width)), width)
        elif job[L.MODE] == L.MEASURE:
            starts[position + 1] = starts[position] + size(cell)
        elif job[L.MODE] == L.RELEASE:
            free(at(cell)[0])
        elif size(cell):
            _drain(cell, job[L.ROWS] + 8 * width * starts[position], width, job[L.IS_DICT])


@inlined
def _copy(source: Words, destination: Words, width: int) -> None:
    for i in range(width):
        destination[i] = source[i]


@inlined
def _drain(cell: int, out: int, width: int, is_dict: int) -> None:
    if not is_dict:
        _copy(at(row(cell, width, 0)), at(out), width * size(cell))
        return
    for index in range(at(at(cell)[0])[CAPACITY]):
        if at(row(cell, 3, index))[0]:
            _copy(at(row(cell, 3, index) + 8), at(out), 2)
            out += 16
