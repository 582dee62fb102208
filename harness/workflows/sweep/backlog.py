"""The runs that have not been tried yet."""

from collections import deque
from collections.abc import Callable

import numpy as np

from harness.runs.result import Result
from harness.runs.run import Run
from harness.workflows.sweep.plan import Plan


class Backlog:
    """The runs of a sweep, as `Work` for a pool. They go in the plan's order, but a node can pass over an algorithm."""

    reserve = 0

    def __init__(self, plan: Plan) -> None:
        names, of_cell = np.unique([cell.variant.name for cell in plan.cells], return_inverse=True)
        of_run = of_cell[plan.missing["cell"]]
        self._plan, self._left, self.unfinished, self.graphs = plan, len(of_run), len(of_run), plan.graphs
        self._places = {name: np.flatnonzero(of_run == k).astype(np.int32) for k, name in enumerate(names.tolist())}
        self._returned = {name: deque[Run]() for name in self._places}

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
            runs.append(self._plan.missing_run(place))
        self._left -= len(runs)
        return runs

    def put_back(self, runs: list[Run]) -> None:
        """Take back runs, which then go first."""
        for run in reversed(runs):
            self._returned[run.variant.name].appendleft(run)
        self._left += len(runs)

    def finish(self, result: Result) -> None:
        """Count a run as done."""
        self.unfinished -= 1
