"""Chooses the back end for a run, and hands it the stages."""

from contextlib import suppress
from dataclasses import dataclass

from ..graphs import Graph
from .compiled.backend import CompiledBackend, Kernels
from .compiled.cache import NotCompilable, cache_folder
from .python_backend import PythonBackend
from .settings import Settings
from .stage import Backend, Outcome, Plan
from .wiring import Wiring

# Rough costs, in units of the time that the `python` back end takes for one message.
LOAD_KERNELS = 40_000
START_NUMBA = 1_000_000
COMPILE_PROGRAM = 400_000


@dataclass(frozen=True)
class Workload:
    """What `auto` needs to know of an algorithm: about how much work it is per node and edge, in
    messages, and how many programs it uses."""

    name: str = ""
    work_per_edge: int = 10
    programs: int = 1


class Engine:
    """The back end of one run, which may span several components."""

    def __init__(self, settings: Settings, graph: Graph, workload: Workload | None = None) -> None:
        self._workload = workload or Workload()
        self._observer = settings.observer
        self._may_fall_back = settings.engine == "auto"
        self._kernels = Kernels(settings.observer.compiling)
        self._backend: tuple[Wiring, Backend] | None = None
        self.name = self._faster(graph) if settings.engine == "auto" else settings.engine

    @property
    def compile_seconds(self) -> float:
        return self._kernels.seconds

    def _faster(self, graph: Graph) -> str:
        work = self._workload.work_per_edge * (graph.n + graph.m)
        if work <= LOAD_KERNELS:
            return "python"
        cold = START_NUMBA + COMPILE_PROGRAM * self._workload.programs
        warm = self._workload.name and (cache_folder() / f"{self._workload.name}.warm").exists()
        return "compiled" if warm or work > cold else "python"

    def run(self, plan: Plan) -> Outcome:
        try:
            return self._backend_for(plan.wiring).run(plan)
        except NotCompilable as error:
            if not self._may_fall_back:
                raise
            self._observer.note(f"{error.reason} Running on the python engine instead.")
            self.name, self._backend = "python", None
            return self.run(plan)

    def _backend_for(self, wiring: Wiring) -> Backend:
        if self._backend is None or self._backend[0] is not wiring:
            compiled = self.name == "compiled"
            backend = CompiledBackend(wiring, self._kernels) if compiled else PythonBackend(wiring)
            self._backend = wiring, backend
        return self._backend[1]

    def finish(self) -> None:
        """Free the buffers, and leave word for `auto` that this algorithm is in the cache."""
        self._backend = None
        if self.name == "compiled" and self._workload.name:
            with suppress(OSError):
                (cache_folder() / f"{self._workload.name}.warm").touch()
