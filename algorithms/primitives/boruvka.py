"""Minimum spanning forests by Borůvka's algorithm, on partwise aggregation."""

from congest_sim import INFINITY, Local, Network, where

from .convergecast import anywhere
from .exchange import exchange, marked_by_neighbour
from .leader import Tree
from .partwise import Parts, aggregate, join


def edge_names(net: Network) -> Local:
    """On each port: a name for the edge that both ends agree on, below n². One round."""
    neighbour = exchange(net, net.ids, net.n - 1)
    return net.ids.at_most(neighbour) * net.n + net.ids.at_least(neighbour)


def boruvka(
    net: Network, tree: Tree, parts: Parts, usable: Local, weight: Local, heaviest: int, name: Local
) -> Parts:
    """Merge the parts along the lightest spanning set of the `usable` edges. Ties go by `name`.

    Every part picks its lightest outgoing edge, which at least halves the number of parts.
    After: the chosen edges are in `edges` of the result. Rounds: log n times Õ(√n + D).
    """
    while True:
        usable = usable & (exchange(net, parts.label, net.n - 1, usable) != parts.label)
        if not anywhere(net, tree, usable.any()):
            return parts
        picked = lightest_edges(net, tree, parts, usable, weight, heaviest, name)
        parts = join(net, tree, parts, picked | marked_by_neighbour(net, picked))


def lightest_edges(
    net: Network, tree: Tree, parts: Parts, usable: Local, weight: Local, heaviest: int, name: Local
) -> Local:
    """On each port: is this its part's least usable edge, by (weight, name)?"""
    names = net.n * net.n
    if (heaviest + 1) * names < INFINITY:
        keys = [(weight * names + name, (heaviest + 1) * names)]
    else:  # too long for one integer
        keys = [(weight, heaviest + 1), (name, names)]
    for key, none in keys:
        least = aggregate(net, tree, parts, where(usable, key, none).min(none), min, none)
        usable = usable & (key == least)
    return usable
