"""The workloads, as node programs. Every contender runs these same rules."""

from dataclasses import dataclass
from typing import Annotated

from congest_algorithms.lessons.flooding import Relax
from congest_algorithms.primitives import Bfs
from congest_sim import Bits, Graph, Inbox, Message, Node, Program
from congest_sim.graphs import generate

DENSE_ROUNDS = 20
DENSE_MASK = 0xFFFF


class Sum(Message):
    value: Annotated[int, Bits(16)]


class Chatter(Program):
    """Every node tells every neighbour, in every round, the sum of what it has just heard."""

    source: bool

    def start(self, node: Node) -> None:
        node.send_all(Sum(node.id & DENSE_MASK))

    def on_round(self, node: Node, inbox: Inbox[Sum]) -> None:
        total = 0
        for _, heard in inbox:
            total += heard.value
        if node.round < DENSE_ROUNDS:
            node.send_all(Sum(total & DENSE_MASK))


PROGRAMS: dict[str, type[Program]] = {"flood": Bfs, "relax": Relax, "dense": Chatter}


@dataclass(frozen=True)
class Workload:
    """Node 0 is the source."""

    title: str
    rule: str
    family: str
    n: int

    def graph(self, n: int) -> Graph:
        return generate(self.family, n, 1, [1, 100]).graph


WORKLOADS = [
    Workload("BFS flood, grid", "flood", "grid", 1_000_000),
    Workload("Bellman-Ford, grid", "relax", "grid", 90_000),
    Workload("Bellman-Ford, random regular", "relax", "regular", 100_000),
    Workload("all nodes send, grid", "dense", "grid", 90_000),
]
