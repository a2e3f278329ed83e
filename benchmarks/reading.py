"""Whether reading ten times the edges takes about ten times the time and memory.

    python -m benchmarks.reading [--edges 5000000] [FORMAT ...]

Each file holds a random graph with five edges per node and is read in a fresh process. Time is
that process's CPU time for `read_file`, and memory is the rise in its peak.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import peak_kib
from congest_sim.graphs import Graph, generate, read_file

Writer = Callable[[Graph], Iterator[str]]


def by_rows(top: str, node: str, middle: str, edge: str, bottom: str, comma: str = "") -> Writer:
    """A format with a row for each edge, in random order, and perhaps one for each node."""

    def write(graph: Graph) -> Iterator[str]:
        yield top.format(n=graph.n, m=graph.m)
        for i in range(graph.n if node else 0):
            yield (comma if i else "") + node.format(i + 1)
        yield middle
        order = np.random.default_rng(0).permutation(graph.m)
        columns = (graph.u[order] + 1, graph.v[order] + 1, graph.weight[order])
        for i, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            yield (comma if i else "") + edge.format(*row)
        yield bottom

    return write


def metis(graph: Graph) -> Iterator[str]:
    yield f"{graph.n} {graph.m}\n"
    for neighbours in np.split(graph.adjacency.indices + 1, graph.adjacency.indptr[1:-1]):
        yield " ".join(map(str, neighbours.tolist())) + "\n"


WRITERS: dict[str, Writer] = {
    "stp": by_rows("SECTION Graph\nNodes {n}\nEdges {m}\n", "", "", "E {} {} {}\n", "END\nEOF\n"),
    "dimacs": by_rows("p sp {n} {m}\n", "", "", "a {} {} {}\n", ""),
    "matrix-market": by_rows(
        "%%MatrixMarket matrix coordinate integer symmetric\n{n} {n} {m}\n",
        *("", "", "{1} {0} {2}\n", ""),
    ),
    "metis": metis,
    "edge-list": by_rows("", "", "", "{} {} {}\n", ""),
    "csv": by_rows("source,target,weight\n", "", "", "n{},n{},{}.5\n", ""),
    "json": by_rows(
        '{{"nodes": [',
        *('{{"id": {}}}\n', '], "edges": [', '{{"source": {}, "target": {}, "weight": {}}}\n'),
        *("]}", ","),
    ),
    "gml": by_rows(
        "graph [\n", "node [ id {} ]\n", "", "edge [ source {} target {} weight {} ]\n", "]\n"
    ),
    "graphml": by_rows(
        '<graphml><key id="w" for="edge" attr.name="weight"/><graph>\n',
        *('<node id="{}"/>\n', ""),
        '<edge source="{}" target="{}"><data key="w">{}</data></edge>\n',
        "</graph></graphml>\n",
    ),
    "sndlib": by_rows("NODES (\n", "n{}\n", ")\nLINKS (\n", "L ( n{} n{} ) 0 0 {} 0 ( )\n", ")\n"),
}


def measure(path: Path) -> tuple[int, float, float]:
    """The edges, seconds and MiB."""
    memory, start = peak_kib(), time.process_time()
    edges = read_file(path).graph.m
    return edges, time.process_time() - start, (peak_kib() - memory) / 1024


def write_and_measure(writer: Writer, graph: Graph) -> tuple[float, float]:
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        path = Path(folder) / "graph"
        with path.open("w") as file:
            file.writelines(writer(graph))
        edges, seconds, memory = fresh.submit(measure, path).result()
    if edges != graph.m:
        raise SystemExit(f"{graph.m:,} edges were written, but {edges:,} were read.")
    return seconds, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("formats", nargs="*", metavar="FORMAT", help=", ".join(WRITERS))
    parser.add_argument("--edges", type=int, default=5_000_000, help="in the largest file")
    options = parser.parse_args()
    if unknown := set(options.formats) - set(WRITERS):
        parser.error(f"there is no format {min(unknown)}. Choose from: {', '.join(WRITERS)}.")
    sizes = [options.edges // share for share in (100, 10, 1)]
    graphs = [generate("random", m // 5, 0, [1, 1000], degree=10).graph for m in sizes]
    print("Ratios are for " + " → ".join(f"{graph.m:,}" for graph in graphs) + " edges.\n")
    print("| Format | Time ratios | Memory ratios | Seconds, largest | MiB, largest |")
    print("|---|---|---|---|---|")
    for name in options.formats or WRITERS:
        figures = np.array([write_and_measure(WRITERS[name], graph) for graph in graphs])
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = [f"{a:.1f}, {b:.1f}" for a, b in (figures[1:] / figures[:-1]).T]
        seconds, memory = figures[-1]
        print(f"| {name} | {' | '.join(ratios)} | {seconds:.1f} | {memory:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
