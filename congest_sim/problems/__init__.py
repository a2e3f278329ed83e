"""The problems: each one's input, what each node is told of it, and its checker.

A module of this package adds problems by listing their classes in its own `PROBLEMS`.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from ..errors import InputError, suggest
from .base import Problem


@cache
def problem_kinds() -> dict[str, type[Problem]]:
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    found = {cls.kind: cls for module in modules for cls in getattr(module, "PROBLEMS", ())}
    return dict(sorted(found.items()))


def problem_class(kind: str) -> type[Problem]:
    kinds = problem_kinds()
    if kind not in kinds:
        raise InputError(f"problem.kind: there is no problem '{kind}'. {suggest(kind, kinds)}")
    return kinds[kind]
