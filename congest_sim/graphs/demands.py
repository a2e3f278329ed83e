"""Demands from a table: a row for each terminal, pair or group."""

import re
from collections.abc import Hashable
from contextlib import suppress
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from os import PathLike

from congest_sim.errors import InputError
from congest_sim.graphs.assemble import counted
from congest_sim.graphs.draft import WEIGHT_NAMES, name_key
from congest_sim.graphs.graph import Graph, Instance
from congest_sim.graphs.number_column import as_number
from congest_sim.graphs.readers import cells as table
from congest_sim.graphs.readers.source import Row, Source, shorten
from congest_sim.graphs.text import read_noted_text

_NODE_COLUMNS = ("terminal", "terminals", "node", "nodes", "nodeid", "client", "clients", "vertex")
_GROUP_COLUMNS = ("group", "groupid", "set", "component")
_OTHER_COLUMNS = (
    *("", "id", "no", "index", "name", "label", "note", "notes", "comment"),
    *("demand", "amount", "volume", "traffic", *WEIGHT_NAMES, *_GROUP_COLUMNS),
)
_MOST_TITLE_ROWS = 20
_MOST_LABELS_TO_COMPARE = 50_000


def read_demands(path: str | PathLike[str], graph: Graph) -> Instance:
    """`graph` with the demands in a file, as its own labels, and the notes on that file.

    Rows of one node give `terminals`, rows of two give `pairs`, and any others give `groups`.
    A header may pick the columns: `source` and `target`, or `node` with or without `group`.
    """
    text, notes = read_noted_text(path)
    source, nodes = Source(str(path), text), _Nodes(graph)
    separator = _separator(source, nodes)
    rows = list(table.rows_of(source, separator))
    start = _first_demand(rows, separator, nodes)
    if start == len(rows):
        raise InputError(
            f"{path}: no row names a node of the graph. Add a row for each terminal, pair or group."
        )
    header = rows[start - 1][1] if start else []
    known_header = _is_known_header(header, separator)
    if separator == table.BLANKS and not known_header:
        header = []
    notes += [
        f"Line {line} of the demands was read as a heading: {shorten(' '.join(cells).strip())!r}."
        for line, cells in rows[: start - known_header]
    ]
    body = [row for row in rows[start:] if row[1] != header]
    sets, grouped = _sets(source, body, header, nodes, notes)
    instance = Instance(graph, notes)
    sizes = {len(members) for members in sets}
    if sizes == {1} and not grouped:
        instance.terminals, noun = [node for (node,) in sets], "terminal"
    elif sizes == {2} and not grouped:
        instance.pairs, noun = [(a, b) for a, b in sets], "pair"
    else:
        instance.groups, noun = sets, "group"
    notes += nodes.notes
    notes.append(f"The demands are {counted(len(sets), noun)}.")
    return instance


