"""The runs that have not been tried yet."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from harness.config.jobs import Job
from harness.config.settings import Settings
from harness.pool.progress import RunProgress
from harness.pool.session import StudyWork
from harness.runs.result import Result
from harness.runs.run import Run
from harness.runs.status import FAILED
from harness.workflows.sweep.plan import Plan


class Backlog(StudyWork):
    """The runs of a sweep, as work for a pool. They go in the plan's order, but a node can pass over an algorithm."""

    def __init__(self, plan: Plan, jobs: Sequence[Job], settings: Settings) -> None:
        self.plan, self.jobs, self.settings = plan, jobs, settings
        self.graphs, self.to_run = plan.graphs, plan.missing_by_label()
        names, of_cell = np.unique([cell.variant.name for cell in plan.cells], return_inverse=True)
        of_run = of_cell[plan.missing["cell"]]
        self._left = self._unfinished = self.most_workers = len(of_run)
        self._places = {name: np.flatnonzero(of_run == k).astype(np.int32) for k, name in enumerate(names.tolist())}
        self._returned = {name: deque[Run]() for name in self._places}
        self.failures, self.failed_run = 0, ""  # of the runs made now, with the id of one

    @property
    def unfinished(self) -> int:
        """The number of runs that have not ended."""
        return self._unfinished

    def new_progress(self) -> RunProgress:
        """A count of its runs, with the time left."""
        return RunProgress(self.plan.time_limits())

    def __len__(self) -> int:
        return self._left

    def algorithms(self) -> list[str]:
        """The names of the algorithms that have runs left."""
        return [name for name, places in self._places.items() if len(places) or self._returned[name]]

    def take(self, most: int, allowed: Callable[[str], bool]) -> list[Run]:
        """Hand out the first runs of the algorithms that are `allowed`."""
        names, runs = list(filter(allowed, self.algorithms())), list[Run]()
        for name in names:
            runs += [self._returned[name].popleft() for _ in range(min(most - len(runs), len(self._returned[name])))]
        room = most - len(runs)
        first = sorted((place, name) for name in names for place in self._places[name][:room].tolist())[:room]
        for place, name in first:
            self._places[name] = self._places[name][1:]
            runs.append(self.plan.missing_run(place))
        self._left -= len(runs)
        return runs

    def put_back(self, runs: list[Run]) -> None:
        """Take back runs, which then go first."""
        for run in reversed(runs):
            self._returned[run.variant.name].appendleft(run)
        self._left += len(runs)

    def finish(self, result: Result) -> None:
        """Count a run as done."""
        self._unfinished -= 1
        if result.outcome.status in FAILED:
            self.failures, self.failed_run = self.failures + 1, self.failed_run or result.run.id
