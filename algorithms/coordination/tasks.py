"""Tasks, their results, and the workspace in which a worker runs them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from algorithms.annealing.schedule import Schedule
from algorithms.annealing.start import AnySearch, open_search
from algorithms.budget import Budget
from algorithms.dual_ascent.refinements import Refiner
from algorithms.kernels.trees import Tree
from algorithms.protocol import Sink
from instances.problem import Problem

_SECONDS_PER_STEP = 0.005  # where steps stand in for the clock


class TaskResult(NamedTuple):
    """What a task has found."""

    trees: Sequence[Tree] = ()
    bounds: Sequence[tuple[int, float]] = ()  # a diameter, and a lower bound within it
    moves: int = 0  # of annealing
    search: Any = None  # from a task of the branch-and-bound: its `SearchResult`
    is_last: bool = False  # more tasks of this kind are of no use
    failed: bool = False


@dataclass(frozen=True, kw_only=True)
class Task:
    """A piece of a run, which should take about so many `seconds`. It starts from the best `trees` known."""

    number: int
    seconds: float
    trees: Sequence[Tree]

    def run(self, workspace: "Workspace") -> TaskResult:
        """Do the work. The workspace adds the trees and bounds that were found to the result."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class AnnealingTask(Task):
    """A turn of annealing, which goes on from where the workspace's last turn stopped."""

    moves: float  # the most that it is to make
    proven: Sequence[int]  # the limits that need no more work
    lane: int  # which of the turns that may run at once it is
    shares: int  # into which the open limits are dealt; it takes that of its lane

    def run(self, workspace: "Workspace") -> TaskResult:
        """Anneal until the turn's moves or seconds are used."""
        for limit in set(self.proven).intersection(workspace.search.incumbents.limits):
            workspace.search.incumbents.close(limit)
        workspace.search.share, moves = self._own_limits, 0
        for made in workspace.annealing:
            moves += made
            if workspace.step(evaluations=0) or moves >= self.moves or workspace.elapsed >= self.seconds:
                return TaskResult(moves=moves)
        return TaskResult(moves=moves, is_last=True)

    def _own_limits(self, limits: list[int]) -> list[int]:
        """Dealt back and forth, so that nobody gets only the odd limits, which are the harder ones."""
        own, period = self.lane % self.shares, 2 * self.shares
        return [limit for place, limit in enumerate(limits) if place % period in (own, period - 1 - own)]


class Workspace:
    """What a worker keeps of a run from task to task: its incumbents, and its annealing, which improves with age.

    Nothing depends on that. A worker that has no workspace for a run yet makes one.
    """

    search: AnySearch
    refiner: Refiner

    def __init__(self, problem: Problem, schedule: Schedule | None, seed: int, *, proves: bool, timed: bool) -> None:
        """Without a `schedule` there is no annealing. Unless it is `timed`, steps stand in for the clock, so that a
        run is repeatable. If it `proves`, a slice of annealing counts as one evaluation, and otherwise each move."""
        self.problem, self.schedule = problem, schedule
        self._seed, self.proves, self._timed = seed, proves, timed
        self.annealing: Iterator[int] = iter(())
        self._is_open = False

    def run(self, task: Task, budget: Budget, sink: Sink) -> TaskResult:
        """Run a task. What it finds goes to the sink at once, and into the result."""
        self._budget, self.sink, self._began, self._steps = budget, sink, sink.seconds, 0
        self._bounds: list[tuple[int, float]] = []
        known = {id(tree): tree for tree in self.search.incumbents.trees} if self._is_open else {}
        if not (self._is_open or self._open()):
            return TaskResult(bounds=self._bounds, is_last=True)
        incumbents = self.search.incumbents
        for tree in task.trees:
            own = incumbents.best(min(tree.diameter, incumbents.loosest))
            if tree.diameter < incumbents.limits.start or tree.cost < own.cost:
                incumbents.offer(tree.parent)
        result = task.run(self)
        trees = {id(tree): tree for tree in incumbents.trees if id(tree) not in known}
        return result._replace(trees=[*trees.values(), *result.trees], bounds=self._bounds)

    @property
    def elapsed(self) -> float:
        """The seconds that the present task has taken."""
        return self.sink.seconds - self._began if self._timed else self._steps * _SECONDS_PER_STEP

    def step(self, evaluations: int = 1) -> bool:
        """Count a step of the present task, and return whether the budget is spent."""
        self._steps += 1
        self.sink.count(evaluations)
        return self._budget.spent(self.sink)

    def seconds_left(self) -> float:
        """The time that the whole run has left."""
        return self._budget.seconds_left(self.sink)

    def out_of_time(self) -> bool:
        """Whether the run's time is up."""
        return self.seconds_left() <= 0

    def offer(self, parent: ArrayLike) -> None:
        """Pass a tree of the incumbents on to the present task's sink."""
        self.sink.offer(parent)

    def bound(self, diameter: int, cost: float) -> None:
        """Pass a lower bound of the incumbents on to the present task's sink and result."""
        self._bounds.append((diameter, cost))
        self.sink.bound(diameter, cost)

    def _open(self) -> bool:
        schedule = self.schedule or Schedule()
        search = open_search(self.problem, self, schedule, self._seed, self.out_of_time, proves=self.proves)
        if search:
            self.search, self._is_open = search, True
            self.refiner = Refiner(search.relaxation.problem, search.relaxation.incumbents, self.out_of_time)
            if self.schedule:
                self.annealing = self.search.run(lambda moves: self.sink.count(1 if self.proves else moves))
        return self._is_open
