"""Calls HiGHS so that a time limit holds and nothing is printed.

HiGHS looks at its clock seldom, and can overrun a limit several times over. A large program is
therefore solved in a child process that can be stopped. The child runs this file as a script, so
the file imports nothing of the project.
"""

import ctypes
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

SMALL = 3000  # variables. So small a program is often solved before a child could start.
GRACE = 1.0  # seconds after the deadline, for HiGHS to stop by itself and hand over what it has


def minimise(arguments: dict[str, Any], deadline: float) -> Any:
    """SciPy's `milp` on these arguments, or None if it gave nothing by `deadline` (`time.time`)."""
    if (seconds := deadline - time.time()) <= 0:
        return None
    if len(arguments["c"]) <= SMALL:
        return _minimise_here(arguments, deadline)
    task = pickle.dumps((arguments, deadline, os.getpid()))
    # Waits of weeks overflow the system's timers.
    timeout = seconds + GRACE if seconds < 10**6 else None
    try:
        child = subprocess.run(
            [sys.executable, "-P", __file__], input=task, capture_output=True, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        return None
    if child.returncode:
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ChildProcessError(last_words or f"exit status {child.returncode}")
    return pickle.loads(child.stdout)


def _minimise_here(arguments: dict[str, Any], deadline: float) -> Any:
    from scipy.optimize import milp

    options = {"time_limit": max(0, deadline - time.time()), "mip_rel_gap": 0}
    with _standard_output_closed():
        return milp(**arguments, options=options)


@contextmanager
def _standard_output_closed() -> Iterator[None]:
    """HiGHS has a debugging line that it prints whatever its options say. That would spoil JSON."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        with suppress(OSError, TypeError):  # Windows has no C library under this name.
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _serve() -> None:
    arguments, deadline, parent = pickle.load(sys.stdin.buffer)

    def leave_when_orphaned() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=leave_when_orphaned, daemon=True).start()
    pickle.dump(_minimise_here(arguments, deadline), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
