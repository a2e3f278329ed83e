"""What `self`, `node` and `inbox` compile to."""

import inspect
import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ...model.node import NO_PORT, Node
from ...model.program import Shape
from . import layout as L
from . import runtime
from .field_views import DictView, FieldView, HeapView, PortsView, QueueView
from .handles import I64, Code, Handle, Method, Operation, Sequence, Value
from .memory import WORDS
from .pipeline import compile_for
from .unit import (
    BOOL,
    INT,
    NONE,
    SCALARS,
    Unit,
    expect_row,
    fixed_method,
    handle_to,
    parameters_of,
    read_row,
    row_type,
    row_words,
)


class InboxView(Sequence):
    """All the mail, or that of one message class. A place in it is what is still unread."""

    end = 0

    def __init__(self, unit: Unit, message: Any = None) -> None:
        self.unit, self.message = unit, message
        super().__init__("Inbox", unit, message)

    @property
    def kind(self) -> Any:
        if self.message is None and len(self.unit.schema.messages) != 1:
            raise TypeError("with several message classes, loop over inbox.of(SomeClass)")
        return self.message or self.unit.schema.messages[0]

    @property
    def item(self) -> Any:
        return types.Tuple([INT, row_type(self.kind)])

    @property
    def tag(self) -> int:
        """−1 for all the mail."""
        tag = -1 if self.message is None else self.unit.tag(self.message)
        return tag if len(self.unit.schema.messages) > 1 else -1

    def length(self, code: Code) -> Value:
        return code.call(runtime.count_letters, code.ctx, self.tag)

    def begin(self, code: Code) -> Value:
        return code.word(L.UNREAD)

    def after(self, code: Code, index: Value) -> Value:
        return code.call(runtime.other_letters, index)

    def seek(self, code: Code, index: Value) -> Value:
        return code.call(runtime.skip_to, code.ctx, index, self.tag)

    def fetch(self, code: Code, index: Value) -> Value:
        port = code.call(runtime.first_port, code.ctx, index)
        slot = code.call(runtime.letter_on, code.ctx, port)
        message = read_row(code, row_type(self.kind), slot, skip=1)
        return code.context.make_tuple(code.builder, self.item, [port, message])

    def operator(self, function: object) -> Operation | None:
        def nth(code: Code, index: Value) -> Value:
            return self.fetch(code, code.call(runtime.skip_to_nth, code.ctx, index, self.tag))

        if function is operator.getitem:
            return Operation(self.item, (INT,), nth)
        return super().operator(function)

    def method(self, name: str) -> Method | None:
        def of(kind: Any) -> Operation:
            view = InboxView(self.unit, kind.instance_class)
            return Operation(view, (kind,), lambda code, _: code.ctx)

        return Method(parameters_of(lambda self, kind: None), of) if name == "of" else None


class NodeView(Handle):
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        super().__init__("Node", unit)

    def attribute(self, name: str) -> Operation | None:
        words = {"n": L.N, "max_weight": L.MAX_WEIGHT, "degree": L.DEGREE, "round": L.ROUND}
        if name in words:
            return Operation(INT, (), lambda code: code.word(words[name]))
        if name == "id":
            return Operation(INT, (), lambda c: c.load(c.word(L.IDS), c.word(L.POSITION)))
        return Operation(types.range_state64_type, (), self._ports) if name == "ports" else None

    def _ports(self, code: Code) -> Value:
        make_range = code.context.get_function(range, types.range_state64_type(INT))
        return make_range(code.builder, [code.word(L.DEGREE)])

    def _send(self, port: Any, kind: Any) -> Operation:
        def emit(code: Code, port: Value, message: Value) -> None:
            code.call(runtime.arc_at, code.ctx, port)
            self._post(code, kind, message, port, code.builder.add(port, I64(1)), I64(NO_PORT))

        self._expect_message(kind, port)
        return Operation(NONE, (INT, kind), emit)

    def _send_all(self, kind: Any, skip: Any) -> Operation:
        def emit(code: Code, message: Value, skip: Value) -> None:
            self._post(code, kind, message, I64(0), code.word(L.DEGREE), skip)

        self._expect_message(kind, skip)
        return Operation(NONE, (kind, INT), emit)

    def _send_to(self, ports: Any, kind: Any, skip: Any) -> Operation:
        def emit(code: Code, _: Value, message: Value, skip: Value) -> None:
            self._post(code, kind, message, I64(0), code.word(L.DEGREE), skip, ports)

        self._expect_message(kind, skip)
        if not (isinstance(ports, PortsView) and ports.item == BOOL):
            raise TypeError("send_to takes a field declared as PerPort[bool]")
        return Operation(NONE, (ports, kind, INT), emit)

    def _expect_message(self, kind: Any, port: Any) -> None:
        self.unit.tag(getattr(kind, "instance_class", kind))
        expect_row(port, int)
        expect_row(kind, kind.instance_class)

    def _post(
        self,
        code: Code,
        kind: Any,
        message: Value,
        start: Value,
        stop: Value,
        skip: Value,
        chosen: PortsView | None = None,
    ) -> None:
        tag = self.unit.tag(kind.instance_class)
        row = types.UniTuple(INT, 1 + len(kind))
        words = code.context.make_tuple(
            code.builder, row, [I64(tag), *row_words(code, kind, message)]
        )
        flags = [I64(0) if chosen is None else code.word(chosen.offset + i) for i in (0, 1)]
        record = I64(L.message_offset(self.unit.schema, tag))
        post = compile_for(runtime.post, WORDS, *[INT] * 6, row)
        code.call_compiled(post, [code.ctx, start, stop, skip, *flags, record, words])

    def method(self, name: str) -> Method | None:
        if name in ("send", "send_all", "send_to"):
            return Method(parameters_of(getattr(Node, name)), getattr(self, f"_{name}"))
        plain = {"weight": (INT, 1), "wake_at": (NONE, 1), "halt": (NONE, 0), "random": (INT, 1)}
        if name not in plain:
            return None
        result, arity = plain[name]

        def emit(code: Code, *values: Value) -> Value:
            return code.call(getattr(runtime, name), code.ctx, *values)

        return fixed_method(getattr(Node, name), Operation(result, (INT,) * arity, emit))


