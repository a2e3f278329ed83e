"""Runs on this machine's cores.

The standard library's pools lose every run in progress when one worker dies, and outlive a parent
that is killed. Here each worker has its own pipe, so a death is pinned on one run.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from .outcome import DIED, Outcome, perform
from .plan import Run


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_processes(runs: Sequence[Run], jobs: int) -> Generator[tuple[Run, Outcome], None, None]:
    """Each run as it finishes. One whose worker dies gets a second try, after the others."""
    waiting, tried = deque(runs), set()
    idle: list[_Worker] = []
    busy: dict[object, tuple[_Worker, Run]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                worker, run = idle.pop() if idle else _Worker(), waiting.popleft()
                busy[worker.pipe] = worker, run
                with suppress(ConnectionError):  # A dead worker is noticed when it is read.
                    worker.pipe.send(run.tables)
            worker, run = busy.pop(wait([worker.pipe for worker, _ in busy.values()])[0])
            try:
                outcome = worker.pipe.recv()
                idle.append(worker)
            except (EOFError, OSError):
                worker.stop()
                outcome = DIED
            if outcome is DIED and run.number not in tried:
                tried.add(run.number)
                waiting.append(run)
            else:
                yield run, outcome
    finally:
        for worker in [*idle, *(worker for worker, _ in busy.values())]:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        with far_end, _deaf_to_interrupts():
            self._process.start()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A child inherits this, so Ctrl-C reaches only the parent even while the child starts up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            outcome = perform(pipe.recv())
            print(end="", flush=True)  # what a program printed, before the worker is stopped
            pipe.send(outcome)


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
