"""SteinLib's STP, its PACE 2018 subset, and forest STP with a `TP s t` line for each pair."""

from collections.abc import Iterator
from contextlib import suppress

from congest_sim.errors import InputError
from congest_sim.graphs.draft import Draft
from congest_sim.graphs.graph import Instance
from congest_sim.graphs.number_column import NumberColumn
from congest_sim.graphs.readers.source import Source
from congest_sim.graphs.weights import check_weights

Rows = Iterator[tuple[int, list[str]]]

_PRIZE_WORDS = ("prize", "pcst", "pcspg", "maximum node weight", "mwcs")
_PRIZES = (
    "this is a prize-collecting Steiner instance, whose TP lines give a node and its prize. That "
    "problem is not supported. To join all of those nodes, list them as 'T node' instead."
)


def recognises(source: Source) -> bool:
    return any(
        words[0] == "33d32945" or words in (["section", "graph"], ["section", "comment"])
        for words in source.head
    )


def read(source: Source, weight: str | None) -> Instance:
    return _Reader(source, weight).read()


class _Reader:
    def __init__(self, source: Source, weight: str | None) -> None:
        self.source = source
        self.draft = Draft(source.name)
        self.draft.choose_weight(["weight"], weight)
        self.nodes = range(0)
        self.terminals: list[int] | None = None
        self.pairs: list[tuple[int, int]] | None = None
        self.node_costs: dict[int, int | float] | None = None

    def read(self) -> Instance:
        handlers = {
            "comment": self.comment,
            "comments": self.comment,
            "graph": self.graph,
            "terminals": self.demands,
            "coordinates": self.coordinates,
            "nodeweights": self.node_weights,
        }
        seen: set[str] = set()
        ended = False
        rows = self.source.rows()
        for line, words in rows:
            keyword = words[0].lower()
            if keyword == "section" and len(words) > 1:
                name = words[1].lower()
                if name in seen and name in ("graph", "terminals"):
                    raise self.source.error(line, f"a second {words[1]} section. Keep only one.")
                seen.add(name)
                body = self.section(rows, line, words[1])
                if name in handlers:
                    handlers[name](body)
                elif not name.startswith("tree"):
                    self.draft.notes.append(f"The section {' '.join(words[1:])} was skipped.")
                for _ in body:
                    pass
            elif keyword == "eof":
                ended = True
            elif seen and not ended and keyword != "c":
                raise self.source.unexpected(line, words, "'SECTION name' or 'EOF' after an END")
        if "graph" not in seen or not (ended or "terminals" in seen):
            missing = "Terminals section or EOF" if "graph" in seen else "Graph section"
            raise InputError(
                f"{self.source.name}: there is no {missing}. If the file is not cut short, add it."
            )
        instance = self.draft.finish()
        instance.terminals, instance.pairs = self.terminals, self.pairs
        instance.node_costs = self.node_costs
        return instance

    def section(self, rows: Rows, start: int, name: str) -> Rows:
        """The rows up to END, each with its keyword in lower case."""
        line = start
        for line, words in rows:
            keyword = words[0] = words[0].lower()
            # SteinLib's 1R files end in a Coordinates section that only EOF closes.
            if keyword == "end" or (keyword == "eof" and name.lower() == "coordinates"):
                return
            if keyword in ("section", "eof"):
                break
            if keyword != "c":
                yield line, words
        raise self.source.error(
            line,
            f"the section {name} from line {start} has no END. If the file is not cut short, "
            "add one.",
        )

    def comment(self, rows: Rows) -> None:
        for line, words in rows:
            if words[0] == "problem" and any(w in " ".join(words).lower() for w in _PRIZE_WORDS):
                raise self.source.error(line, _PRIZES)

    def graph(self, rows: Rows) -> None:
        source, draft = self.source, self.draft
        declared: tuple[int, int] | None = None
        two_way = 0
        for line, words in rows:
            keyword = words[0]
            if (keyword == "e" and len(words) == 4) or (keyword == "a" and len(words) in (4, 5)):
                a = source.node(line, words[1], self.nodes)
                b = source.node(line, words[2], self.nodes)
                draft.add(a, b, words[3], line)
                draft.directed |= keyword == "a"
                if len(words) == 5:
                    draft.add(b, a, words[4], line)
                    two_way += 1
            elif keyword == "nodes" and len(words) == 2 and not self.nodes:
                draft.labels = self.nodes = range(1, source.count(line, words[1], "nodes") + 1)
                if not self.nodes:
                    raise source.error(line, "the graph is empty. It needs at least one node.")
            elif keyword in ("edges", "arcs") and len(words) == 2:
                declared = line, source.count(line, words[1], "edges")
            elif keyword != "obstacles":
                raise source.unexpected(line, words, "'Nodes n', 'Edges m' or 'E u v weight'")
        listed = len(draft.tails)
        if declared and declared[1] not in (listed, listed - two_way):
            raise source.miscount(*declared, listed - two_way, "edges")

    def demands(self, rows: Rows) -> None:
        source = self.source
        declared: tuple[int, int] | None = None
        terminals: list[int] = []
        roots: list[int] = []
        pair_rows = []
        for line, words in rows:
            keyword = words[0]
            if keyword in ("t", "root") and len(words) == 2:
                node = source.node(line, words[1], self.nodes) + 1
                (terminals if keyword == "t" else roots).append(node)
            elif keyword == "tp" and len(words) == 3:
                pair_rows.append((line, words[1:]))
            elif keyword == "terminals" and len(words) == 2:
                declared = line, source.count(line, words[1], "terminals")
            elif keyword in ("rootp", "tf"):
                raise source.error(line, _PRIZES)
            else:
                raise source.unexpected(line, words, "'Terminals k', 'T node' or 'TP s t'")
        if pair_rows:
            self.read_pairs(pair_rows, declared, bool(terminals or roots))
            return
        if declared and declared[1] not in (len(terminals), len({*terminals, *roots})):
            raise source.miscount(*declared, len(terminals), "terminals")
        self.terminals = terminals + [root for root in roots if root not in terminals]

    def read_pairs(
        self, rows: list[tuple[int, list[str]]], declared: tuple[int, int] | None, mixed: bool
    ) -> None:
        """Only the count tells pairs from prizes: a pair is two terminals, a prize is one."""
        source, first = self.source, rows[0][0]
        if any("." in words[1] for _, words in rows):
            raise source.error(first, _PRIZES)
        if declared is None or declared[1] == len(rows):
            raise source.error(
                declared[0] if declared else first,
                "with one terminal for each TP line this is a prize-collecting instance, which is "
                f"not supported. If the lines are pairs, declare 'Terminals {2 * len(rows)}'.",
            )
        if mixed:
            raise source.error(first, "pairs (TP) are mixed with terminals (T). Keep one kind.")
        self.pairs = [
            (source.node(line, s, self.nodes) + 1, source.node(line, t, self.nodes) + 1)
            for line, (s, t) in rows
        ]
        if declared[1] not in (2 * len(rows), len({end for pair in self.pairs for end in pair})):
            raise source.miscount(*declared, 2 * len(rows), "terminals")

    def coordinates(self, rows: Rows) -> None:
        for line, words in rows:
            if words[0] in ("dd", "ddd") and len(words) >= 4:
                node = self.source.node(line, words[1], self.nodes)
                with suppress(ValueError):
                    x, y = (float(word.replace(",", ".")) for word in words[2:4])
                    self.draft.positions[node] = x, y

    def node_weights(self, rows: Rows) -> None:
        """`NW cost` for each node in turn, or `NW node cost`."""
        source, column = self.source, NumberColumn()
        nodes: list[int] = []
        lines: list[int] = []
        for line, words in rows:
            if words[0] != "nw" or len(words) not in (2, 3):
                raise source.unexpected(line, words, "'NW cost' or 'NW node cost'")
            word = words[1] if len(words) == 3 else str(len(nodes) + 1)
            nodes.append(source.node(line, word, self.nodes) + 1)
            lines.append(line)
            column.add(words[-1])

        def locate(row: int) -> str:
            return f"{source.name}, line {lines[row]}"

        costs = column.settle(locate, self.draft.notes)
        check_weights(costs, locate)
        self.node_costs = {
            node: int(cost) if cost.is_integer() else cost
            for node, cost in zip(nodes, costs.tolist(), strict=True)
        }
