"""Graph files. A format is recognised by content, never by the file's name."""

from collections.abc import Iterator
from os import PathLike
from typing import Protocol, runtime_checkable

from congest_sim.errors import InputError
from congest_sim.graphs.draft import Draft, EdgeRow
from congest_sim.graphs.graph import Instance
from congest_sim.graphs.readers import (
    dimacs,
    gml,
    graphml,
    matrix_market,
    metis,
    node_link,
    set_cover,
    sndlib_native,
    sndlib_xml,
    stp,
    table,
    terminal_sets,
)
from congest_sim.graphs.readers.source import Source
from congest_sim.graphs.text import read_noted_text


class Reader(Protocol):
    """A module that reads a file as a whole."""

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, weight: str | None) -> Instance: ...


@runtime_checkable
class Scanner(Protocol):
    """A module that gives the edges one by one and puts all else in the draft. It can stream."""

    def recognises(self, source: Source) -> bool: ...

    def scan(self, source: Source, weight: str | None, draft: Draft) -> Iterator[EdgeRow]: ...


# The first that recognises a file reads it, so formats without a mark of their own come last.
READERS: dict[str, Reader | Scanner] = {
    "node-link JSON": node_link,
    "GraphML": graphml,
    "SNDlib XML": sndlib_xml,
    "Matrix Market": matrix_market,
    "STP": stp,
    "SNDlib native": sndlib_native,
    "DIMACS": dimacs,
    "GML": gml,
    "N/E/S": terminal_sets,
    "set cover": set_cover,
    "METIS": metis,
    "edge list": table,
}


def read_file(path: str | PathLike[str], weight: str | None = None) -> Instance:
    """The graph and demands in a file of any known format.

    `weight` names a column or an attribute, or is "distance" (from coordinates) or "unit".
    """
    text, notes = read_noted_text(path)
    source = Source(str(path), text)
    reader = READERS[format_of(source)]
    if isinstance(reader, Scanner):
        draft = Draft(source.name)
        draft.extend(reader.scan(source, weight, draft))
        instance = draft.finish()
    else:
        instance = reader.read(source, weight)
    instance.notes[:0] = notes
    return instance


def format_of(source: Source) -> str:
    for name, reader in READERS.items():
        if reader.recognises(source):
            return name
    raise InputError(
        f"{source.name}: this is not a graph file. The formats are {', '.join(READERS)}."
    )
