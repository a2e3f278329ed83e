"""From the user's weights to exact integers."""

from collections.abc import Callable

import numpy as np

from congest_sim.errors import InputError
from congest_sim.graphs.graph import Floats, Ints
from congest_sim.graphs.limits import MAX_TOTAL_WEIGHT

Locate = Callable[[int], str]
"""Names the place of the i-th edge, for an error message."""

_MAX_DECIMALS = 300


def check_weights(values: Floats, locate: Locate) -> None:
    bad = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(bad):
        value = values[bad[0]]
        fault = "is negative" if value < 0 else "is not a finite number"
        raise InputError(
            f"{locate(int(bad[0]))}: the weight {value:.15g} {fault}. Give a number, 0 or more."
        )


def to_integers(values: Floats, n: int, locate: Locate) -> tuple[Ints, int, list[str]]:
    """Weights times 10**decimals, the least such `decimals`, and a note if they had to be rounded.

    Floats lose nothing on the way: with n ≥ 2 every result is below 2**51, where scaling a float
    and rounding it recovers the digits of its shortest repr.
    """
    limit = (MAX_TOTAL_WEIGHT - 1) // n
    largest = float(values.max(initial=0))
    if round(largest) > limit:
        raise InputError(
            f"{locate(int(values.argmax()))}: the weight {largest:.17g} is too large. With "
            f"{n:,} nodes the limit is {limit:,}. Divide all weights by a common factor."
        )
    decimals = 0
    inexact = values[np.rint(values) != values]
    while len(inexact) and decimals < _MAX_DECIMALS:
        scale = 10.0 ** (decimals + 1)
        if round(largest * scale) > limit:
            break
        decimals += 1
        inexact = inexact[np.rint(inexact * scale) / scale != inexact]
    integers = np.rint(values * 10.0**decimals).astype(np.int64)
    notes = []
    if len(inexact):
        notes.append(f"Weights were rounded to {decimals} decimals, the most that fit {n:,} nodes.")
        if vanished := np.count_nonzero(values) - np.count_nonzero(integers):
            notes.append(f"Rounding made {vanished:,} of the weights 0.")
        while decimals and not (integers % 10).any():
            integers //= 10
            decimals -= 1
    return integers, decimals, notes
