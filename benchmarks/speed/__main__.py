import json
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import click

from congest_sim.report.terminal import note, show, table

from .contenders import CONTENDERS
from .timing import Measured, measure, ratio_to_c
from .workloads import WORKLOADS, Workload

SMALL = 10_000  # The simulators that visit every node in every round are compared at this size.
CHECKED = 400


def measure_pydistsim(python: str, workload: Workload, repeats: int) -> Measured:
    graph = workload.graph(SMALL)
    given = json.dumps([graph.n, list(zip(graph.u.tolist(), graph.v.tolist(), strict=True))])
    command = [python, str(Path(__file__).with_name("pydistsim_flood.py"))]
    outputs = [subprocess.check_output(command, input=given, text=True) for _ in range(repeats)]
    return sorted(Measured(*json.loads(output)) for output in outputs)[repeats // 2]


def report(title: str, results: dict[str, Measured]) -> None:
    if len({result.messages for result in results.values()}) != 1:
        raise click.ClickException(f"{title}: the numbers of messages differ: {results}")
    ours = results["compiled"]
    rows = [
        (name, round(r.rate), f"{ours.rate / r.rate:,.2f}", r.peak_kib >> 10)
        for name, r in results.items()
    ]
    headings = [f"{title}, {ours.messages:,} messages", "messages/s", "compiled ÷ this", "peak MiB"]
    show(table(headings, rows))
    if {"python", "dict loop"} <= results.keys():
        show(f"python ÷ dict loop: {results['python'].rate / results['dict loop'].rate:.2f}")
    show("")


@click.command()
@click.option("--repeats", default=3, help="Take the median of at least this many runs.")
@click.option("--only", multiple=True, type=click.Choice(list(CONTENDERS)), help="Beside compiled.")
@click.option("--pydistsim", metavar="PYTHON", help="A Python that has PyDistSim installed.")
def main(repeats: int, only: tuple[str, ...], pydistsim: str | None) -> None:
    """Time every contender on every workload, each in a process of its own."""
    names = [name for name in CONTENDERS if not only or name in ("compiled", *only)]
    if "C" in names and not shutil.which("cc"):
        note("C is skipped: there is no compiler called cc.")
        names.remove("C")
    if not pydistsim:
        note("PyDistSim is skipped. Install it in an environment of its own, and pass --pydistsim.")
    slow = [name for name in names if name.startswith("SimPy")]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for workload in WORKLOADS:
            graph = workload.graph(CHECKED)
            digests = {name: CONTENDERS[name](workload.rule, graph)(True) for name in names}
            if len(set(digests.values())) != 1:
                raise click.ClickException(f"{workload.title}: the messages differ: {digests}")
            sizes = {workload.n: [name for name in names if name not in slow]}
            for n, chosen in (sizes | ({SMALL: ["compiled", *slow]} if slow else {})).items():
                results = {
                    x: pool.submit(measure, x, workload, n, repeats).result() for x in chosen
                }
                if pydistsim and n == SMALL and workload.rule == "flood":
                    results["PyDistSim"] = measure_pydistsim(pydistsim, workload, repeats)
                report(f"{workload.title}, n = {n:,}", results)
            if "C" in names:
                ratio = pool.submit(ratio_to_c, workload).result()
                show(f"{workload.title}, taking turns: compiled ÷ C = {ratio:.2f}\n")


if __name__ == "__main__":
    main()
