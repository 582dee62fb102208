"""The line that `treefront solve` keeps up to date on a terminal."""

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from algorithms import Budget
from harness.runs.clock import Clock
from harness.runs.journal import Report, Reporter
from harness.runs.recorder import Recorder
from instances.problem import Problem


class _Watcher:
    """A `Reporter` that Rich draws from a thread of its own, so that the time moves between reports."""

    def __init__(self, problem: Problem) -> None:
        self._recorder = Recorder(problem, Budget(), Clock())
        self._problem, self._last = problem, 0.0
        self._started, self._lock = time.monotonic(), threading.Lock()

    def append(self, report: Report) -> None:
        with self._lock:
            if report.seconds < self._last:  # the next of several runs has begun
                self._recorder = Recorder(self._problem, Budget(), Clock())
            self._last = report.seconds
            self._recorder.apply(report)
        self._started = time.monotonic() - report.seconds  # the run's clock stands still while code is compiled

    def __rich__(self) -> str:
        with self._lock:
            front = self._recorder.front.points()
        gaps = [0.0 if point.proven else point.cost / point.lower_bound - 1 for point in front if point.lower_bound]
        gap = f", largest proven gap {math.ceil(1e4 * max(gaps)) / 100:.2f}%" if gaps else ""
        return f"{time.monotonic() - self._started:.1f} s, {len(front):,} points{gap}"


@contextmanager
def shown_progress(problem: Problem) -> Iterator[Reporter | None]:
    """A context that shows a run's progress on a terminal. Yields the run's watcher, or None without a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live

    watcher = _Watcher(problem)
    with Live(watcher, console=Console(stderr=True, highlight=False), transient=True, refresh_per_second=4):
        yield watcher
