"""Teaches Numba about *handles*: objects such as `self` and `node`, which at run time are all
just the context pointer. A handle's type says what each operation on it compiles to.

Operations emit code directly. Numba's `overload` would compile a function for each one, for each
program, and make the first run several times slower.
"""

import inspect
import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.extending import models, register_model

from .memory import WORDS
from .pipeline import compile_for

Value = Any  # a value in LLVM's intermediate form
I64 = ir.IntType(64)


class Code:
    """Emits instructions for one operation."""

    def __init__(self, context: Any, builder: Any, ctx: Value) -> None:
        self.context, self.builder, self.ctx = context, builder, ctx

    def word(self, offset: int) -> Value:
        """A word of the context."""
        return self.builder.load(self.builder.gep(self.ctx, [I64(offset)]))

    def pointer(self, address: Value, index: Value | int, kind: Any = types.int64) -> Value:
        start = self.builder.inttoptr(address, self.context.get_data_type(kind).as_pointer())
        return self.builder.gep(start, [I64(index) if isinstance(index, int) else index])

    def load(self, address: Value, index: Value | int, kind: Any = types.int64) -> Value:
        return self.context.unpack_value(self.builder, kind, self.pointer(address, index, kind))

    def store(self, address: Value, index: Value | int, value: Value, kind: Any) -> None:
        self.context.pack_value(self.builder, kind, value, self.pointer(address, index, kind))

    def cast(self, value: Value, source: Any, wanted: Any) -> Value:
        return self.context.cast(self.builder, value, source, wanted)

    def call(self, function: Any, *arguments: Value | int) -> Value:
        """Call a function of the runtime, whose arguments are the context and integers."""
        values = [I64(x) if isinstance(x, int) else x for x in arguments]
        kinds = tuple(WORDS if x is self.ctx else types.int64 for x in values)
        return self.call_compiled(compile_for(function, *kinds), values)

    def call_compiled(self, result: Any, values: list[Value]) -> Value:
        self.context.add_linking_libs([result.library])
        return self.context.call_internal(self.builder, result.fndesc, result.signature, values)


@dataclass(frozen=True)
class Operation:
    """Its type, the types that its arguments are cast to, and `emit(code, *arguments)`."""

    result: Any
    parameters: tuple[Any, ...]
    emit: Callable[..., Value]


@dataclass(frozen=True)
class Method:
    """The parameters of a method without `self`, and its operation for given argument types."""

    parameters: inspect.Signature
    resolve: Callable[..., Operation]


class Handle(types.Type):  # type: ignore[misc]
    """The base of all handle types. Each hook returns None for what the handle does not offer."""

    def __init_subclass__(cls) -> None:
        register_model(cls)(_HandleModel)

    def __init__(self, name: str, *identity: object) -> None:
        self._identity = identity
        super().__init__(name)

    @property
    def key(self) -> object:
        return self._identity

    def attribute(self, name: str) -> Operation | None:
        return None

    def assignment(self, name: str) -> Operation | None:
        return None

    def method(self, name: str) -> Method | None:
        return None

    def length(self, code: Code) -> Value:
        raise NotImplementedError

    def operator(self, function: object) -> Operation | None:
        if type(self).length is Handle.length:
            return None
        if function is len:
            return Operation(types.int64, (), self.length)
        tests: dict[object, str] = {bool: "!=", operator.truth: "!=", operator.not_: "=="}
        if (test := tests.get(function)) is None:
            return None
        return Operation(
            types.boolean,
            (),
            lambda code: code.builder.icmp_signed(test, self.length(code), I64(0)),
        )


class _HandleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, I64.as_pointer())


class Sequence(Handle, types.IterableType):  # type: ignore[misc]
    """A handle that a `for` loop can walk. The loop's place is one integer, by default an index."""

    item: Any
    end = -1

    @property
    def iterator_type(self) -> "_Cursor":
        return _Cursor(self)

    def begin(self, code: Code) -> Value:
        return I64(0)

    def after(self, code: Code, index: Value) -> Value:
        return code.builder.add(index, I64(1))

    def seek(self, code: Code, index: Value) -> Value:
        """The first place of an item from `index` on, or `end`."""
        inside = code.builder.icmp_signed("<", index, self.length(code))
        return code.builder.select(inside, index, I64(-1))

    def fetch(self, code: Code, index: Value) -> Value:
        raise NotImplementedError


