from importlib import import_module

import networkx as nx
import pytest

from congest_sim.graphs import FAMILIES, diameter, from_networkx, generate


def longest(graph):
    return max(nx.diameter(graph.subgraph(part).copy()) for part in nx.connected_components(graph))


@pytest.mark.parametrize("family", FAMILIES)
def test_the_diameter_of_a_family_is_that_of_networkx(family):
    graph = generate(family, 120, 3, [1, 50]).graph
    expected = longest(graph.to_networkx())
    assert diameter(graph) == (expected, True, expected)


def test_the_diameter_of_any_small_graph_is_that_of_its_widest_component():
    for seed in range(200):
        graph = nx.gnm_random_graph(1 + seed % 30, seed % 47, seed)
        expected = longest(graph)
        assert diameter(from_networkx(graph).graph) == (expected, True, expected), seed


@pytest.mark.parametrize("family", ["torus", "regular", "hypercube"])
def test_when_the_work_runs_out_the_bounds_enclose_the_diameter(monkeypatch, family):
    monkeypatch.setattr(import_module("congest_sim.graphs.diameter"), "_WORK", 0)
    graph = generate(family, 256, 0).graph
    found = diameter(graph)
    assert not found.exact
    assert found.value <= longest(graph.to_networkx()) <= found.upper <= 2 * found.value


def test_a_large_grid_is_settled_exactly():
    assert diameter(generate("grid", 300**2, 0).graph) == (598, True, 598)
