"""One compilation of one program, and the types of its values and messages."""

import inspect
from collections.abc import Callable
from typing import Any

from numba import types

from ...model.program import Program, row_types, schema_of
from .handles import Code, Handle, Method, Operation, Value, is_exact
from .pipeline import compile_for, inlined

INT, BOOL, NONE = types.int64, types.boolean, types.none
SCALARS = {int: INT, bool: BOOL, float: types.float64}


class Unit:
    """One compilation of one program: its methods so far, and the fields that they write."""

    def __init__(self, program: type[Program]) -> None:
        self.program = program
        self.schema = schema_of(program)
        self.written: set[str] = set()
        self.dispatchers: dict[Callable[..., Any], Any] = {}

    def method(self, owner: Handle, function: Callable[..., Any]) -> Method:
        """A method that is written in Python."""
        if function not in self.dispatchers:
            self.dispatchers[function] = inlined(function)

        def resolve(*kinds: Any) -> Operation:
            result = compile_for(self.dispatchers[function], owner, *kinds)
            return Operation(
                result.signature.return_type,
                kinds,
                lambda code, *values: code.call_compiled(result, [code.ctx, *values]),
            )

        return Method(parameters_of(function), resolve)

    def tag(self, message: Any) -> int:
        if message not in self.schema.messages:
            raise TypeError(f"{message} is not a message in the annotation of on_round's inbox")
        return self.schema.messages.index(message)


def parameters_of(function: Callable[..., Any]) -> inspect.Signature:
    return inspect.Signature(list(inspect.signature(function).parameters.values())[1:])


def fixed_method(like: Callable[..., Any], operation: Operation) -> Method:
    """A method with the parameters of `like` that always does the same."""

    def resolve(*kinds: Any) -> Operation:
        if not all(map(is_exact, kinds, operation.parameters)):
            raise TypeError(f"{like.__name__} takes integers")
        return operation

    return Method(parameters_of(like), resolve)


def handle_to(handle: Any) -> Operation:
    return Operation(handle, (), lambda code: code.ctx)


def row_type(item: Any) -> Any:
    if item is int:
        return INT
    return types.BaseTuple.from_types([SCALARS[kind] for kind in row_types(item)], item)


def read_row(code: Code, kind: Any, address: Value, skip: int = 0) -> Value:
    if kind == INT:
        return code.load(address, skip)
    values = [code.cast(code.load(address, skip + i), INT, part) for i, part in enumerate(kind)]
    return code.context.make_tuple(code.builder, kind, values)


def row_words(code: Code, kind: Any, row: Value) -> list[Value]:
    if not isinstance(kind, types.BaseTuple):
        return [code.cast(row, kind, INT)]
    return [code.cast(code.builder.extract_value(row, i), part, INT) for i, part in enumerate(kind)]


def expect_row(kind: Any, item: Any) -> None:
    parts = kind if isinstance(kind, types.BaseTuple) else [kind]
    if getattr(kind, "instance_class", int) is not item or not all(is_exact(x, INT) for x in parts):
        raise TypeError(f"expected a {item.__name__} of integers, not {kind}")
