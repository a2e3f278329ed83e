"""Everything that a program's machine code depends on.

Numba's own cache does not notice an edited helper or constant, so code is cached under a hash of
the functions themselves and of all that they refer to.
"""

import hashlib
import inspect
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from ...model.message import Message
from ...model.program import Program, schema_of


class Sources:
    """The hash of a program or function, and the plain functions that it may call."""

    def __init__(self, root: object) -> None:
        self.helpers: list[FunctionType] = []
        self._hash = hashlib.sha256()
        self._seen: set[int] = set()
        self._visit(root)
        self.digest = self._hash.hexdigest()

    def _add(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode())

    def _visit(self, value: Any, names: frozenset[str] = frozenset()) -> None:
        """`names` are the attributes that the code referring to `value` may look up on it."""
        if isinstance(value, FunctionType):
            if self._is_new(value):
                self.helpers.append(value)
                self._visit_function(value)
        elif isinstance(value, type) and issubclass(value, Program):
            if self._is_new(value):
                self._visit_program(value)
        elif isinstance(value, type) and hasattr(value, "_fields"):
            self._add(value.__name__, value._fields, getattr(value, "_field_defaults", None))
            self._add(inspect.get_annotations(value))
        elif isinstance(value, ModuleType | type):
            self._add(value.__name__)
            for name in sorted(names & vars(value).keys()):
                if (member := vars(value)[name]) is not value:
                    self._visit(member, names - {name})
        elif isinstance(value, tuple):
            self._add(type(value).__name__, len(value))
            for item in value:
                self._visit(item, names)
        elif isinstance(value, frozenset):
            self._add(sorted(map(repr, value)))
        elif hasattr(value, "py_func"):
            self._visit(value.py_func)
        elif hasattr(value, "tobytes"):
            self._add(getattr(value, "dtype", None), getattr(value, "shape", None), value.tobytes())
        else:
            self._add(value)

    def _is_new(self, value: Any) -> bool:
        self._add(value.__qualname__)
        new = id(value) not in self._seen
        self._seen.add(id(value))
        return new

    def _visit_program(self, program: type[Program]) -> None:
        schema = schema_of(program)
        for field in schema.fields:
            self._add(field.name, field.shape)
            self._visit(field.item)
        messages: tuple[type[Message], ...] = schema.messages
        self._visit(messages)
        for name, method in inspect.getmembers(program, inspect.isfunction):
            if not name.startswith("__"):
                self._add(name)
                self._visit_function(method)

    def _visit_function(self, function: FunctionType) -> None:
        codes = list(_nested(function.__code__))
        names = frozenset(name for code in codes for name in code.co_names)
        for code in codes:
            self._add(code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable)
            self._visit(tuple(x for x in code.co_consts if not isinstance(x, CodeType)))
        self._visit((function.__defaults__, tuple((function.__kwdefaults__ or {}).items())))
        self._visit(tuple(cell.cell_contents for cell in function.__closure__ or ()), names)
        for name in sorted(names & function.__globals__.keys()):
            self._add(name)
            self._visit(function.__globals__[name], names)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
