import csv
import random
from operator import add, xor

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import congest_sim
from congest_algorithms.shell.phases import Accuracy
from congest_sim import Options, ProperFunction, solve
from tests.cases import FOREST_KINDS, STEINER_KINDS, Case, cases, random_case, weighted

EPSILONS = st.sampled_from([0.25, 0.5, 1.0])
SSSP = st.sampled_from(["exact", "approximate"])


def assert_certified(result, optimum, epsilon):
    assert result.lower_bound <= optimum <= result.cost <= (2 + epsilon) * result.lower_bound


@pytest.mark.parametrize("engine", ["python", "compiled"])
@pytest.mark.parametrize("kind", FOREST_KINDS)
@settings(max_examples=25)
@given(data=st.data(), epsilon=EPSILONS, sssp=SSSP, polish=st.booleans())
def test_cost_and_bound_enclose_the_optimum(engine, kind, data, epsilon, sssp, polish):
    case = data.draw(cases([kind]))
    result = case.solve(algorithm="shell", engine=engine, epsilon=epsilon, sssp=sssp, polish=polish)
    case.assert_feasible(result)
    assert_certified(result, case.optimum(), epsilon)


@settings(max_examples=120)
@given(cases(most_nodes=40), EPSILONS, st.booleans())
def test_the_network_and_the_oracle_agree(case, epsilon, polish):
    options = {"epsilon": epsilon, "polish": polish}
    oracle = case.solve(algorithm="shell-sequential", **options)
    result = case.solve(algorithm="shell", engine="compiled", **options)
    assert (result.solution, result.phases) == (oracle.solution, oracle.phases)
    assert oracle.verified


def with_heavy_hub(case):
    """D = 2, while the moats stay long and thin."""
    hub = [(v, case.n, 10**6) for v in range(case.n)]
    return Case(case.n + 1, case.edges + hub, case.kind, case.keys)


@pytest.mark.parametrize("kind", FOREST_KINDS)
def test_moats_too_long_for_their_own_trees(kind):
    rng = random.Random(kind)
    line = random_case(rng, kind, 2)
    ends = [0, 90, 40, 119, 7, 55]
    keys = {
        "steiner-tree": {"terminals": ends},
        "ppc": {"sources": ends[::2], "targets": ends[1::2]},
        "t-join": {"terminals": ends},
        "fpc": {"clients": ends, "opening_costs": {20: 300, 110: 150, 119: 900}},
        "mst": {},
    }.get(kind, {"pairs": [ends[:2], ends[2:4], [100, 101]]})
    line = Case(120, [(v, v + 1, rng.randint(0, 9)) for v in range(119)], line.kind, keys)
    case = with_heavy_hub(line)
    runs = [
        case.solve(algorithm="shell", engine=engine, polish=True, epsilon=1.0, digest=True)
        for engine in ("python", "compiled")
    ]
    case.assert_feasible(runs[0])
    assert (runs[0].digest, runs[0].steps) == (runs[1].digest, runs[1].steps)
    oracle = case.solve(algorithm="shell-sequential", polish=True, epsilon=1.0)
    assert runs[0].solution == runs[1].solution == oracle.solution


AS_PRINTED_FAILS = [
    ([(0, 1, 95), (1, 2, 1), (2, 3, 25)], "sf-scr", {"pairs": [(1, 2), (0, 3)]}, 121),
    (
        [(0, 1, 9), (1, 2, 5), (1, 3, 2), (2, 4, 1), (3, 4, 1), (0, 2, 1)],
        "ppc",
        {"sources": [1, 3], "targets": [0, 4]},
        5,
    ),
    (
        [(0, 1, 1), (0, 2, 15), (1, 3, 1), (1, 4, 39), (0, 3, 36), (3, 4, 26), (2, 3, 51)],
        "sf-scr",
        {"pairs": [(2, 4), (0, 3)]},
        43,
    ),
    (
        [(0, 1, 2), (1, 2, 1), (2, 3, 1), (1, 4, 1), (2, 5, 1), (5, 6, 3)],
        "ppc",
        {"sources": [0, 4], "targets": [2, 6]},
        8,
    ),
]


@pytest.mark.parametrize("algorithm", ["shell", "shell-sequential"])
@pytest.mark.parametrize("sssp", ["exact", "approximate"])
@pytest.mark.parametrize(("edges", "kind", "keys", "optimum"), AS_PRINTED_FAILS)
def test_instances_on_which_the_printed_algorithm_fails(
    algorithm, sssp, edges, kind, keys, optimum
):
    case = Case(len(weighted(edges)), edges, kind, keys)
    assert case.optimum() == optimum
    for epsilon in (0.5, 1.0):
        result = case.solve(algorithm=algorithm, sssp=sssp, epsilon=epsilon)
        case.assert_feasible(result)
        assert_certified(result, optimum, epsilon)


