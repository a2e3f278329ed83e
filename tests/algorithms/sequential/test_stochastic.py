import json

import pytest

from congest_sim import InputError, run, solve
from congest_sim.problems.base import WrongAnswer
from tests.cases import weighted

GRAPH = weighted([("a", "b", 1), ("b", "c", 1000), ("c", "d", 2)], "z")
LIKELY = {"probability": 0.75, "pairs": [["a", "b"]]}
RARE = {"probability": 0.25, "pairs": [["c", "d"]]}


def plan(scenarios=(LIKELY, RARE), sigma=2, **more):
    return solve(GRAPH, "sf-stochastic", scenarios=scenarios, sigma=sigma, **more)


def test_the_optimum_buys_now_what_is_likelier_than_one_in_sigma():
    result = plan(algorithm="exact")
    assert (result.edges, result.first_stage_cost) == ([("a", "b")], 1)
    assert [stage["cost"] for stage in result.second_stage] == [0, 4]
    assert result.cost == result.expected_cost == 1 + 0.25 * 4


def test_the_first_stage_serves_the_scenarios_drawn():
    # ⌈1.5⌉ = 2 draws: both likely (9/16), both rare (1/16) or one of each (6/16).
    firsts = [plan(sigma=1.5, seed=seed).first_stage_cost for seed in range(160)]
    assert [firsts.count(cost) for cost in (1, 2, 3)] == pytest.approx([90, 10, 60], abs=15)
    assert plan(sigma=1.5, seed=7).first_stage_cost == firsts[7]


def test_a_large_sigma_buys_everything_now():
    assert plan(sigma=10**6).cost == 3


def test_plain_pairs_become_equally_likely_scenarios():
    result = solve(
        GRAPH, "sf-stochastic", pairs=[["a", "b"], ["c", "d"]], sigma=1, algorithm="exact"
    )
    assert (result.cost, len(result.second_stage)) == (1.5, 2)


def test_the_bundled_scenarios_run():
    assert run("stochastic-backbone").verified
    assert run("node-weighted-grid").verified


def test_a_saved_plan_is_checked_in_every_scenario():
    result = plan(algorithm="exact")
    problem, saved = result.posed, json.loads(result.to_json())["solution"]
    problem.check(problem.read(saved))
    saved["second_stage"][1]["edges"] = []
    with pytest.raises(WrongAnswer, match="in scenario 2, nodes c and d are not connected"):
        problem.read(saved)
    with pytest.raises(WrongAnswer, match="2 scenarios, but 0 second stages"):
        problem.read(saved | {"second_stage": []})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sigma": 0.5}, "problem.sigma: 0.5 is not a number from 1"),
        ({"sigma": float("nan")}, "problem.sigma: nan"),
        ({"scenarios": []}, "add up to 0"),
        ({"scenarios": [LIKELY]}, "add up to 0.75"),
        ({"scenarios": 3}, "problem.scenarios: 3 is not a list"),
        ({"scenarios": [[1, 2]]}, "item 1: this is not a table"),
        ({"scenarios": [LIKELY, {"pairs": []}]}, "item 2: give a probability"),
        ({"scenarios": [LIKELY | {"probability": -1}]}, "item 1: the probability -1"),
        ({"scenarios": [{"probabilty": 1, "pairs": []}]}, "Did you mean 'probability'"),
        ({"scenarios": [LIKELY, RARE | {"pairs": [["a", "q"]]}]}, "item 2: pairs: node 'q'"),
        ({"scenarios": [LIKELY, RARE | {"pairs": [["a", "z"]]}]}, "item 2: .* cannot be joined"),
        ({"pairs": [["a", "b"]]}, "problem.pairs: problem.scenarios is given as well"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        plan(**keys)
