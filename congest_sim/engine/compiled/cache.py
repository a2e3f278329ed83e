"""Machine code on disk and in memory. Loading it needs LLVM, but not the slow start of Numba."""

import ctypes
import hashlib
import json
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from ...errors import RunError
from ...files import write_atomically
from .sources import Sources

TRANSFER = "containers"  # stands for the kernel that moves containers in and out of the pool


class NotCompilable(RunError):
    """A program uses Python that the compiled back end does not support."""

    @property
    def reason(self) -> str:
        return str(self.args[0])

    def __str__(self) -> str:
        return f"{self.reason} Run it with --engine python, where any Python works."


@dataclass(frozen=True)
class MachineCode:
    """An object file, the name of its entry point, and the fields that it may write."""

    object_file: bytes
    entry: str
    written: list[str]


class Kernel:
    """Machine code, loaded. It follows Numba's calling convention."""

    def __init__(self, code: MachineCode) -> None:
        import llvmlite.binding as llvm

        machine = target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address(code.entry)
        self.written = frozenset(code.written)
        self._call = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 3)(self.address)

    def __call__(self, address: int) -> bool:
        """Run on the words at this address. False if it raised an exception."""
        result, exception = ctypes.c_int64(), ctypes.c_void_p()
        status = self._call(ctypes.byref(result), ctypes.byref(exception), address)
        return status in (0, -2)  # returned a value, or None


def target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=3, jit=True)


@cache
def _processor() -> tuple[str, str]:
    import llvmlite.binding as llvm

    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features of every processor
        return llvm.get_host_cpu_name(), ""


def cache_folder() -> Path:
    """Where code for this version of the engine, Python and Numba is kept."""
    return (
        Path(os.environ.get("CONGEST_SIM_CACHE") or user_cache_path("congest-sim")) / _engine_key()
    )


@cache
def _engine_key() -> str:
    key = hashlib.sha256(repr((sys.version, version("numba"), version("llvmlite"))).encode())
    here = Path(__file__).parent
    for path in sorted([*here.glob("*.py"), *(here.parents[1] / "model").glob("*.py")]):
        key.update(path.read_bytes())
    return key.hexdigest()[:16]


_loaded: dict[str, Kernel] = {}


def load_kernel(source: Any, before_compiling: Callable[[str], None]) -> Kernel:
    """The kernel of a program, of a function of two integers, or of TRANSFER."""
    sources = Sources(source)
    if sources.digest not in _loaded:
        name = hashlib.sha256(repr((sources.digest, _processor())).encode()).hexdigest()[:32]
        path = cache_folder() / f"{name}.kernel"
        if (code := _read(path)) is None:
            before_compiling(getattr(source, "__name__", str(source)))
            from .compiler import compile_source

            code = compile_source(source, sources.helpers)
            with suppress(OSError):  # without a cache, the next run compiles again
                _write(path, code)
        _loaded[sources.digest] = Kernel(code)
    return _loaded[sources.digest]


def _write(path: Path, code: MachineCode) -> None:
    body = json.dumps([code.entry, code.written]).encode() + b"\n" + code.object_file
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, hashlib.sha256(body).digest() + body)


def _read(path: Path) -> MachineCode | None:
    """The code in a cache file, or None if the file is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, body = content[:32], content[32:]
    if hashlib.sha256(body).digest() != checksum:
        return None
    header, _, object_file = body.partition(b"\n")
    return MachineCode(object_file, *json.loads(header))
