"""What a node's fields and containers compile to."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from ...model.program import Field, Shape
from . import layout as L
from . import pool, runtime
from .handles import I64, Code, Handle, Method, Operation, Sequence, Value
from .memory import emit_prefetch
from .unit import (
    BOOL,
    INT,
    NONE,
    SCALARS,
    Unit,
    expect_row,
    fixed_method,
    parameters_of,
    read_row,
    row_type,
    row_words,
)


class FieldView(Handle):
    """A field of the node's state."""

    def __init__(self, unit: Unit, field: Field) -> None:
        self.unit, self.field = unit, field
        self.offset = L.field_offset(unit.schema.fields.index(field))
        super().__init__(f"{unit.program.__name__}.{field.name}", unit, field.name)

    def read(self, code: Code, index: Value) -> Value:
        index = code.builder.and_(index, code.word(self.offset + 1))
        return code.load(code.word(self.offset), index, SCALARS[self.field.item])

    def prefetch(self, code: Code, index: Value) -> None:
        index = code.builder.and_(index, code.word(self.offset + 1))
        pointer = code.pointer(code.word(self.offset), index, SCALARS[self.field.item])
        emit_prefetch(code.builder, code.builder.ptrtoint(pointer, I64))

    def write(self, code: Code, index: Value, value: Value) -> None:
        self.unit.written.add(self.field.name)
        code.store(code.word(self.offset), index, value, SCALARS[self.field.item])

    def cell(self, code: Code) -> Value:
        address = code.pointer(code.word(self.offset), code.word(L.POSITION))
        return code.builder.ptrtoint(address, I64)


def _sum(values: Any) -> Any:
    total = 0
    for value in values:
        total += value
    return total


def _any(values: Any) -> bool:
    for value in values:  # noqa: SIM110
        if value:
            return True
    return False


def _all(values: Any) -> bool:
    for value in values:  # noqa: SIM110
        if not value:
            return False
    return True


_FOLDS: dict[object, Callable[[Any], Any]] = {sum: _sum, any: _any, all: _all}


class PortsView(FieldView, Sequence):
    @property
    def item(self) -> Any:
        return SCALARS[self.field.item]

    def length(self, code: Code) -> Value:
        return code.word(L.DEGREE)

    def fetch(self, code: Code, index: Value) -> Value:
        return self.read(code, code.call(runtime.list_arc, code.ctx, index))

    def assign(self, code: Code, index: Value, value: Value) -> None:
        self.write(code, code.call(runtime.list_arc, code.ctx, index), value)

    def operator(self, function: object) -> Operation | None:
        if function is operator.getitem:
            return Operation(self.item, (INT,), self.fetch)
        if function is operator.setitem:
            return Operation(NONE, (INT, self.item), self.assign)
        if function in _FOLDS:
            return self.unit.method(self, _FOLDS[function]).resolve()
        return super().operator(function)


class HeapView(FieldView):
    @property
    def item(self) -> Any:
        return row_type(self.field.item)

    def length(self, code: Code) -> Value:
        return code.call(pool.size, self.cell(code))

    def _row(self, function: Any, code: Code, *index: Value) -> Value:
        address = code.call(function, self.cell(code), self.field.width, *index)
        return read_row(code, self.item, address)

    def _push(self, kind: Any) -> Operation:
        def emit(code: Code, row: Value) -> None:
            address = code.call(pool.append, self.cell(code), self.field.width)
            for index, word in enumerate(row_words(code, kind, row)):
                code.store(address, index, word, INT)
            if self.field.shape is Shape.HEAP:
                code.call(pool.sift_up, self.cell(code), self.field.width)

        expect_row(kind, self.field.item)
        return Operation(NONE, (kind,), emit)

    def method(self, name: str) -> Method | None:
        if name == "push":
            return Method(parameters_of(lambda self, item: None), self._push)
        take = pool.pop_least if self.field.shape is Shape.HEAP else pool.pop_front
        if (function := {"pop": take, "peek": pool.peek}.get(name)) is None:
            return None
        return fixed_method(
            lambda self: None, Operation(self.item, (), partial(self._row, function))
        )


class QueueView(HeapView, Sequence):
    def fetch(self, code: Code, index: Value) -> Value:
        return self._row(pool.row, code, index)


class DictView(FieldView):
    def length(self, code: Code) -> Value:
        return code.call(pool.size, self.cell(code))

    def _operation(self, function: Any, result: Any, arity: int) -> Operation:
        return Operation(
            result, (INT,) * arity, lambda code, *rest: code.call(function, self.cell(code), *rest)
        )

    def operator(self, function: object) -> Operation | None:
        operations: dict[object, Operation] = {
            operator.getitem: self._operation(pool.get_present, INT, 1),
            operator.setitem: self._operation(pool.put, NONE, 2),
            operator.contains: self._operation(pool.contains, BOOL, 1),
        }
        return operations.get(function) or super().operator(function)

    def method(self, name: str) -> Method | None:
        if name != "get":
            return None
        return fixed_method(lambda self, key, default: None, self._operation(pool.get, INT, 2))
