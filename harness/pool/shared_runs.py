"""The tasks of some shared runs, as work for a pool."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from harness.pool.pool import Work
from harness.pool.shared_run import SharedRun
from harness.runs.result import Result
from harness.runs.run import Run

Shared = TypeVar("Shared", bound=SharedRun)


class SharedRuns(Work, Generic[Shared]):
    """The tasks of some shared runs, as `Work` for a pool.

    A run is begun when those before it leave a worker without a task.
    """

    def __init__(self, runs: Sequence[Run], begin: Callable[[Run], Shared]) -> None:
        self._begin, self._names = begin, {run.variant.name for run in runs}
        self._unbegun, self._returned = deque(runs), deque[Run]()
        self.begun: dict[str, Shared] = {}  # by run; the caller takes out those that are over

    def __len__(self) -> int:
        return len(self._unbegun) + len(self._returned) + sum(shared.ready for shared in self.begun.values())

    @property
    def unfinished(self) -> int:
        """The number of shared runs that have not ended."""
        return len(self._unbegun) + sum(not shared.over for shared in self.begun.values())

    @property
    def reserve(self) -> int:
        """The number of tasks that are out, since each may come back as two."""
        return sum(shared.busy for shared in self.begun.values())

    def take(self, most: int, allowed: Callable[[str], bool]) -> list[Run]:
        """Hand out one task. There are no batches, since each task should start from the latest trees."""
        if not all(map(allowed, self._names)):
            return []
        task = self._returned.popleft() if self._returned else self._first(lambda shared: shared.next_task())
        while not task and self._unbegun:
            run = self._unbegun.popleft()
            task = self.begun.setdefault(run.id, self._begin(run)).next_task()
        task = task or self._first(lambda shared: shared.spare_task())
        return [task] if task else []

    def put_back(self, runs: list[Run]) -> None:
        """Take back tasks that were handed out and not made."""
        self._returned += runs

    def finish(self, result: Result) -> None:
        """Pass a task's result on to its run."""
        self.begun[result.run.id.rpartition("-")[0]].finish(result)

    def _first(self, ask: Callable[[Shared], Run | None]) -> Run | None:
        return next(filter(None, map(ask, self.begun.values())), None)
