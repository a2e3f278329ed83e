"""Where an edge table's rows begin, and which of its columns hold the ends and the weight."""

import re
from dataclasses import dataclass
from itertools import takewhile

from congest_sim.errors import InputError
from congest_sim.graphs.draft import WEIGHT_NAMES, name_key
from congest_sim.graphs.number_column import as_number
from congest_sim.graphs.readers.cells import (
    BLANKS,
    column_key,
    end_columns,
    is_comment,
    usual_width,
)
from congest_sim.graphs.readers.source import Row, Source, shorten

_MOST_TITLE_ROWS = 20
_ROW_NUMBERS = ("", "id", "index", "key", "no", "unnamed0", "edge", "edgeid", "link", "linkid")


@dataclass
class Layout:
    first_line: int
    width: int
    header: list[str] | None
    ends: tuple[int, int]
    numeric: dict[str, int]
    """The other columns that hold numbers or are meant to, by name."""
    usual_weight: str | None
    """The weight unless a column has one of the usual names."""
    notes: list[str]


def find_layout(source: Source, sample: list[Row], separator: str, wanted: str | None) -> Layout:
    units = _units_row(sample)
    sample = [row for row in sample if row is not units]
    start, header = _find_header(sample)
    titles = sample[: start - (header is not None)]
    notes = [f"Line {line} was skipped as a title: {_show(cells)}." for line, cells in titles]
    if units:
        notes.append(f"Line {units[0]} was skipped as units: {_show(units[1])}.")
    body = [cells for _, cells in sample[start:]]
    if not body:
        raise no_rows(source)
    width = len(header) if header else usual_width(body)
    if header is None:
        header = _commented_header(source, separator, width)
    elif separator == BLANKS and usual_width(body) < width:
        header = _join_units(header)
        width = len(header)
    if width < 2:
        raise source.unexpected(*sample[start], "two nodes on each line, or use a graph format")

    ends = end_columns(header) if header else None
    guessed = ends is None or (header is not None and _is_short(header[ends[0]]))
    if guessed:
        _refuse_matrix(source, sample[start][0], body)
    if ends is None:
        ends = _guess_ends(source, sample[start][0], body, header, width)
    if header and guessed:
        notes.append(f"The ends of the edges are '{header[ends[0]]}' and '{header[ends[1]]}'.")
    names = header or [f"column {place + 1}" for place in range(width)]
    numeric = _numeric_columns(names, ends, body, wanted)
    return Layout(
        sample[start][0], width, header, ends, numeric, _usual_weight(numeric, header), notes
    )


def no_rows(source: Source) -> InputError:
    return InputError(f"{source.name}: the table has no rows. Add one for each edge.")


def leading_comments(source: Source) -> list[str]:
    lines = (line for line in source.text[:10_000].split("\n") if line.strip())
    return [line.strip("#% \t") for line in takewhile(is_comment, lines)]


def _units_row(sample: list[Row]) -> Row | None:
    """A row just below the header with no numbers, and with nothing where the nodes would be."""
    for above, row, below in zip(sample[:_MOST_TITLE_ROWS], sample[1:], sample[2:], strict=False):
        if any(map(_is_number, above[1] + row[1])):
            break
        gaps = sum(bool(cell) and not _cell(row[1], place) for place, cell in enumerate(below[1]))
        is_header = len(above[1]) == len(below[1]) and all(above[1][1:])
        if gaps >= 2 and is_header and any(map(_is_number, below[1])):
            return row
    return None


def _guess_ends(
    source: Source, line: int, body: list[list[str]], header: list[str] | None, width: int
) -> tuple[int, int]:
    """The first two columns, or under a header the only two that hold names."""
    filled = [place for place in range(width) if any(_cell(row, place) for row in body)]
    named = [place for place in filled if not any(_is_number(_cell(row, place)) for row in body)]
    if header and len(filled) > 2 and name_key(header[filled[0]]) in _ROW_NUMBERS:
        del filled[0]
    if header and len(named := [place for place in named if place in filled]) == 2:
        return named[0], named[1]
    a, b = filled[:2] if len(filled) > 1 else (0, 1)
    for place, other in ((a, b), (b, a)):
        fractions = any((as_number(_cell(row, place)) or 0) % 1 > 0 for row in body)
        if (fractions and other in named) or (header and name_key(header[place]) in WEIGHT_NAMES):
            raise source.error(
                line,
                f"column {place + 1} seems to hold weights, not nodes. Give two columns of nodes "
                "under the names 'source' and 'target'.",
            )
    return a, b


