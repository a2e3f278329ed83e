"""Improving a feasible forest inside the network. Neither step can raise its cost."""

from congest_sim import NOBODY, Local, Network

from ..primitives import Forest, Parts, Tree, boruvka, exchange, join
from ..primitives.exchange import marked_by_neighbour


def respan(net: Network, tree: Tree, solution: Local, edge_name: Local) -> Parts:
    """A minimum spanning tree on the nodes of each tree of the solution. Rounds: Õ(√n + D)."""
    alone = Parts.singletons(net, solution.any())
    label = join(net, tree, alone, solution).label
    chosen = label != NOBODY
    inside = chosen & (exchange(net, label, net.n - 1, chosen) == label)
    return boruvka(net, tree, alone, inside, net.weights, net.max_weight, edge_name)


def edges_above(net: Network, trees: Forest, needs_parent: Local) -> Local:
    """The edges from the nodes that need their parent, marked at both ends."""
    up = needs_parent & (net.ports == trees.parent)
    return up | marked_by_neighbour(net, up)
