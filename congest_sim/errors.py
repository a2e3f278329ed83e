"""The two ways a run can go wrong, and help for wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input is bad or infeasible. The message names the place and the remedy. Exit status 2."""


class RunError(RuntimeError):
    """The run failed: it broke the model, reached the round limit or crashed. Exit status 1."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to a mistyped word, or else lists the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6):
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    return f"Choose from: {', '.join(names[:20])}{', …' if len(names) > 20 else '.'}"
