"""Raw memory for compiled code. Reference counting is off, which is worth a factor in speed."""

from collections.abc import Callable
from typing import Any

from numba import njit, types
from numba.extending import intrinsic

Words = Any  # a pointer to 64-bit integers
WORDS = types.CPointer(types.int64)
OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

Decorator = Callable[[Callable[..., Any]], Any]
inlined: Decorator = njit(forceinline=True, **OPTIONS)
compiled: Decorator = njit(**OPTIONS)

calloc = types.ExternalFunction("calloc", types.int64(types.int64, types.int64))
realloc = types.ExternalFunction("realloc", types.int64(types.int64, types.int64))
free = types.ExternalFunction("free", types.void(types.int64))


def _at(typing_context: Any, address: Any) -> Any:
    """The words that start at an address."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(WORDS))

    return WORDS(types.int64), emit


at: Any = intrinsic(_at)


def compile_for(dispatcher: Any, *kinds: Any) -> Any:
    """Numba's result of compiling a function for these argument types."""
    if kinds not in dispatcher.overloads:
        dispatcher.compile(kinds)
    return dispatcher.overloads[kinds]
