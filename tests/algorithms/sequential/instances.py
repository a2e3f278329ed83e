"""Random node-weighted and two-stage instances, and their optima by brute force."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import networkx as nx

from tests.cases import Case, random_case, weighted


def subsets(items):
    return (chosen for size in range(len(items) + 1) for chosen in combinations(items, size))


def connects(edges, sets, n):
    graph = nx.empty_graph(n)
    graph.add_edges_from(edge[:2] for edge in edges)
    return all(set(nodes) <= nx.node_connected_component(graph, nodes[0]) for nodes in sets)


class NodeCase(Case):
    @property
    def sets(self):
        return self.keys.get("pairs") or [self.keys.get("terminals") or [0]]

    def price(self, edges):
        listed = self.keys.get("terminals", []) + [x for p in self.keys.get("pairs", []) for x in p]
        nodes = {*listed, *(end for edge in edges for end in edge[:2])}
        return sum(w for *_, w in edges) + sum(self.keys["node_costs"][v] for v in nodes)

    def optimum(self):
        by_price = sorted(subsets(self.edges), key=self.price)
        return self.price(next(x for x in by_price if connects(x, self.sets, self.n)))

    def assert_feasible(self, result):
        graph = self.graph
        edges = [(a, b, graph[a][b]["weight"]) for a, b in result.edges]
        assert nx.is_forest(weighted(edges, range(self.n)))
        assert connects(edges, self.sets, self.n)
        assert result.cost == self.price(edges)
        assert result.verified


class TwoStageCase(Case):
    def expected_cost(self, first, later_costs):
        chances = [Fraction(one["probability"]) for one in self.keys["scenarios"]]
        later = sum(p * cost for p, cost in zip(chances, later_costs, strict=True))
        return sum(w for *_, w in first) + Fraction(self.keys["sigma"]) * later

    def best_completion(self, first):
        free = [(a, b, 0 if (a, b, w) in first else w) for a, b, w in self.edges]
        cases = (Case(self.n, free, "sf-scr", one) for one in self.keys["scenarios"])
        return self.expected_cost(first, [case.optimum() for case in cases])

    def optimum(self):
        return min(map(self.best_completion, subsets(self.edges)))

    def with_weights(self, edges):
        graph = self.graph
        return [(a, b, graph[a][b]["weight"]) for a, b in edges]

    def assert_feasible(self, result):
        first = self.with_weights(result.edges)
        later = [self.with_weights(stage["edges"]) for stage in result.second_stage]
        for edges, scenario in zip(later, self.keys["scenarios"], strict=True):
            assert connects(first + edges, scenario["pairs"], self.n)
        assert result.cost == self.expected_cost(first, [sum(e[2] for e in x) for x in later])
        assert result.verified


def node_case(rng):
    case = random_case(rng, rng.choice(["steiner-tree", "sf-scr"]), rng.randint(2, 7))
    costs = {node: rng.choice([0, 1, 2, 5, 40]) for node in range(case.n)}
    factor = rng.choice([0, 1])
    edges = [(a, b, factor * w) for a, b, w in case.edges]
    return NodeCase(case.n, edges, "node-weighted", case.keys | {"node_costs": costs})


def cover_case(rng):
    """Node 0 is the root, 1 to 3 are the elements and 4 to 6 the sets."""
    sets = [4, 5, 6]
    edges = [(0, s, 0) for s in sets]
    edges += [(e, s, 0) for e in (1, 2, 3) for s in rng.sample(sets, rng.randint(1, 2))]
    costs = {node: rng.randrange(10) if node in sets else 0 for node in range(7)}
    return NodeCase(7, edges, "node-weighted", {"terminals": [0, 1, 2, 3], "node_costs": costs})


def two_stage_case(rng):
    case = random_case(rng, "sf-scr", rng.randint(2, 5))
    pairs = case.keys["pairs"]
    scenarios = [
        {"probability": p, "pairs": rng.sample(pairs, rng.randint(0, len(pairs)))}
        for p in (0.5, 0.375, 0.125)
    ]
    keys = {"scenarios": scenarios, "sigma": rng.choice([1, 1.5, 2, 4])}
    return TwoStageCase(case.n, case.edges, "sf-stochastic", keys)


def without_ties(rng, kind, n):
    case = random_case(rng, kind, n)
    return replace(case, edges=[(a, b, rng.randrange(1, 10**9)) for a, b, _ in case.edges])
