"""Turns a program into an object file that needs nothing but the C library."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core import ir
from numba.core.errors import NumbaWarning
from numba.extending import overload, register_jitable

from ...model import coins
from ...model.program import Shape
from . import pool, rounds, runtime
from .cache import TRANSFER, MachineCode, NotCompilable, target_machine
from .handles import is_exact
from .memory import WORDS
from .pipeline import OPTIONS, compile_for, compiled
from .unit import SCALARS, Unit
from .views import ProgramView

C_LIBRARY = re.compile(
    r"llvm\..*|calloc|realloc|free|mem(cpy|move|set)|sqrt|pow|exp2?|log(2|10)?|floor|ceil|fmod"
)

_known_helpers: set[Callable[..., Any]] = {coins.mix}
overload(coins.mix, strict=False, jit_options=OPTIONS)(lambda seed, value: runtime.mix.py_func)


def compile_source(source: Any, helpers: list[FunctionType]) -> MachineCode:
    """Compile a program, a function of two integers, or TRANSFER."""
    if source == TRANSFER:
        return _machine_code(compile_for(compiled(pool.transfer), WORDS))
    for helper in set(helpers) - _known_helpers:
        register_jitable(**OPTIONS)(helper)
        _known_helpers.add(helper)
    try:
        with warnings.catch_warnings(action="ignore", category=NumbaWarning):
            return _program(Unit(source)) if isinstance(source, type) else _function(source)
    except Exception as error:
        raise NotCompilable(
            f"{getattr(source, '__name__', source)} cannot be compiled: {_explain(error)}"
        ) from error


def _function(function: Callable[[int, int], int]) -> MachineCode:
    def combine(a: int, b: int) -> int:
        return function(a, b)

    result = compile_for(compiled(combine), types.int64, types.int64)
    if result.signature.return_type == types.boolean:
        result = compiled(combine).get_compile_result(types.int64(types.int64, types.int64))
    if result.signature.return_type != types.int64:
        raise TypeError("it must return an integer")
    return _machine_code(result)


def _program(unit: Unit) -> MachineCode:
    for field in unit.schema.fields:
        if field.shape in (Shape.VALUE, Shape.PORTS) and field.item not in SCALARS:
            raise TypeError(
                f"its field {field.name} is not an int, bool, float or container of ints"
            )
    result = compile_for(compiled(rounds.kernel), ProgramView(unit))
    _refuse_rounding(unit)
    return _machine_code(result, sorted(unit.written))


def _refuse_rounding(unit: Unit) -> None:
    """Numba would quietly round a float stored in an int field, and Python would not."""
    fields = {field.name: field for field in unit.schema.fields}
    for dispatcher in unit.dispatchers.values():
        for result in dispatcher.overloads.values():
            typed = result.type_annotation
            for block in typed.blocks.values():
                for store in block.find_insts(ir.SetAttr):
                    if not is_exact(
                        typed.typemap[store.value.name], SCALARS[fields[store.attr].item]
                    ):
                        raise TypeError(
                            f"line {store.loc.line} stores a fraction in {store.attr}; use // or "
                            "declare the field as float"
                        )


def _machine_code(result: Any, written: list[str] | None = None) -> MachineCode:
    module = llvm.parse_assembly(result.library.get_llvm_str())
    entry = result.fndesc.mangled_name
    _optimise(module, entry)
    for function in module.functions:
        if function.is_declaration and not C_LIBRARY.fullmatch(function.name):
            raise TypeError("it needs the Python interpreter, as print does")
    return MachineCode(target_machine().emit_object(module), entry, written or [])


def _optimise(module: Any, entry: str) -> None:
    """Loops over ports are short, so unrolled or vectorised they are only larger and slower."""
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = "internal"
            if any(name in function.name for name in ("start_all", "run_round", "_list_ports")):
                function.add_function_attribute("noinline")
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = tuning.loop_vectorization = tuning.slp_vectorization = False
    passes = llvm.create_pass_builder(target_machine(), tuning)
    passes.getModulePassManager().run(module, passes)


_PLAIN_WORDS = {
    r"\bbuild_(set|map|list)|\b(set|list|dict)_impl|NRT required": "it makes a list, set or dict, "
    "and compiled code can only keep those declared as fields",
    r"Function\(<(?:built-in function|class|function) '?([\w.]+)": "it uses {} in a way that "
    "compiled code does not support",
    r"Untyped global name '(\w+)'": "it uses {}, which is not a number or a plain function",
    r"Unknown attribute '(\w+)'": "it uses .{}, which is no declared field or supported method",
    r"Type of variable '\$|Cannot unify|unsupported opcode|UnsupportedBytecode": "it uses syntax, "
    "or a variable of changing type, that compiled code does not support",
}


def _explain(error: Exception) -> str:
    """The cause and the program's own line from Numba's report, without the rest of it."""
    text = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    noise = ("Failed in", "- Resolution failure", "During", "Internal error")
    lines = (line.strip() for line in text.splitlines())
    cause = next((line for line in lines if line and not line.startswith(noise)), repr(error))
    for pattern, words in _PLAIN_WORDS.items():
        if found := re.search(pattern, cause):
            cause = words.format(*found.groups())
            break
    machinery = {Path(__file__).resolve().parent, Path(numba.__file__).resolve().parent}
    own = (
        f" ({file}, line {line})"
        for file, line in re.findall(r'File "([^"]+\.py)", line (\d+)', text)
        if machinery.isdisjoint(Path(file).resolve().parents)
    )
    return f"{cause.rstrip('.:')}{next(own, '')}."