class _Cursor(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, sequence: Sequence) -> None:
        self.sequence = sequence
        super().__init__(f"iter({sequence})", sequence.item)

    @property
    def key(self) -> object:
        return self.sequence


class _CursorModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("ctx", WORDS), ("index", types.EphemeralPointer(types.int64))]
        super().__init__(manager, kind, members)


def _emit(operation: Any, context: Any, builder: Any, arguments: Any) -> Value:
    value = operation.emit(Code(context, builder, arguments[0]), *arguments[1:])
    return context.get_dummy_value() if operation.result == types.none else value


def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Value:
    cursor = context.make_helper(builder, signature.return_type)
    begin = signature.args[0].begin(Code(context, builder, arguments[0]))
    cursor.ctx, cursor.index = arguments[0], cgutils.alloca_once_value(builder, begin)
    return cursor._getvalue()


def _advance(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    cursor = context.make_helper(builder, signature.args[0], arguments[0])
    sequence, code = signature.args[0].sequence, Code(context, builder, cursor.ctx)
    index = sequence.seek(code, builder.load(cursor.index))
    found = builder.icmp_signed("!=", index, I64(sequence.end))
    result.set_valid(found)
    with builder.if_then(found):
        result.yield_(sequence.fetch(code, index))
        builder.store(sequence.after(code, index), cursor.index)


@cache
def _method_template(name: str) -> Any:
    """Typing and lowering for calls of the method of this name, on any handle."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Value:
        owner, *kinds = signature.args
        return _emit(owner.method(name).resolve(*kinds), context, builder, arguments)

    class Call(templates.AbstractTemplate):  # type: ignore[misc]
        key = f"handle.{name}"

        def generic(self, arguments: Any, keywords: Any) -> Any:
            method = self.this.method(name)
            bound = method.parameters.bind(*map(types.unliteral, arguments), **keywords)
            bound.apply_defaults()
            kinds = [
                types.unliteral(x)
                if isinstance(x, types.Type)
                else self.context.resolve_value_type(x)
                for x in bound.arguments.values()
            ]
            operation = method.resolve(*kinds)
            signature = templates.signature(
                operation.result, *operation.parameters, recvr=self.this
            )
            return signature.replace(pysig=method.parameters)

    imputils.lower_builtin(Call.key, Handle, types.VarArg(types.Any))(lower)
    return Call


class _Attributes(templates.AttributeTemplate):  # type: ignore[misc]
    key = Handle

    def generic_resolve(self, handle: Handle, name: str) -> Any:
        if operation := handle.attribute(name):
            return operation.result
        return types.BoundFunction(_method_template(name), handle) if handle.method(name) else None


def _get(context: Any, builder: Any, handle: Handle, ctx: Value, name: str) -> Value:
    return _emit(handle.attribute(name), context, builder, [ctx])


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> Value:
    if (operation := signature.args[0].assignment(name)) is None:
        raise TypeError(f"{name} cannot be assigned to in compiled code")
    return _emit(operation, context, builder, arguments)


def _register_operator(function: Any) -> None:
    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        def generic(self, arguments: Any, keywords: Any) -> Any:
            handle, *kinds = arguments or (None,)
            operation = handle.operator(function) if isinstance(handle, Handle) else None
            if operation is None or not all(map(is_exact, kinds, operation.parameters)):
                return None
            return templates.signature(operation.result, handle, *operation.parameters)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Value:
        return _emit(signature.args[0].operator(function), context, builder, arguments)

    templates.infer_global(function)(Typing)
    imputils.lower_builtin(function, Handle, types.VarArg(types.Any))(lower)


def is_exact(given: Any, wanted: Any) -> bool:
    """Whether Python would keep this value as it is. Numba would also round a float to an int."""
    return isinstance(given, types.Integer | types.Boolean) or given == wanted


register_model(_Cursor)(_CursorModel)
templates.infer_getattr(_Attributes)
imputils.lower_getattr_generic(Handle)(_get)
imputils.lower_setattr_generic(Handle)(_set)
imputils.lower_builtin("getiter", Sequence)(_iterate)
imputils.lower_builtin("iternext", _Cursor)(
    imputils.iternext_impl(imputils.RefType.UNTRACKED)(_advance)
)
for _function in (len, bool, sum, any, all, operator.truth, operator.not_):
    _register_operator(_function)
for _access in (operator.getitem, operator.setitem, operator.contains):
    _register_operator(_access)
