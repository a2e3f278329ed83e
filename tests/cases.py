"""Small random instances of every forest problem, and their optima by brute force."""

from dataclasses import dataclass
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from congest_sim import solve

STEINER_KINDS = ["steiner-tree", "sf-ic", "sf-cic", "sf-cr", "sf-scr"]
FOREST_KINDS = [*STEINER_KINDS, "ppc", "t-join", "fpc", "mst"]


@dataclass
class Case:
    n: int
    edges: list
    kind: str
    keys: dict

    @property
    def graph(self):
        return weighted(self.edges, range(self.n))

    def solve(self, **more):
        return solve(self.graph, self.kind, **self.keys, **more)

    def extra_cost(self, components):
        """What a forest with these components must pay on top, or None if it is infeasible."""
        keys = self.keys
        if self.kind == "fpc":
            prices = [
                min((cost for v, cost in keys["opening_costs"].items() if v in c), default=None)
                for c in components
                if c & set(keys["clients"])
            ]
            return None if None in prices else sum(prices)
        if self.kind == "ppc":
            met = all(
                len(c & {*keys["sources"]}) == len(c & {*keys["targets"]}) for c in components
            )
        elif self.kind == "t-join":
            met = all(len(c & set(keys["terminals"])) % 2 == 0 for c in components)
        else:
            sets = keys.get("pairs", keys.get("groups", [keys.get("terminals", [])]))
            sets = [edge[:2] for edge in self.edges] if self.kind == "mst" else sets
            met = all(any(set(nodes) <= c for c in components) for nodes in sets)
        return 0 if met else None

    def optimum(self):
        """Tries every set of edges, keeping the cheapest way to each partition of the nodes."""
        cheapest = {frozenset(frozenset([v]) for v in range(self.n)): 0}
        for a, b, weight in self.edges:
            for parts, cost in list(cheapest.items()):
                touched = [part for part in parts if a in part or b in part]
                joined = parts.difference(touched) | {frozenset().union(*touched)}
                cheapest[joined] = min(cheapest.get(joined, cost + weight), cost + weight)
        extras = ((cost, self.extra_cost(parts)) for parts, cost in cheapest.items())
        return min(cost + extra for cost, extra in extras if extra is not None)

    def assert_feasible(self, result):
        """Checks the answer with NetworkX, apart from the project's own checker."""
        forest = weighted([], range(self.n))
        graph = self.graph
        forest.add_edges_from((a, b, graph[a][b]) for a, b in result.edges)
        components = list(nx.connected_components(forest))
        assert nx.is_forest(forest)
        assert self.extra_cost(components) is not None
        opened = result.solution.get("facilities", [])
        if self.kind == "fpc":
            assert all(c & set(opened) for c in components if c & set(self.keys["clients"]))
        opening = sum(self.keys["opening_costs"][v] for v in opened)
        assert result.cost == forest.size("weight") + opening
        assert result.verified


def weighted(edges, nodes=()):
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_weighted_edges_from(edges)
    return graph


@st.composite
def cases(draw, kinds=FOREST_KINDS, most_nodes=7):
    """Feasible instances with many ties and zero weights. One in five may be disconnected."""
    rng = draw(st.randoms(use_true_random=True))
    return random_case(rng, draw(st.sampled_from(kinds)), draw(st.integers(2, most_nodes)))


def random_case(rng, kind, n):
    weights = rng.choice([(0, 1, 2), (1,), (1, 2, 3), range(100), (0, 1, 30, 31, 1000)])
    order = rng.sample(range(n), n)
    reach, keep = rng.choice([1, 3, n]), rng.choice([1, 1, 1, 1, 0.7])
    links = {
        frozenset((order[i], order[rng.randrange(max(0, i - reach), i)]))
        for i in range(1, n)
        if rng.random() < keep
    }
    links |= {frozenset(rng.sample(order, 2)) for _ in range(rng.randrange(n))}
    edges = [(*link, rng.choice(weights)) for link in sorted(map(sorted, links))]
    components = [sorted(c) for c in nx.connected_components(weighted(edges, range(n)))]
    return Case(n, edges, kind, _demands(rng, kind, components, weights))


def _demands(rng, kind, components, weights):
    def some(nodes, most):
        return rng.sample(nodes, rng.randint(min(2, len(nodes)), min(most, len(nodes))))

    n = sum(map(len, components))
    if kind == "mst":
        return {}
    if kind == "steiner-tree":
        return {"terminals": some(max(components, key=len), n)}
    if kind == "fpc":
        sites = [v for c in components for v in some(c, n)]
        costs = {v: rng.choice(weights) * rng.choice([1, 4]) for v in sites}
        return {"clients": some(range(n), n), "opening_costs": costs}
    if kind in ("ppc", "t-join"):
        chosen = [some(c, n) for c in components]
        sources = [v for nodes in chosen for v in nodes[: len(nodes) // 2]]
        targets = [v for nodes in chosen for v in nodes[(len(nodes) + 1) // 2 :]]
        if kind == "t-join":
            return {"terminals": sources + targets}
        return {"sources": sources, "targets": targets}
    sets = [some(rng.choice(components), 3) for _ in range(rng.randint(1, 1 + n // 3))]
    if kind in ("sf-ic", "sf-cic"):
        return {"groups": sets}
    return {"pairs": [pair for nodes in sets for pair in combinations(nodes, 2)]}
