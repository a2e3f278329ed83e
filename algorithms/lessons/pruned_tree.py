"""A feasible Steiner forest from the forest function alone, with no regard for cost."""

from operator import xor

from congest_sim import Given, Network, Options, Output

from ..primitives import elect_leader, fingerprints
from ..primitives.equality import safe_fingerprint_bits
from ..primitives.subtrees import sum_up


def pruned_tree(net: Network, given: Given, options: Options) -> Output:
    """Of the BFS tree, keep the edge above each subtree S with f(S) = 1.

    That is feasible for every proper function f. Here f(S) = 1 if S separates a pair, which shows
    in the XOR of its fingerprints. Rounds: O(D).
    """
    tree = elect_leader(net)
    bits = safe_fingerprint_bits(net.n)
    own = fingerprints(net, tree, given.partners, bits)
    subtree = sum_up(net, tree, own, xor, (1 << bits) - 1).value
    return Output(edges=(net.ports == tree.parent) & (subtree != 0))
