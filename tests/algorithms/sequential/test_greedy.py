from itertools import combinations, pairwise
from random import Random

import networkx as nx
import pytest

from congest_sim import solve
from tests.algorithms.sequential.instances import connects, without_ties
from tests.cases import weighted

RULES = ("gluttonous", "paired-greedy", "timed-gluttonous", "timed-primal-dual")


def path(nodes, *weights):
    return [(*ends, weight) for ends, weight in zip(pairwise(nodes), weights, strict=True)]


def costs(edges, pairs):
    pairs = [list(pair) for pair in pairs.split()]
    return [solve(weighted(edges), "sf-scr", pairs=pairs, algorithm=rule).cost for rule in RULES]


def test_only_paired_greedy_ignores_a_nearer_stranger():
    # a and c are 9 apart, and each is 10 from its mate.
    assert costs(path("bacd", 10, 9, 10), "ab cd") == [29, 20, 29, 29]


def test_only_timed_gluttonous_joins_met_pairs_within_their_stage():
    # Both pairs have level 3, so they stay active for distances below 16.
    assert costs(path("abcd", 5, 12, 5), "ab cd") == [10, 10, 22, 10]


def test_only_timed_primal_dual_is_drawn_through_a_dead_moat():
    # p's moat stops at radius 3, which leaves 28 of the 34 through p, against 32 directly.
    edges = [*path("spts", 17, 17, 32), ("p", "q", 6)]
    assert costs(edges, "st pq") == [38, 38, 38, 40]


def test_only_gluttonous_joins_strangers_and_yet_stops_when_its_pairs_are_met():
    # a, c, b, d are met at distance 4, before d–e at 6. The timed rules still buy that edge.
    # All but paired-greedy buy f–g at 7.
    edges = path("acbdefgh", 4, 4, 4, 6, 8, 7, 8)
    assert costs(edges, "ab cd ef gh") == [35, 28, 41, 41]


def test_the_cost_shares_of_a_case_worked_by_hand():
    # Each pair leads both sides of its own merge in stage 2, and one side of the merge in stage 3.
    graph = weighted(path("abcd", 5, 12, 5))
    result = solve(graph, "sf-scr", pairs=[["a", "b"], ["c", "d"]], algorithm="timed-gluttonous")
    share = (8 + 8 + 16) / (2 * 480)
    assert result.cost_shares == [["a", "b", share], ["c", "d", share]]


def test_an_inactive_supernode_is_one_point_of_the_punctured_metric():
    # s reaches t for 20 through the met pair, though that way is 26 long and the other is 23.
    edges = path("spqts", 10, 6, 10, 23)
    assert costs(edges, "st pq")[:2] == [26, 26]


def test_paired_greedy_reorders_the_pairs_after_each_path():
    # After a–b, the pair c, d is 4 apart and goes before e, f, whose path it then shortens.
    edges = [*path("cabd", 2, 10, 2), *path("cefd", 5, 11, 5)]
    assert costs(edges, "ab cd ef")[1] == 10 + 4 + 10


def gluttonous_by_definition(case):
    """One Dijkstra for each two active supernodes in each step."""
    graph, pairs = case.graph, case.keys["pairs"]
    supernodes, bought = [{end} for end in {end for pair in pairs for end in pair}], nx.Graph()
    while active := [s for s in supernodes if any((a in s) != (b in s) for a, b in pairs)]:
        punctured = graph.copy()
        for nodes in supernodes:
            punctured.add_edges_from(combinations(nodes, 2), weight=0)
        _, route, s, t = min(
            (*nx.single_source_dijkstra(punctured, min(s), min(t)), s, t)
            for s, t in combinations(active, 2)
            if nx.has_path(graph, min(s), min(t))
        )
        steps = [step for step in pairwise(route) if punctured.edges[step]["weight"]]
        bought.add_edges_from((*step, graph.edges[step]) for step in steps)
        supernodes = [x for x in supernodes if x not in (s, t)] + [s | t]
    return nx.minimum_spanning_tree(bought).size("weight")


@pytest.mark.parametrize("seed", range(25))
def test_gluttonous_equals_its_definition(seed):
    case = without_ties(Random(seed), "sf-scr", 20)
    assert case.solve(algorithm="gluttonous").cost == gluttonous_by_definition(case)


@pytest.mark.parametrize("rule", RULES)
def test_larger_forests_are_feasible(rule):
    for seed in range(10):
        case = without_ties(Random(seed), "sf-scr", 60)
        assert connects(case.solve(algorithm=rule).edges, case.keys["pairs"], case.n)