class ProgramView(Handle):
    """`self`. The kernel reaches everything else through it."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.fields = {field.name: field for field in unit.schema.fields}
        super().__init__(unit.program.__name__, unit)

    def attribute(self, name: str) -> Operation | None:
        hidden = {"_context": WORDS, "_node": NodeView(self.unit), "_inbox": InboxView(self.unit)}
        if name in hidden:
            return handle_to(hidden[name])
        if (field := self.fields.get(name)) is None or field.shape is Shape.FUNCTION:
            return None
        if field.shape is Shape.VALUE:
            view = FieldView(self.unit, field)
            return Operation(SCALARS[field.item], (), lambda c: view.read(c, c.word(L.POSITION)))
        views = {Shape.PORTS: PortsView, Shape.QUEUE: QueueView, Shape.HEAP: HeapView}
        return handle_to(views.get(field.shape, DictView)(self.unit, field))

    def assignment(self, name: str) -> Operation | None:
        if (field := self.fields.get(name)) is None or field.shape is not Shape.VALUE:
            return None
        view = FieldView(self.unit, field)
        return Operation(NONE, (), lambda c, value: view.write(c, c.word(L.POSITION), value))

    def _borrow(self, code: Code) -> Value:
        """A copy of the context on the stack, which LLVM can dissolve into registers."""
        schema = self.unit.schema
        length = L.message_offset(schema, len(schema.messages))
        copy = cgutils.alloca_once(code.builder, I64, size=length)
        for offset in range(length):
            code.builder.store(code.word(offset), code.builder.gep(copy, [I64(offset)]))
        return copy

    def _give_back(self, code: Code) -> None:
        """Write what a round changes from the copy to the context itself."""
        schema = self.unit.schema
        sent = [L.message_offset(schema, tag) + L.SENT for tag in range(len(schema.messages))]
        for offset in (L.LOG_END, L.NEXT_COUNT, L.HALTS, L.HALTS_THIS_ROUND, *sent):
            code.store(code.word(L.HOME), offset, code.word(offset), INT)

    def _prefetch(self, code: Code, position: Value, first_arc: Value) -> None:
        for field in self.fields.values():
            if field.shape in (Shape.VALUE, Shape.PORTS):
                index = position if field.shape is Shape.VALUE else first_arc
                FieldView(self.unit, field).prefetch(code, index)

    def method(self, name: str) -> Method | None:
        if name == "_prefetch":
            return fixed_method(
                lambda self, a, b: None, Operation(NONE, (INT, INT), self._prefetch)
            )
        if name in ("_borrow", "_give_back"):
            result = self if name == "_borrow" else NONE
            return fixed_method(lambda self: None, Operation(result, (), getattr(self, name)))
        if name in self.fields:
            call = partial(self._call_input, FieldView(self.unit, self.fields[name]))
            return fixed_method(lambda self, a, b: None, Operation(INT, (INT, INT), call))
        function = inspect.getattr_static(self.unit.program, name, None)
        return self.unit.method(self, function) if inspect.isfunction(function) else None

    def _call_input(self, view: FieldView, code: Code, a: Value, b: Value) -> Value:
        """Call a function that was compiled on its own, so one kernel serves every operator."""
        convention, builder = code.context.call_conv, code.builder
        kind = ir.PointerType(convention.get_function_type(INT, (INT, INT)))
        callee = builder.inttoptr(code.word(view.offset), kind)
        status, value = convention.call_function(builder, callee, INT, (INT, INT), (a, b))
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return value
