"""Graph files. A format is recognised by content, never by the file's name."""

from os import PathLike
from typing import Protocol

from congest_sim.errors import InputError
from congest_sim.graphs.graph import Instance
from congest_sim.graphs.readers import node_link, stp, terminal_sets
from congest_sim.graphs.readers.source import Source
from congest_sim.graphs.text import read_noted_text


class Reader(Protocol):
    """What a module of this package provides."""

    def recognises(self, source: Source) -> bool: ...

    def read(self, source: Source, weight: str | None) -> Instance: ...


# The first that recognises a file reads it.
READERS: dict[str, Reader] = {
    "node-link JSON": node_link,
    "STP": stp,
    "N/E/S": terminal_sets,
}


def read_file(path: str | PathLike[str], weight: str | None = None) -> Instance:
    """The graph and demands in a file of any known format.

    `weight` names a column or an attribute, or is "distance" (from coordinates) or "unit".
    """
    text, notes = read_noted_text(path)
    source = Source(str(path), text)
    for reader in READERS.values():
        if reader.recognises(source):
            instance = reader.read(source, weight)
            instance.notes[:0] = notes
            return instance
    raise InputError(f"{path}: this is not a graph file. The formats are {', '.join(READERS)}.")
