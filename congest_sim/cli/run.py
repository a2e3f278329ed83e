"""congest-sim run"""

from pathlib import Path

import click

from ..errors import RunError
from ..experiments.job import prepare
from ..experiments.runner import execute
from ..report.summary import summary
from ..report.terminal import TerminalObserver, show
from .options import Choice, json_option, scenario_options


@click.command("run")
@scenario_options()
@json_option
@click.option("--digest", is_flag=True, help="Hash every message with its round and edge.")
@click.option("--out", metavar="DIR", type=Path, help="Save the result, ledger and plots here.")
def command(choice: Choice, as_json: bool, digest: bool, out: Path | None) -> None:
    """Run an algorithm and check its answer.

    INPUT is a scenario file, a bundled scenario's name, a graph file or a saved result.
    """
    with TerminalObserver() as observer:
        job = prepare(choice.scenario(), observer.note)
        if out:
            out.mkdir(parents=True, exist_ok=True)  # An unusable folder fails before the run.
        result = execute(job, observer, digest, count_load=out is not None)
    if as_json:
        click.echo(result.to_json())
    else:
        show(summary(result.data))
    if out:
        from ..report.run_folder import save_run

        save_run(result, out)
    if not result.verified:
        raise RunError(f"the answer is wrong: {result.error}")
