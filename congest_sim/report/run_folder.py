"""The folder that `run --out` writes."""

from pathlib import Path

from ..experiments.result import Result


def save_run(result: Result, folder: Path) -> None:
    result.save(folder / "result.json")
