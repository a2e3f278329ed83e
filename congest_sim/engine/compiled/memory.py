"""Raw memory and single instructions, for compiled code."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Words = Any  # a pointer to 64-bit integers
WORDS = types.CPointer(types.int64)

calloc = types.ExternalFunction("calloc", types.int64(types.int64, types.int64))
realloc = types.ExternalFunction("realloc", types.int64(types.int64, types.int64))
free = types.ExternalFunction("free", types.void(types.int64))


def _instruction(signature: Any, emit: Callable[[Any, Any], Any]) -> Any:
    """A function of one argument that is `emit(builder, value)`."""

    def typed(typing_context: Any, value: Any) -> Any:
        return signature, lambda context, builder, _, arguments: emit(builder, *arguments)

    return intrinsic(typed)


def _expect_true(builder: Any, flag: Any) -> Any:
    kind = ir.FunctionType(flag.type, [flag.type, flag.type])
    expect = builder.module.declare_intrinsic("llvm.expect", [flag.type], kind)
    return builder.call(expect, [flag, flag.type(1)])


def emit_prefetch(builder: Any, address: Any) -> Any:
    pointer = builder.inttoptr(address, _BYTE.as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [pointer.type, _HALF, _HALF, _HALF])
    instruction = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(instruction, [pointer, _HALF(0), _HALF(3), _HALF(1)])
    return cgutils.true_bit


_INT, _BOOL = types.int64, types.boolean
_BYTE, _HALF, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)
at = _instruction(WORDS(_INT), lambda b, address: b.inttoptr(address, _WORD.as_pointer()))
"""The words that start at an address."""
halves_at = _instruction(
    types.CPointer(types.uint32)(_INT), lambda b, address: b.inttoptr(address, _HALF.as_pointer())
)
"""The same memory as 32-bit halves."""
flags_at = _instruction(
    types.CPointer(types.uint8)(_INT), lambda b, address: b.inttoptr(address, _BYTE.as_pointer())
)
likely = _instruction(_BOOL(_BOOL), _expect_true)
prefetch = _instruction(_BOOL(_INT), emit_prefetch)
count_ones = _instruction(_INT(_INT), lambda b, word: b.ctpop(word))
trailing_zeros = _instruction(_INT(_INT), lambda b, word: b.cttz(word, ir.IntType(1)(1)))


def _store_words(typing_context: Any, address: Any, words: Any) -> Any:
    """Write a tuple of integers at an address."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = builder.inttoptr(arguments[0], _WORD.as_pointer())
        for index, word in enumerate(cgutils.unpack_tuple(builder, arguments[1])):
            builder.store(word, builder.gep(start, [_WORD(index)]))
        return context.get_dummy_value()

    return types.none(_INT, words), emit


def _within(typing_context: Any, memory: Any, offset: Any, words: Any) -> Any:
    """Is each word after the first within its (low, span), as listed from memory[offset] on?"""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bounds, inside = builder.gep(arguments[0], [arguments[1]]), cgutils.true_bit
        for index, word in enumerate(cgutils.unpack_tuple(builder, arguments[2])[1:]):
            low, span = (builder.load(builder.gep(bounds, [_WORD(2 * index + i)])) for i in (0, 1))
            inside = builder.and_(inside, builder.icmp_unsigned("<=", builder.sub(word, low), span))
        return inside

    return _BOOL(WORDS, _INT, words), emit


store_words: Any = intrinsic(_store_words)
within: Any = intrinsic(_within)