class _Nodes:
    """Finds a cell's node, also where only letter case or a spreadsheet's `.0` differs."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.notes: list[str] = []

    def find(self, cell: str) -> int | None:
        for text in (cell, re.sub(r"(?<=\d)[.,]0+$", "", cell)):
            if (found := self.graph.find(text)) is not None:
                return found
        return (
            None if isinstance(self.graph.labels, range) else self._folded.get(table.folded(cell))
        )

    def label(self, source: Source, line: int, cell: str) -> Hashable:
        if not cell:
            raise source.error(line, "this row lacks a node. Complete it, or remove it.")
        found = self.find(cell)
        try:
            label = self.graph.labels[self.graph.index(cell) if found is None else found]
        except InputError as error:
            raise source.error(line, str(error)) from None
        if isinstance(label, str) and label != cell and not self.notes:
            self.notes.append(f"Names were matched loosely, as '{cell}' with '{label}'.")
        return label

    def resembles(self, cell: str) -> bool:
        if isinstance(self.graph.labels, range):
            return False
        labels = list(islice(self._folded, _MOST_LABELS_TO_COMPARE))
        return bool(get_close_matches(table.folded(cell), labels, n=1, cutoff=0.8))

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        indices: dict[str, int | None] = {}
        for index, label in enumerate(self.graph.labels):
            key = table.folded(str(label))
            indices[key] = None if key in indices else index
        return indices


def _separator(source: Source, nodes: _Nodes) -> str:
    """The one under which the most cells are nodes; of those, the one with the fewest others."""

    def score(separator: str) -> tuple[int, int, int]:
        found = missed = headers = 0
        with suppress(InputError):
            for _, cells in islice(table.rows_of(source, separator), table.SAMPLE):
                known = sum(nodes.find(cell) is not None for cell in cells)
                found += known if 2 * known >= len(cells) or separator != table.BLANKS else 0
                missed += len(cells) - known
                headers += _is_known_header(cells, separator)
        return found, min(headers, 1), -missed

    return table.declared_separator(source) or max(table.SEPARATORS, key=score)


def _is_known_header(cells: list[str], separator: str) -> bool:
    if table.end_columns(cells):
        return True
    keys = [name_key(cell) for cell in cells]
    # Between blanks, `Terminal pairs` is a title.
    all_known = separator != table.BLANKS or {*keys} <= {*_NODE_COLUMNS, *_OTHER_COLUMNS}
    return all_known and any(key in _NODE_COLUMNS for key in keys)


def _first_demand(rows: list[Row], separator: str, nodes: _Nodes) -> int:
    """Below a header with known names, or else below the rows that look like no demand."""
    start = below_header = 0
    for place, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        filled = [cell for cell in cells if cell]
        known = sum(nodes.find(cell) is not None for cell in filled)
        if not known and _is_known_header(cells, separator):
            below_header = place + 1
        elif known == len(filled) or (known and below_header):
            break
        elif place == start and 2 * known < len(filled) and not _may_be_mistyped(filled, nodes):
            start += 1
    return below_header or start


def _may_be_mistyped(cells: list[str], nodes: _Nodes) -> bool:
    words = [cell for cell in cells if as_number(cell) is None]
    return not words or (len(words) < 10 and any(map(nodes.resembles, words)))


def _sets(
    source: Source, body: list[Row], header: list[str], nodes: _Nodes, notes: list[str]
) -> tuple[list[list[Hashable]], bool]:
    """The nodes of each demand, and whether a column gathered them into groups."""
    keys = [name_key(cell) for cell in header]
    node_columns = [place for place, key in enumerate(keys) if key in _NODE_COLUMNS]
    group = next((place for place, key in enumerate(keys) if key in _GROUP_COLUMNS), None)
    within_header = all(len(cells) <= len(header) for _, cells in body)
    ends = table.end_columns(header)
    columns: list[int] | None = None
    if ends and within_header and not _numbers_more_nodes(keys):
        columns, group = list(ends), None
    elif len(node_columns) == 1 and within_header:
        columns = node_columns
    else:
        group = None
    skipped = {place for place, key in enumerate(keys) if key in _OTHER_COLUMNS and len(keys) > 1}
    if columns is not None:
        skipped = set(range(len(header))) - {*columns, group}
    if unused := [header[place] for place in sorted(skipped) if header[place]]:
        notes.append(f"These columns of the demands were not used: {shorten(', '.join(unused))}.")

    sets: dict[object, list[Hashable]] = {}
    for line, cells in body:
        cells = cells + [""] * (len(header) - len(cells))
        if columns is None:
            names = [cell for place, cell in enumerate(cells) if cell and place not in skipped]
        else:
            names = [cells[place] for place in columns]
        if group is not None and not cells[group]:
            raise source.error(line, "this row lacks its group. Complete it, or remove it.")
        members = sets.setdefault(line if group is None else cells[group], [])
        members += [nodes.label(source, line, name) for name in names or [""]]
    return list(sets.values()), group is not None


def _numbers_more_nodes(keys: list[str]) -> bool:
    """Whether `node1, node2` or `a, b` goes on to a third node."""
    return any(table.column_key(key) in ("3", "c") for key in keys)
