"""A mixed integer program, written a block of rows at a time and solved by HiGHS."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from congest_sim import RunError
from congest_sim.engine.wiring import Array

from .highs import minimise

MOST_VARIABLES = 1_000_000  # Beyond this HiGHS needs gigabytes, and gets nowhere.
_TOLERANCE = 1e-6  # HiGHS's own, for what counts as an integer


class TooLarge(Exception):
    """The program would have more than MOST_VARIABLES."""


@dataclass(frozen=True)
class Answer:
    """The best `values` found, if any, and a `bound` on the optimum. `finished` if they meet."""

    values: Array | None
    bound: float
    finished: bool


class IntegerProgram:
    """Minimises over variables from 0 to an upper limit. Variables and rows are index arrays."""

    def __init__(self) -> None:
        self._columns: list[Array] = []  # blocks of (cost, upper limit, is integer)
        self._limits: list[Array] = []  # blocks of (low, high)
        self._entries: list[list[Array]] = []  # blocks of (row, variable, factor)
        self._width = self._height = 0

    def variables(
        self, count: int, cost: ArrayLike = 0, upper: ArrayLike = 1, integer: bool = False
    ) -> Array:
        if self._width + count > MOST_VARIABLES:
            raise TooLarge
        self._columns.append(_block(count, cost, upper, integer))
        self._width += count
        return np.arange(self._width - count, self._width)

    def choices(self, cost: Array) -> Array:
        """A variable that is 0 or 1 for each cost."""
        return self.variables(len(cost), cost, integer=True)

    def rows(self, count: int, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Array:
        """Empty sums with these limits, for `add` to fill."""
        self._limits.append(_block(count, low, high))
        self._height += count
        return np.arange(self._height - count, self._height)

    def add(self, rows: ArrayLike, variables: ArrayLike, factor: ArrayLike = 1) -> None:
        self._entries.append([x.ravel() for x in np.broadcast_arrays(rows, variables, factor)])

    def at_most(self, small: list[Array], large: list[Array]) -> None:
        """Place by place, the sum of the `small` variables is at most that of the `large`."""
        rows = self.rows(len(large[0]), high=0)
        for side, sign in ((small, 1), (large, -1)):
            for variables in side:
                self.add(rows, variables, sign)

    def solve(self, deadline: float) -> Answer:
        """Solve the relaxation, which is often integral, and branch only if it is not.

        That also leaves a bound at the deadline: SciPy gives none without an integer solution.
        """
        integer = np.concatenate(self._columns, axis=1)[2] > 0
        relaxed = self._highs(None, deadline)
        if relaxed is None or relaxed.status != 0:
            return Answer(None, 0, False)
        if np.abs(relaxed.x - relaxed.x.round())[integer].max(initial=0) < _TOLERANCE:
            return Answer(relaxed.x, relaxed.fun, True)
        found = self._highs(integer, deadline)
        if found is None or found.x is None:
            return Answer(None, relaxed.fun, False)
        return Answer(found.x, max(relaxed.fun, found.mip_dual_bound), found.status == 0)

    def _highs(self, integer: Array | None, deadline: float) -> Any:
        from scipy.sparse import csc_array

        cost, upper, _ = np.concatenate(self._columns, axis=1)
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        places = rows.astype(np.int32), variables.astype(np.int32)
        matrix = csc_array((factors.astype(np.float64), places), (self._height, self._width))
        constraints = matrix, *np.concatenate(self._limits, axis=1)
        arguments = {"c": cost, "bounds": (0, upper), "constraints": constraints}
        try:
            return minimise(arguments | {"integrality": integer}, deadline)
        except ChildProcessError as error:
            raise RunError(
                f"HiGHS ended without an answer ({error}), perhaps for lack of memory. Use a "
                "smaller input, or gw."
            ) from None


def _block(count: int, *fields: ArrayLike) -> Array:
    return np.array([np.broadcast_to(field, count) for field in fields], np.float64)