def _find_header(sample: list[Row]) -> tuple[int, list[str] | None]:
    """The place of the first edge in the sample, and the header just above it."""
    rows = [cells for _, cells in sample]
    late = rows[len(rows) // 2 :]
    width = usual_width(late)
    numeric = [
        place
        for place in range(width)
        if 2 * sum(_is_number(_cell(row, place)) for row in late) > len(late)
    ]
    start = 0
    for place, cells in enumerate(rows[:_MOST_TITLE_ROWS]):
        below = {cell for row in rows[place + 1 :] if row != cells for cell in row}
        if _names_the_ends(cells, below, bool(numeric)):
            return place + 1, cells
        if place == start and place + 1 < len(rows) and _is_no_edge(cells, width, numeric, below):
            start += 1
        elif len(cells) == width and (below & {*cells[:2]} or all(map(_is_number, cells[:2]))):
            break
    above = rows[start - 1] if start else []
    is_header = len(above) == width and not any(map(_is_number, above))
    return start, above if is_header else None


def _names_the_ends(cells: list[str], below: set[str], numbers_below: bool) -> bool:
    """Whether this is a header such as `from to`, and not an edge between nodes so called."""
    ends = end_columns(cells)
    if ends is None:
        return False
    recurring = sum(cells[end] in below for end in ends)
    if not _is_short(cells[ends[0]]):
        return numbers_below or recurring < 2
    return bool(below) and not recurring and (numbers_below or not any(map(_is_short, below)))


def _is_short(name: str) -> bool:
    """As `u` and `node1` are, which name nodes as often as columns."""
    return len(key := column_key(name)) == 1 or key.isdecimal()


def _is_no_edge(cells: list[str], width: int, numeric: list[int], below: set[str]) -> bool:
    """Whether a row at the top has another shape than the rest, and none of their nodes."""
    filled = [cell for cell in cells if cell]
    if all(map(_is_number, filled[:2])) or any(cell in below for cell in filled[:2]):
        return False
    return len(cells) != width or any(not _is_number(cells[place]) for place in numeric)


def _commented_header(source: Source, separator: str, width: int) -> list[str] | None:
    """SNAP's and NumPy's way: `# from to weight`."""
    for comment in reversed(leading_comments(source)):
        cells = [cell.strip() for cell in comment.split(None if separator == BLANKS else separator)]
        if len(cells) == width and end_columns(cells):
            return cells
    return None


def _join_units(header: list[str]) -> list[str]:
    """Between blanks, `length (km)` is two words but one name."""
    return re.split(r" (?![(\[])", " ".join(header))


def _refuse_matrix(source: Source, line: int, body: list[list[str]]) -> None:
    if not body[0][0] and len(body) == len(body[0]) > 1:  # the row of the columns' names
        body = body[1:]
    shift = 0 if _is_number(body[0][0]) else 1
    square = [[as_number(cell) for cell in row[shift:]] for row in body]
    size = len(square)
    if size < 3 or any(len(row) != size or row[i] != 0 for i, row in enumerate(square)):
        return
    if size > 3 or all(square[i][j] == square[j][i] for i in range(3) for j in range(3)):
        raise source.error(
            line,
            "this looks like an adjacency matrix. Write a row 'source, target, weight' for each "
            "edge under that header, or save it as Matrix Market.",
        )


def _numeric_columns(
    names: list[str], ends: tuple[int, int], body: list[list[str]], wanted: str | None
) -> dict[str, int]:
    meant = {*WEIGHT_NAMES, name_key(wanted or "weight")}
    numeric: dict[str, int] = {}
    for place, name in enumerate(names):
        key = name_key(name)
        holds_numbers = any(_is_number(_cell(row, place)) for row in body)
        if place not in ends and (key in meant or (holds_numbers and key not in _ROW_NUMBERS)):
            numeric.setdefault(name, place)
    return numeric


def _usual_weight(numeric: dict[str, int], header: list[str] | None) -> str | None:
    """A name such as `Length (km)`, the only column of numbers, or the first without a header."""
    for usual in WEIGHT_NAMES:
        for name in numeric:
            if usual in re.split(r"[\W_]+", name.casefold()):
                return name
    return next(iter(numeric), None) if header is None or len(numeric) == 1 else None


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _is_number(cell: str) -> bool:
    return as_number(cell) is not None


def _show(cells: list[str]) -> str:
    return repr(shorten(" ".join(cells).strip()))
