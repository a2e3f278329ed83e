"""The cells of a table, whichever separator it has, and the names that its columns go by."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from congest_sim.graphs.draft import name_key
from congest_sim.graphs.number_column import as_number
from congest_sim.graphs.readers.source import Row, Source

BLANKS = " "
SEPARATORS = ("\t", ";", "|", ",", BLANKS)
SAMPLE = 200
"""How many rows the layout of a table is judged by."""

SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|REF|VALUE|NUM|NULL)!)")

_DECLARED = re.compile(r'\s*"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
_QUOTED_WORD = re.compile(r'"([^"]*)"|(\S+)')
_ATTRIBUTES = re.compile(r"\s*\S+\s+\S+\s+\{.*\}\s*")
_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
    ("s", "t"),
    ("a", "b"),
    ("i", "j"),
    ("1", "2"),
)
_FILLER = re.compile(r"node|vertex|terminal|id$|^id|name$")


def rows_of(source: Source, separator: str) -> Iterator[Row]:
    """Trimmed cells, without empty ones at the end. Blank rows and comments are left out."""
    if separator == BLANKS:
        return _blank_separated(source) if source.may_hold('"') else source.rows()
    return _delimited(source, separator)


def declared_separator(source: Source) -> str | None:
    """Excel's first line, `sep=;`."""
    found = _DECLARED.match(source.text[:100])
    return found[1] if found and found[1] in SEPARATORS else None


def has_attribute_dicts(source: Source) -> bool:
    """Whether this is NetworkX's edge list, with rows such as `1 2 {'weight': 3}`."""
    return bool(lines := _body(source)) and all(map(_ATTRIBUTES.fullmatch, lines[:-1] or lines))


def find_separator(source: Source) -> str:
    if declared := declared_separator(source):
        return declared
    lines = [re.sub(r'"[^"]*"', "q", line) for line in _body(source)]
    words = [line.split() for line in lines]
    width = len(words[0]) if len({len(row) for row in words}) == 1 else 0
    for separator in SEPARATORS[:-1]:
        if 2 * sum(separator in line.strip() for line in lines) < max(1, len(lines)):
            continue
        if separator == "\t" and width and (_tabs_only_align(lines, words) or _mixed(source)):
            continue
        if separator == "," and all(map(_commas_are_decimal, words)):
            continue
        return separator
    return BLANKS


def end_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns that a header names as the two ends, such as `from` and `to`."""
    if any(as_number(cell) is not None for cell in cells):
        return None
    keys = [column_key(cell) for cell in cells]
    for tail, head in _ENDS:
        if tail in keys and head in keys:
            return keys.index(tail), keys.index(head)
    return None


def column_key(name: str) -> str:
    """`FromNodeId` as `from`, and `Node 1` as `1`."""
    return _FILLER.sub("", name_key(name))


def usual_width(rows: list[list[str]]) -> int:
    """The most common number of cells; of equally common ones, the largest."""
    widths = Counter(map(len, rows))
    return max(widths, key=lambda width: (widths[width], width))


def folded(name: str) -> str:
    """A name without its letter case, spacing and way of composing accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_comment(line: str) -> bool:
    text = line.lstrip(" ")
    return text[:1] in ("#", "%") and not SPREADSHEET_ERROR.match(text)


def _first_lines(source: Source) -> list[str]:
    filled = (line for line in source.lines() if line.strip() and not is_comment(line))
    return [line.partition(" # ")[0] for line in islice(filled, SAMPLE)]


def _body(source: Source) -> list[str]:
    """The later half of the first lines, which is clear of titles."""
    lines = _first_lines(source)
    return lines[len(lines) // 2 :]


def _mixed(source: Source) -> bool:
    """Whether some rows have blanks just where the others have tabs."""
    lines = [line.strip() for line in _first_lines(source)]
    tabbed = [line for line in lines if "\t" in line]
    same_words = all(line.split() == line.split("\t") for line in tabbed)
    shapes = {tuple(as_number(word) is None for word in line.split()) for line in lines}
    return same_words and len(tabbed) < len(lines) and len(shapes) == 1


def _tabs_only_align(lines: list[str], words: list[list[str]]) -> bool:
    """As in `a b<tab>3`, or where the tabs between two columns vary in number."""
    cells = [line.strip().split("\t") for line in lines]
    if all(as_number(word) is not None for row in words for word in row):
        return any(" " in cell.strip() for row in cells for cell in row) or any(
            "" in row for row in cells
        )
    if len({len(row) for row in cells}) > 1:
        return True
    numeric_end = all(as_number(row[-1]) is not None for row in cells)
    return len(cells[0]) == 2 and len(words[0]) == 3 and numeric_end


def _commas_are_decimal(words: list[str]) -> bool:
    return all(
        place >= 2 and as_number(word) is not None
        for place, word in enumerate(words)
        if "," in word
    )


def _blank_separated(source: Source) -> Iterator[Row]:
    for line, words in source.rows():
        text = " ".join(words)
        if '"' in text:
            words = [quoted or bare for quoted, bare in _QUOTED_WORD.findall(text)]
        yield line, words


def _delimited(source: Source, separator: str) -> Iterator[Row]:
    lines = ("\n" if is_comment(line) else line + "\n" for line in source.lines())
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    skip_first = declared_separator(source) is not None
    line = 1
    try:
        for written in reader:
            cells = [cell.strip() for cell in written]
            if reader.line_num > line and any(separator in cell for cell in cells if "\n" in cell):
                raise csv.Error
            while cells and not cells[-1]:
                cells.pop()
            if cells and skip_first:
                skip_first = False
            elif cells:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise source.error(
            line, 'a cell runs on from here. Close its quote ("), or shorten it.'
        ) from None
