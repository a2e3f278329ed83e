"""Time and peak memory, for all benchmarks."""

import re
import resource
import sys
from pathlib import Path


def peak_kib() -> int:
    """This process's own peak. On Linux, `ru_maxrss` would start from its parent's."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(found[1])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak >> 10 if sys.platform == "darwin" else peak
