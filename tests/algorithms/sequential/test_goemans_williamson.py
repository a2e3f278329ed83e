import csv
from fractions import Fraction
from random import Random

import pytest

from congest_sim import run, solve
from tests.algorithms.sequential.instances import without_ties
from tests.cases import random_case, weighted


def dual_by_definition(case):
    """Each step looks at every edge, in exact fractions."""
    moat = {node: frozenset([node]) for node in range(case.n)}
    radius, dual = dict.fromkeys(moat, Fraction(0)), 0

    def is_active(nodes):
        return case.extra_cost([nodes, frozenset(moat) - nodes]) is None

    while active := set(filter(is_active, set(moat.values()))):
        step, a, b = min(
            ((weight - radius[a] - radius[b]) / speed, a, b)
            for a, b, weight in case.edges
            if moat[a] != moat[b] and (speed := (moat[a] in active) + (moat[b] in active))
        )
        dual += step * len(active)
        radius = {node: r + step * (moat[node] in active) for node, r in radius.items()}
        moat |= dict.fromkeys(moat[a] | moat[b], moat[a] | moat[b])
    return dual


@pytest.mark.parametrize("kind", ["steiner-tree", "sf-scr", "ppc", "t-join"])
def test_the_events_give_the_dual_of_the_definition(kind):
    for seed in range(15):
        case = (without_ties if seed % 2 else random_case)(Random(seed), kind, 25)
        assert case.solve(algorithm="gw").lower_bound == dual_by_definition(case)


def test_an_edge_between_two_met_pairs_is_pruned():
    graph = weighted([("b", "a", 10), ("a", "c", 9), ("c", "d", 10)])
    result = solve(graph, "sf-scr", pairs=[["a", "b"], ["c", "d"]], algorithm="gw")
    assert (result.cost, result.lower_bound) == (20, 4 * 4.5 + 3 * 0.5)


def test_the_bound_and_the_cost_enclose_published_optima(data):
    with (data / "optima.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if int(row["edges"]) < 700]
    assert len(rows) >= 30
    for row in rows:
        result = run(data / row["file"], algorithm="gw")
        assert result.lower_bound <= int(row["optimum"]) <= result.cost <= 2 * result.lower_bound
