"""What a running sweep shows: a bar on a terminal, and elsewhere a line now and then."""

import time
from collections import Counter
from collections.abc import Callable
from datetime import timedelta

import numpy as np

from harness.pool.display import SECONDS_BETWEEN_LOOKS, ProgressDisplay
from harness.pool.status import PoolStatus
from harness.runs.result import Result
from harness.runs.status import FAILED
from harness.terminal import say, say_lines

_SECONDS_BETWEEN_LINES = 60.0
_FAILURES_SHOWN, _TRACEBACKS_SHOWN = 200, 3
_RUNS_TO_KNOW_OVERHEAD = 100  # for each worker; before that it is mostly their start
_SECONDS_STUCK = 10.0


class RunProgress(ProgressDisplay):
    """The progress display of a sweep or a tuning, with an estimate of the time left."""

    def __init__(self, time_limits: np.ndarray) -> None:
        super().__init__(len(time_limits))
        self.statuses: Counter[str] = Counter()
        limited = time_limits[np.isfinite(time_limits)]
        # Time left goes by the runs' limits, scaled by how much of its limit a run has used so far.
        self._limits_left, self._limits_done, self._limited_seconds = float(limited.sum()), 0.0, 0.0
        self._unlimited, self._unlimited_done, self._unlimited_seconds = self._total - len(limited), 0, 0.0
        self._worker_seconds = 0.0
        self._tracebacks: set[str] = set()
        self._last_moving = self._began

    def update(self, results: list[Result], pool_status: Callable[[], PoolStatus]) -> None:
        """Count some results, and refresh the display if that is due."""
        for result in results:
            self._count(result)
        now = time.monotonic()
        if now < self._next_look:
            return
        self._worker_seconds += (now - self._next_look + SECONDS_BETWEEN_LOOKS) * sum(self.workers.values())
        self._next_look, seen = now + SECONDS_BETWEEN_LOOKS, pool_status()
        self.line, self.workers, stuck = self._line(seen), seen.workers, seen.silent_seconds or not seen.workers
        self._last_moving = self._last_moving if stuck else now
        # A standstill is said once it has lasted a little, without waiting for the next line.
        newly_stuck = now - self._last_moving > _SECONDS_STUCK and self._last_line <= self._last_moving + _SECONDS_STUCK
        self._show(self.statuses.total(), newly_stuck or now - self._last_line > _SECONDS_BETWEEN_LINES)

    def _count(self, result: Result) -> None:
        run, outcome = result.run, result.outcome
        self.statuses[outcome.status] += 1
        if run.budget.seconds is None:
            self._unlimited_done += 1
            self._unlimited_seconds += outcome.wall_seconds or 0.0
        else:
            self._limits_left -= run.budget.seconds
            self._limits_done += run.budget.seconds
            self._limited_seconds += outcome.wall_seconds or 0.0
        if outcome.status in FAILED and self._failed() <= _FAILURES_SHOWN:
            say(f"{outcome.status}: {run.variant.label} on {run.problem.name}, seed {run.seed}: {outcome.error}")
            self._show_if_new(outcome.traceback)
            if self._failed() == _FAILURES_SHOWN:
                say("further failures are only counted; runs.parquet has their causes")

    def _show_if_new(self, traceback: str | None) -> None:
        """Tracebacks that differ only in their last line are of one fault."""
        frames = (traceback or "").rpartition("\n")[0]
        if frames and frames not in self._tracebacks and len(self._tracebacks) < _TRACEBACKS_SHOWN:
            self._tracebacks.add(frames)
            say_lines(traceback, indent="    ")

    def _failed(self) -> int:
        return sum(self.statuses[status] for status in FAILED)

    def _line(self, seen: PoolStatus) -> str:
        failed, workers = f", {self._failed():,} failed" if self._failed() else "", sum(seen.workers.values())
        line = f"{self.statuses.total():,}/{self._total:,} runs{failed}, {seen.describe_workers()}"
        cause = seen.waiting_for()
        waiting = f"; {cause}" if cause else ""
        unlimited_left = self._unlimited - self._unlimited_done
        if not workers or (unlimited_left and not self._unlimited_done):
            return line + waiting
        seconds = self._limits_left * (self._limited_seconds / self._limits_done if self._limits_done else 1.0)
        seconds += unlimited_left * self._unlimited_seconds / max(1, self._unlimited_done)
        done = self.statuses.total()
        if done > _RUNS_TO_KNOW_OVERHEAD * workers:
            overhead = self._worker_seconds - self._limited_seconds - self._unlimited_seconds
            seconds += max(0.0, overhead) / done * (self._total - done)
        return f"{line}, about {timedelta(seconds=round(min(max(0.0, seconds) / workers, 1e9)))} left{waiting}"
