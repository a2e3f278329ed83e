import json

import pytest

STP = """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 5
Edges 5
E 1 2 4
E 2 3 1
E 3 4 2
E 1 4 9
E 4 5 3
END
SECTION Terminals
Terminals 3
T 1
T 3
T 4
END
EOF
"""


@pytest.fixture
def scenario(sim, tmp_path):
    """Writes s.toml from its [problem] and its edges, and tree.stp beside it."""
    (tmp_path / "tree.stp").write_text(STP)

    def write(problem, edges='[["a", "b", 3], ["b", "c", 1.5], ["a", "c", 7]]', top="", graph=""):
        text = f"{top}\n[graph]\nedges = {edges}\n{graph}\n[problem]\n{problem}\n"
        (tmp_path / "s.toml").write_text(text, encoding="utf-8")

    return write


@pytest.fixture
def result_of(sim):
    def run(arguments):
        done = sim(f"run {arguments} --json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return run
