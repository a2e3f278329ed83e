import json

import pytest


@pytest.fixture
def verdict(scenario, sim, result_of, tmp_path):
    """Runs, lets `tamper` edit the saved result, and verifies it."""

    def verify(source, options="", tamper=lambda result: None):
        result = result_of(f"{source} {options}")
        tamper(result)
        (tmp_path / "r.json").write_text(json.dumps(result, indent=1), encoding="utf-16")
        return sim(f"verify {source} r.json")

    return verify


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--problem sf-cr",
        "--problem mst",
        "--problem bfs --set problem.source=4",
        "--problem sssp --set problem.sources=[2,5] --set problem.radius=2",
        "--problem fpc --set problem.opening_costs=2.5",
        "--problem ppc --set problem.sources=[1] --set problem.targets=[5]",
        "--problem aggregation --set problem.random=2 --seed 7",
        "--algorithm shell-sequential --weight unit",
    ],
)
def test_an_honest_result_passes(verdict, options):
    done = verdict("tree.stp", options)
    assert done.exit_code == 0, done.stderr


@pytest.mark.parametrize(
    ("options", "change", "words"),
    [
        ("", {"edges": [[1, 2], [2, 3]]}, "nodes 3 and 4 are not connected"),
        ("", {"edges": [[1, 2], [2, 3], [3, 4], [4, 1]], "cost": 16}, "a cycle"),
        ("", {"edges": [[1, 2], [2, 3], [3, 4], [2, 1]], "cost": 11}, "a repeated edge"),
        ("", {"edges": [[1, 3], [3, 4]]}, "no edge between 1 and 3"),
        ("", {"edges": [[1, 8]]}, "node 8 is not in the graph"),
        ("", {"cost": 6}, "costs 7, not 6"),
        ("", {"lower_bound": 7.5}, "no lower bound can exceed"),
        ("", {"lower_bound": 1}, "misses the guaranteed factor"),
        (
            "--problem mst",
            {"edges": [[1, 4], [2, 3], [3, 4], [4, 5]], "cost": 15},
            "lightest weighs 10",
        ),
        ("--problem fpc", {"facilities": [], "cost": None}, "connected to no open facility"),
        (
            "--problem bfs",
            {"values": dict.fromkeys("12345", 0)},
            "node 2 has depth 0, but it should be 1",
        ),
        ("--problem sssp", {"values": {"1": 0, "2": 4, "3": 5, "4": 9, "5": 12}}, "should be 7"),
        ("--problem aggregation", {"values": {"1": "x"}}, "not an integer"),
    ],
)
def test_a_tampered_result_exits_1(verdict, options, change, words):
    done = verdict("tree.stp", options, lambda result: result["solution"].update(change))
    assert done.exit_code == 1
    assert words in done.stderr


def test_a_result_cannot_pass_by_asking_less_of_itself(verdict):
    done = verdict("tree.stp", "--terminals 3,4")
    assert done.exit_code == 1
    assert "other demands" in done.stderr


def test_the_results_seed_draws_the_same_instance(scenario, verdict):
    scenario('kind = "sf-scr"\nrandom = 2', str([[v, v + 1, 0.25] for v in range(20)]))
    assert verdict("s.toml", "--seed 5").exit_code == 0
    assert verdict("s.toml", "--seed 5", lambda result: result.update(seed=6)).exit_code == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{"format": 1,', "cut short"),
        ("[1]", "not a result"),
        ('{"solution": {}}', "solution.edges"),
    ],
)
def test_what_is_no_result_exits_2(scenario, sim, tmp_path, text, words):
    (tmp_path / "r.json").write_text(text)
    done = sim("verify tree.stp r.json")
    assert done.exit_code == 2
    assert "r.json" in done.stderr
    assert words in done.stderr
