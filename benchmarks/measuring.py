"""Peak memory, and reporting claims, for all benchmarks."""

import re
import resource
import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path


def peak_kib() -> int:
    """This process's own peak. On Linux, `ru_maxrss` would start from its parent's."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak >> 10 if sys.platform == "darwin" else peak


def claim(text: str, holds: bool) -> bool:
    print(f"{'holds ' if holds else 'MISSED'}  {text}", flush=True)
    return holds


def run_parts(usage: str | None, parts: Mapping[str, Callable[[], Iterable[bool]]]) -> None:
    """Run the parts named on the command line, or all. Exits with 1 if a claim does not hold."""
    chosen = sys.argv[1:] or list(parts)
    if not set(chosen) <= parts.keys():
        sys.exit(usage)
    verdicts = [holds for name in chosen for holds in parts[name]()]
    sys.exit(0 if all(verdicts) else 1)
