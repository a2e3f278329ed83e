"""Numba as a front end only: it types a function and lowers it, and `compiler` does the rest.

Left to itself, Numba optimises every small helper and makes machine code of it, which doubles the
time to compile a program. Reference counting is off, which is worth a factor in speed.
"""

from collections.abc import Callable
from typing import Any

from numba import njit
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

OPTIONS = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


class _NoMachineCode(JITCodeLibrary):  # type: ignore[misc]
    """Links LLVM modules and stops there. Its functions must never be called from Python."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> "_NoMachineCode":
        """Numba asks for this only to call `set_env`."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _FrontEnd(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _NoMachineCode(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


Decorator = Callable[[Callable[..., Any]], Any]
inlined: Decorator = njit(pipeline_class=_FrontEnd, forceinline=True, **OPTIONS)
compiled: Decorator = njit(pipeline_class=_FrontEnd, forceinline=False, **OPTIONS)


def compile_for(dispatcher: Any, *kinds: Any) -> Any:
    """Numba's result of compiling a function for these argument types."""
    if kinds not in dispatcher.overloads:
        dispatcher.compile(kinds)
    return dispatcher.overloads[kinds]
