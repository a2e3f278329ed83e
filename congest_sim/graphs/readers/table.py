"""Edge lists and CSV or TSV edge tables: a row for each edge."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from congest_sim.errors import InputError
from congest_sim.graphs.assemble import counted
from congest_sim.graphs.draft import Draft, EdgeRow
from congest_sim.graphs.number_column import NumberColumn
from congest_sim.graphs.readers import cells as table
from congest_sim.graphs.readers.source import Row, Source, shorten
from congest_sim.graphs.readers.table_layout import Layout, find_layout, leading_comments, no_rows
from congest_sim.graphs.readers.xml_elements import root_tag

_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: *(?:np\.\w+\()?['"]?([^,'"})]*)""")
_DECLARED_EDGES = re.compile(r"Nodes: *\d+ +Edges: *(\d{1,18})\b", re.IGNORECASE)
_MARKED_NAME = re.compile(r"(?m)^[#%]\w")
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_WHOLE_AS_FLOAT = re.compile(r"(0|-?[1-9][0-9]{0,14})\.0+|-?[0-9]\.[0-9]{6,}e\+(0[0-9]|1[0-4])")


def recognises(source: Source) -> bool:
    is_markup = root_tag(source) and re.search(r"<\?xml|</|/>", source.text[:20_000])
    return not is_markup and bool(source.head)


def scan(source: Source, weight: str | None, draft: Draft) -> Iterator[EdgeRow]:
    dicts = table.has_attribute_dicts(source)
    separator = table.BLANKS if dicts else table.find_separator(source)

    def rows() -> Iterator[Row]:
        return _spread_attributes(source) if dicts else table.rows_of(source, separator)

    sample = list(islice(rows(), table.SAMPLE))
    if not sample:
        raise no_rows(source)
    counts = sample.pop(0) if _may_be_counts(source, sample, separator) else None
    layout = find_layout(source, sample, separator, weight)
    draft.notes += layout.notes
    draft.weights = NumberColumn(semicolons=separator == ";")
    name = draft.choose_weight(layout.numeric, weight, layout.usual_weight)
    comments = "\n".join(leading_comments(source))
    draft.directed = re.search(r"(?im)^(directed graph|asym)\b", comments) is not None

    index: dict[str, int] = {}
    column = layout.numeric[name] if name else layout.ends[0]
    (tail, head), width, header = layout.ends, layout.width, layout.header
    listed = 0
    for line, cells in rows():
        if line < layout.first_line or cells == header:
            continue
        if len(cells) != width or not (cells[tail] and cells[head]):
            cells = _completed(source, layout, line, cells, separator == table.BLANKS and not dicts)
        a = index.setdefault(cells[tail], len(index))
        yield a, index.setdefault(cells[head], len(index)), cells[column], line
        listed += 1

    if counts and not _settle_counts(source, counts, layout, listed, index, draft):
        a, b = (index.setdefault(cell, len(index)) for cell in counts[1])
        yield a, b, None, counts[0]
        listed += 1
        layout.first_line = counts[0]
    if not index:
        raise no_rows(source)
    if header is None:
        draft.notes.insert(
            0, f"The file was read as a list of edges from line {layout.first_line}."
        )
    if (declared := _DECLARED_EDGES.search(comments)) and int(declared[1]) > listed:
        raise source.miscount(1, int(declared[1]), listed, "edges")
    _note_commented_rows(source, layout, separator, draft)
    _name_nodes(list(index), draft)


def _spread_attributes(source: Source) -> Iterator[Row]:
    """NetworkX's `a b {'weight': 3}` as a header and a column for each attribute."""
    names = list(dict.fromkeys(name for name, _ in _ATTRIBUTE.findall(source.text[:30_000])))
    header = ["source", "target", *names]
    for line, words in source.rows():
        text = " ".join(words[2:])
        if not (text.startswith("{") and text.endswith("}")):
            if not header or "{" in text:
                raise source.unexpected(line, words, "\"a b {'weight': 3}\"")
            yield line, [" ".join(words)]
            continue
        if header:
            yield 0, header
            header = []
        values = dict(_ATTRIBUTE.findall(text))
        yield line, words[:2] + [values.get(name, "") for name in names]


