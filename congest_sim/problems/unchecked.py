"""No problem at all: a program runs, and its final state is the result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..engine.network import Network
from ..errors import InputError
from .base import Problem, Solution
from .keys import Keys


class Unchecked(Problem):
    kind = "none"
    summary = "No checker, for trying out a program. One node is told that it is the source."
    keys = ("source",)

    def __init__(self, keys: Keys) -> None:
        super().__init__(keys)
        self.source = keys.node("source", keys.given["source"]) if "source" in keys else 0
        keys.note("The run is held to the model's rules, but no problem.kind checks its answer.")

    def tell(self, net: Network) -> dict[str, Any]:
        return {"source": net.tell(np.arange(self.graph.n) == self.source)}

    def check(self, solution: Solution) -> None:
        """Every answer is right."""

    def describe(self, solution: Solution) -> dict[str, Any]:
        described: dict[str, Any] = {}
        if solution.values is not None:
            described["values"] = dict(
                zip(self.graph.labels, solution.values.tolist(), strict=True)
            )
        if (edges := solution.edges) is not None:
            ends = self.labels(self.graph.u[edges]), self.labels(self.graph.v[edges])
            described["edges"] = list(zip(*ends, strict=True))
        return described

    def read(self, saved: Mapping[str, Any]) -> Solution:
        raise InputError("it was run without a problem, so there is nothing to verify.")


PROBLEMS = (Unchecked,)
