"""The coordinator of `anneal` on several workers, and the base of the branch-and-bound's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from algorithms.coordination.tasks import AnnealingTask, Task, TaskResult
from algorithms.front import Front
from algorithms.kernels.trees import Tree
from instances.problem import Problem

LONGEST_TURN = 2.0
_SHORTEST_TURN = 0.25
_SHORTEST_TASK = 0.01  # none is begun with less time left
_VERTICES_PER_SECOND = 50_000  # each turn is sent all the trees, so on a large graph it lasts longer


@dataclass
class Effort:
    """What a run's tasks have used.

    `seconds` is the end of the latest task, as if each had begun when it was handed out. So, like any run's clock, it
    stands still while workers start, load or compile.
    """

    seconds: float = 0.0
    cpu_seconds: float = 0.0
    evaluations: int = 0
    generations: int = 0
    tasks: int = 0
    moves: int = 0  # of annealing


class Listener(NamedTuple):
    """Functions that a coordinator calls with each tree and each lower bound that improves its front."""

    tree: Callable[[Tree], object] = lambda tree: None
    bound: Callable[[int, float], object] = lambda diameter, cost: None


class AnnealingCoordinator:
    """Hands out turns of annealing, each from the best trees of all workers, and merges them into one front."""

    def __init__(
        self,
        problem: Problem,
        front: Front,
        listener: Listener,
        *,
        lanes: int = 1,
        seconds: float | None = None,
        effort: Effort | None = None,
    ) -> None:
        """`lanes` is the most turns at a time. It runs for so many `seconds` beyond the `effort` spent already."""
        self.problem, self.front, self._listener, self._lanes = problem, front, listener, lanes
        self.effort = effort or Effort()
        self._end = self.effort.seconds + (seconds or math.inf)
        self._running: dict[int, tuple[Task, float]] = {}  # by number, with the time at which each was handed out
        self._annealing_ended = False

    @property
    def busy(self) -> int:
        """The number of tasks that are out."""
        return len(self._running)

    @property
    def ready(self) -> int:
        """The number of further workers that it could use now."""
        return len(self._free_lanes())

    @property
    def seconds_left(self) -> float:
        """The time until its limit."""
        return self._end - self.effort.seconds

    @property
    def out_of_time(self) -> bool:
        """Whether too little time is left for another task."""
        return self.seconds_left < _SHORTEST_TASK * bool(self.effort.seconds)

    def next_task(self) -> Task | None:
        """A task for an idle worker, if there is one now."""
        return self._turn(min(max(self.effort.seconds / 10, _SHORTEST_TURN), LONGEST_TURN), divided=True)

    def spare_task(self) -> Task | None:
        """A task of less use, for a worker that would be idle otherwise."""
        return None

    def merge(self, number: int, result: TaskResult, seconds: float) -> None:
        """Take in the result of a task that ran for so many seconds."""
        task, began = self._running.pop(number)
        self.effort.seconds = min(max(self.effort.seconds, began + seconds), self._end)
        for tree in result.trees:
            self.add_tree(tree)
        for diameter, lower in result.bounds:
            self._add_bound(diameter, lower)
        if isinstance(task, AnnealingTask):
            self.effort.moves += result.moves
            self._annealing_ended |= result.is_last or result.failed

    def add_tree(self, tree: Tree) -> None:
        """Take in a tree, from a task or from elsewhere."""
        if self.front.add_tree(tree):
            self._listener.tree(tree)

    def _add_bound(self, diameter: int, lower: float) -> None:
        if self.front.add_bound(diameter, lower):
            self._listener.bound(diameter, lower)

    def _turns(self) -> list[AnnealingTask]:
        return [task for task, _ in self._running.values() if isinstance(task, AnnealingTask)]

    def _free_lanes(self) -> list[int]:
        if self._annealing_ended or self.out_of_time or self.front.all_proven() or self.front.infeasible():
            return []
        return sorted(set(range(self._lanes)).difference(turn.lane for turn in self._turns()))

    def _turn(self, seconds: float, moves: float = math.inf, *, divided: bool = False) -> Task | None:
        """A turn for a free lane, if there is one. If `divided`, each lane has its own limits."""
        free = self._free_lanes()
        if not free:
            return None
        front, max_diameter = self.front, self.problem.limit
        limits = range(front.trees[-1].diameter if front.trees else 0) if max_diameter is None else [max_diameter]
        turn = AnnealingTask(
            number=self.effort.tasks + 1,
            seconds=seconds + self.problem.graph.n / _VERTICES_PER_SECOND,
            trees=front.trees,
            moves=moves,
            proven=[limit for limit in limits if front.is_proven(limit)],
            lane=free[0],
            shares=self._lanes if divided else 1,
        )
        return self._hand_out(turn)

    def _hand_out(self, task: Task) -> Task:
        self.effort.tasks = task.number
        self._running[task.number] = task, self.effort.seconds
        return task