def _completed(
    source: Source, layout: Layout, line: int, cells: list[str], exact: bool
) -> list[str]:
    """A row with its empty last cells put back, where separators show which are missing."""
    if len(cells) > layout.width or exact:
        hint = "Give every row the same columns, and quote a name or number with a separator in it."
        if layout.header is None and all(map(str.isdecimal, cells)):
            hint += " If this is METIS or set cover, the counts on its first line are wrong."
        raise source.error(
            line,
            f"'{shorten(' '.join(cells))}' has {counted(len(cells), 'column')}, but the table has "
            f"{layout.width}. {hint}",
        )
    cells = cells + [""] * (layout.width - len(cells))
    if not all(cells[end] for end in layout.ends):
        raise source.error(line, "this row lacks a node. Give both ends, or remove the row.")
    return cells


def _may_be_counts(source: Source, sample: list[Row], separator: str) -> bool:
    """Whether the first row could be `n m`. Only the end of the file tells."""
    first = sample[0][1]
    whole = len(first) == 2 and all(map(_WHOLE.fullmatch, first))
    return whole and len(sample) > 1 and separator in (table.BLANKS, "\t")


def _settle_counts(
    source: Source, counts: Row, layout: Layout, listed: int, index: dict[str, int], draft: Draft
) -> bool:
    """Whether the first row gave the numbers of nodes and edges. If so, adds isolated nodes."""
    line, (n, m) = counts[0], map(int, counts[1])
    first = 0 if "0" in index else 1
    nodes = range(first, first + n)
    fits = m == listed and all(_WHOLE.fullmatch(text) and int(text) in nodes for text in index)
    if not fits:
        if layout.width == 2:
            return False
        raise source.error(
            line,
            f"'{n} {m}' is not an edge with {layout.width} columns, nor the numbers of nodes and "
            f"of the {listed:,} edges below. If the file is not cut short, correct this line.",
        )
    if layout.width == 2 and m in nodes and n in nodes and n != m:
        raise source.error(
            line,
            f"'{n} {m}' could be an edge, or the numbers of nodes and edges. Remove it, or put the "
            "header 'source target' above it.",
        )
    source.count(line, str(n), "nodes")
    if n > len(index) + 10 * listed + 1000:
        raise source.miscount(line, n, len(index), "nodes")
    for node in nodes:
        index.setdefault(str(node), len(index))
    draft.notes.append(f"Line {line} was read as the numbers of nodes and edges.")
    return True


def _note_commented_rows(source: Source, layout: Layout, separator: str, draft: Draft) -> None:
    """A name such as #news looks like a comment."""
    if not _MARKED_NAME.search(source.text):
        return
    split = None if separator == table.BLANKS else separator
    for line, text in enumerate(source.lines(), 1):
        cells = text[1:].split(split) if _MARKED_NAME.match(text) else []
        if len(cells) == layout.width and not table.end_columns(cells):
            draft.notes.append(
                f"Rows that begin with # or %, such as line {line}, were skipped as comments. "
                "To keep such a name, put it in quotes."
            )
            return


def _name_nodes(texts: list[str], draft: Draft) -> None:
    """Whole numbers in increasing order if all names are such, else the names as they came."""
    others = [text for text in texts if not _WHOLE.fullmatch(text)]
    if all(_WHOLE_AS_FLOAT.fullmatch(text) and float(text).is_integer() for text in others):
        numbers = [int(float(text) if "." in text else text) for text in texts]
        distinct, draft.renumbered = np.unique(np.array(numbers, np.int64), return_inverse=True)
        low, high = int(distinct[0]), int(distinct[-1])
        draft.labels = range(low, high + 1) if high - low < len(distinct) else distinct.tolist()
        return
    if error := next(filter(table.SPREADSHEET_ERROR.fullmatch, others), None):
        raise InputError(f"{draft.where}: the error {error} stands for a node. Correct its cells.")
    draft.labels = texts
    if len(others) <= 2 < len(texts) - len(others):
        draft.notes.append(f"Most nodes are numbers, but '{shorten(others[0])}' is a node too.")
    spelling: dict[str, str] = {}
    for text in others:
        if (first := spelling.setdefault(table.folded(text).rstrip("."), text)) != text:
            draft.notes.append(f"'{shorten(first)}' and '{shorten(text)}' are different nodes.")
            break