@pytest.mark.parametrize("epsilon", [0.001, 0.1, 0.5, 1.0, 30.0])
@pytest.mark.parametrize("sssp", ["exact", "approximate"])
def test_epsilon_is_shared_out_within_the_guarantee(epsilon, sssp):
    accuracy = Accuracy.of(Options(epsilon=epsilon, sssp=sssp))
    assert accuracy.growth > 0
    assert 2 * accuracy.stretch * (1 + accuracy.growth) ** 2 <= 2 + epsilon


def test_small_published_instances(data):
    with (data / "optima.csv").open() as file:
        rows = [
            r for r in csv.DictReader(file) if int(r["edges"]) <= 300 and "cover" not in r["file"]
        ]
    assert len(rows) > 20
    for row in rows:
        result = congest_sim.run(data / row["file"], {"engine": "compiled"})
        assert result.verified, row["file"]
        assert_certified(result, float(row["optimum"]), 0.5)


@settings(max_examples=60)
@given(cases(most_nodes=30))
def test_polish_never_raises_the_cost_and_leaves_no_spare_edge(case):
    plain = case.solve(algorithm="shell", engine="compiled")
    polished = case.solve(algorithm="shell", engine="compiled", polish=True)
    assert polished.cost <= plain.cost
    assert "polish" not in [step["name"] for step in plain.steps]
    for spare in polished.edges if case.kind != "fpc" else ():
        rest = weighted([(a, b, 1) for a, b in polished.edges if (a, b) != spare], range(case.n))
        assert case.extra_cost(list(nx.connected_components(rest))) is None


@pytest.mark.parametrize("kind", STEINER_KINDS[1:])
def test_every_form_of_input_gives_the_same_forest(kind):
    scenario = {"graph": {"family": "geometric", "n": 300}, "engine": "compiled"}
    demands = {"random": 12, "group_size": 9}
    expected = congest_sim.run(
        {**scenario, "algorithm": "shell-sequential", "problem": {"kind": "sf-ic", **demands}}
    )
    result = congest_sim.run({**scenario, "problem": {"kind": kind, **demands}})
    assert result.solution == expected.solution


def test_the_virtual_node_of_facility_placement_is_no_shortcut():
    result = solve(nx.path_graph(60), "fpc", clients=[0, 1, 59], opening_costs=3)
    assert (result.graph["n"], result.graph["diameter"]) == (60, 59)
    assert result.cost == 7
    assert min(step["rounds"] for step in result.steps if step["name"] == "evaluate") >= 59


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_a_users_own_proper_function(engine):
    """Trees of a multiple of three nodes, on a path whose every third edge is heavy."""
    graph = weighted([(v, v + 1, 50 if v % 3 == 2 else 1) for v in range(8)])
    triples = ProperFunction(dict.fromkeys(graph, 1), add, lambda size: size % 3 != 0)
    result = solve(graph, triples, engine=engine)
    assert result.edges == [(0, 1), (1, 2), (3, 4), (4, 5), (6, 7), (7, 8)]


def test_a_polished_even_forest_is_a_t_join():
    graph, odd = nx.grid_2d_graph(5, 5), [(0, 0), (0, 4), (2, 2), (4, 1)]
    parity = ProperFunction(dict.fromkeys(odd, 1), xor, lambda total: total == 1)
    for result in (
        solve(graph, parity, polish=True),
        solve(graph, "t-join", terminals=odd, polish=True),
    ):
        assert sorted(v for v, d in nx.Graph(result.edges).degree if d % 2) == odd


@pytest.mark.parametrize("family", ["wheel", "das-sarma"])
def test_steps_stay_far_below_n_rounds_on_hard_graphs(family):
    """Ten times the nodes should take about √10 times the rounds, and far less than 10 times."""

    def worst_phase(n):
        scenario = {"graph": {"family": family, "n": n}, "problem": {"random": 2}}
        result = congest_sim.run(scenario, {"engine": "compiled", "problem.kind": "steiner-tree"})
        entries = result.ledger.entries.items()
        return max(cost.rounds for (_, step), cost in entries if step in ("root-paths", "evaluate"))

    assert worst_phase(10_000) < 6 * worst_phase(1_000)


def test_the_rounds_on_a_grid_stay_within_800_times_root_n_plus_d():
    graph = {"family": "grid", "n": 1000, "weights": [1, 100]}
    result = congest_sim.run(
        {"graph": graph, "problem": {"kind": "sf-scr", "random": 32}, "engine": "compiled"}
    )
    assert (
        result.rounds == sum(step["rounds"] for step in result.steps) < 800 * result.sqrt_n_plus_d
    )
    assert result.max_message_bits < result.bandwidth_bits
