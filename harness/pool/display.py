"""The progress line of a command that uses a pool."""

import sys
import time
from collections.abc import Callable
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from harness.pool.status import PoolStatus
from harness.runs.result import Result
from harness.terminal import printable, say

SECONDS_BETWEEN_LOOKS = 0.5  # at the pool's status


class ProgressDisplay:
    """A context with a live bar on a terminal. Elsewhere it prints its line now and then."""

    def __init__(self, total: int) -> None:
        self.line, self.workers = "starting workers", dict[str, int]()
        self._total = total
        self._began = self._last_line = self._next_look = time.monotonic()
        self._bar = Progress(
            BarColumn(),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            disable=not sys.stderr.isatty(),
            refresh_per_second=2,
            transient=True,
        )
        self._task = self._bar.add_task(self.line, total=total)

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if not self._bar.disable:  # Rich would print an empty line
            self._bar.stop()

    def update(self, results: list[Result], pool_status: Callable[[], PoolStatus]) -> None:
        """Take note of some results, and refresh the display if that is due."""
        raise NotImplementedError

    def _show(self, done: int, is_due: bool) -> None:
        """Show `line`. Without a terminal, only if it `is_due`."""
        if not self._bar.disable:
            self._bar.update(self._task, completed=done, description=printable(self.line))
        elif is_due:
            say(self.line)
            self._last_line = time.monotonic()
