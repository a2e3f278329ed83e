"""A scenario made concrete: its graph built, its problem read and its algorithm found."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..algorithm import Algorithm
from ..engine.wiring import Array
from ..errors import InputError, suggest
from ..graphs import Instance, from_edges, generate, load_topology, read_file
from ..problems import problem_class
from ..problems.base import Problem
from ..problems.demands import FORMS, form_in_file
from ..problems.keys import Keys
from .registry import algorithms_for, find_algorithm
from .scenario import Scenario
from .user_code import load_object

Note = Callable[[str], None]

_KIND_BY_KEY = {
    "node_costs": "node-weighted",
    "clients": "fpc",
    "opening_costs": "fpc",
    "targets": "ppc",
    "function": "proper",
    "parts": "aggregation",
    "source": "bfs",
    "sources": "sssp",
    "terminals": "steiner-tree",
    "pairs": "sf-scr",
    "groups": "sf-ic",
}


@dataclass(frozen=True)
class Job:
    """`scenario` names the algorithm and the kind even if the user did not. `cut` is per node."""

    scenario: Scenario
    problem: Problem
    algorithm: Algorithm
    cut: Array | None
    notes: list[str]
    load_seconds: float


def prepare(scenario: Scenario, note: Note, instance: Instance | None = None) -> Job:
    """Pass `instance` if the scenario's graph is already built."""
    started = time.perf_counter()
    notes: list[str] = []

    def keep(text: str) -> None:
        notes.append(text)
        note(text)

    named = find_algorithm(scenario.algorithm) if scenario.algorithm else None
    if scenario.problem.kind:
        problem_class(scenario.problem.kind)  # A mistyped name fails before a long read.
    instance = instance or build_graph(scenario)
    for text in instance.notes:
        keep(text)
    kind = choose_kind(scenario, instance, named)
    algorithm = named or algorithms_for(kind)[0]
    if kind not in algorithm.kinds:
        raise InputError(
            f"algorithm: {algorithm.name} does not solve {kind}. Use one that does "
            f"({', '.join(a.name for a in algorithms_for(kind))}), or another problem "
            f"({', '.join(algorithm.kinds)})."
        )
    problem = build_problem(scenario, instance, kind, keep)
    if algorithm.requires:
        algorithm.requires(problem)
    section = scenario.problem.model_copy(update={"kind": kind})
    resolved = scenario.model_copy(update={"algorithm": algorithm.name, "problem": section})
    cut = _read_cut(scenario, problem)
    return Job(resolved, problem, algorithm, cut, notes, time.perf_counter() - started)


def build_graph(scenario: Scenario) -> Instance:
    graph = scenario.graph
    if graph.family is not None:
        parameters = graph.model_extra or {}
        if "seed" in parameters:
            raise InputError("unknown key graph.seed. Put seed at the top, above the first table.")
        return generate(graph.family, graph.n or 0, scenario.seed, graph.weights, **parameters)
    if graph.file is not None:
        return read_file(graph.file, graph.weight)
    if graph.topology is not None:
        return load_topology(graph.topology, graph.weight)
    return from_edges(graph.edges or [], graph.nodes or [])


def natural_kind(scenario: Scenario, instance: Instance) -> str | None:
    """The kind that the scenario names, or that its keys or its graph's demands stand for."""
    present = [*scenario.problem.keys]
    if not {*present} & {*_KIND_BY_KEY}:
        present = [form_in_file(instance) or ""]
    if instance.node_costs is not None and {*present} & {*FORMS}:
        present.append("node_costs")
    by_key = (kind for key, kind in _KIND_BY_KEY.items() if key in present)
    return scenario.problem.kind or next(by_key, None)


def choose_kind(scenario: Scenario, instance: Instance, algorithm: Algorithm | None) -> str:
    kind = natural_kind(scenario, instance)
    if algorithm and not scenario.problem.kind and kind not in algorithm.kinds:
        return algorithm.kinds[0]
    if kind is None:
        raise InputError(
            f"{scenario.graph.file or 'the graph'} comes with no demands, and problem.kind is not "
            "set. Name a problem, as in --problem mst, or give demands, as in --terminals a,b,c."
        )
    return kind


def build_problem(scenario: Scenario, instance: Instance, kind: str, note: Note) -> Problem:
    cls, given = problem_class(kind), scenario.problem.keys
    for key in given:
        if key not in cls.keys:
            hint = suggest(key, ["kind", *cls.keys])
            raise InputError(f"unknown key problem.{key} for {kind}. {hint}")
    if isinstance(given.get("function"), str):
        given["function"] = load_object(given["function"], "problem.function")
    file = Path(scenario.graph.file) if scenario.graph.file else None
    return cls(Keys(given, instance, scenario.seed, note, file))


def _read_cut(scenario: Scenario, problem: Problem) -> Array | None:
    if scenario.model.cut is None:
        return None
    inside = np.zeros(problem.graph.n, np.bool_)
    try:
        inside[[problem.graph.index(label) for label in scenario.model.cut]] = True
    except InputError as error:
        raise InputError(f"model.cut: {error}") from None
    return inside
