"""Files saved in each format keep working. Never regenerate them: add a folder for a new format."""

import csv
import json
import shutil
from pathlib import Path

import pytest


@pytest.fixture(params=sorted((Path(__file__).parent / "saved").iterdir()), ids=lambda x: x.name)
def saved(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_a_saved_result_verifies_and_runs_again(saved, sim):
    assert sim("verify scenario.toml result.json").exit_code == 0
    assert json.loads(sim("run result.json --json").stdout)["solution"]["cost"] == 5.5


def test_a_saved_sweep_is_redrawn_with_all_its_rows(saved, sim):
    (saved / "sweep" / "results.csv").unlink()
    assert sim("plot sweep").exit_code == 0
    with (saved / "sweep" / "results.csv").open(encoding="utf-8-sig") as table:
        assert [row["cost"] for row in csv.DictReader(table)] == ["5.5", "5.5"]
