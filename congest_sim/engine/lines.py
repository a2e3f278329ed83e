"""Finds the line of a user's file that a message should point to."""

import inspect
import re
from contextlib import suppress
from typing import Any


def find_line(owner: Any, pattern: str) -> str:
    """The first match in a class, or else in the owner's file, as " (file, line 3)". Or nothing."""
    with suppress(OSError, TypeError):
        is_class = isinstance(owner, type)
        lines, first = inspect.getsourcelines(owner) if is_class else (_file_of(owner), 1)
        for number, line in enumerate(lines, first):
            if re.search(pattern, line):
                return f" ({inspect.getfile(owner)}, line {number})"
    return ""


def with_line(reason: str, program: type) -> str:
    """Why a program cannot be compiled, with the likeliest line if the compiler named none."""
    if re.search(r"\bline \d", reason):
        return reason
    field = re.search(rf"(?:its field |\b{program.__name__}\.)(\w+)", reason)
    patterns = [rf"^\s+{field[1]}\s*[:=]" if field else r"\b(print|breakpoint)\(", r"\bclass\b"]
    places = (find_line(cls, pattern) for pattern in patterns for cls in program.__mro__[:-2])
    return f"{reason.removesuffix('.')}{next(filter(None, places), '')}."


def _file_of(owner: Any) -> list[str]:
    return inspect.findsource(owner)[0]
