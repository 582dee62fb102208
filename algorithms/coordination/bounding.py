"""Refinements of lower bounds as tasks, and the coordinator that hands them out between turns of annealing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from algorithms.coordination.annealing import AnnealingCoordinator, Listener
from algorithms.coordination.tasks import Task, TaskResult, Workspace
from algorithms.dual_ascent.grades import Refinement, work_per_second
from algorithms.dual_ascent.schedule import BOUNDS_BEGIN, BoundSchedule, Choice, Standing, bounding_share
from algorithms.front import Front
from instances.problem import Problem


@dataclass(frozen=True, kw_only=True)
class BoundTask(Task):
    """A refinement, which runs to its end unless the run's budget ends first."""

    refinement: Refinement

    def run(self, workspace: Workspace) -> TaskResult:
        """Its bounds go through the workspace."""
        for _ in workspace.refiner.run(self.refinement):
            if workspace.step(evaluations=workspace.proves):
                break
        return TaskResult()


class BoundingCoordinator(AnnealingCoordinator):
    """Anneals, and from half time on spends the `bounding_share` of its workers' time on lower bounds."""

    def __init__(self, problem: Problem, front: Front, listener: Listener, **sharing: Any) -> None:
        """`sharing` has the keywords of `AnnealingCoordinator`."""
        super().__init__(problem, front, listener, **sharing)
        self._bound_schedule = BoundSchedule(problem.graph)
        self._bounds_begin = BOUNDS_BEGIN * self.seconds_left
        self._bounding_seconds = bounding_share(problem.graph) * self.seconds_left * self._lanes

    def next_task(self) -> Task | None:
        """A refinement if one is due, or else a turn of annealing."""
        if self._bounds_begin <= self.effort.seconds and self._free_lanes():
            trees, limit = self.front.trees, self.problem.limit
            limits = range(trees[-1].diameter if trees else 0) if limit is None else [limit]
            choice = self._choose_bound(limits, min(self._bounding_seconds, self.seconds_left))
            if choice:
                task = self._bound_task(choice.refinement)
                self._bounding_seconds -= task.seconds
                return task
        return super().next_task()

    def _choose_bound(self, limits: Iterable[int], seconds: float) -> Choice | None:
        out = {task.refinement.max_diameter for task, _ in self._running.values() if isinstance(task, BoundTask)}
        standings = {limit: Standing(self.front.cost_at(limit), self.front.lower_at(limit)) for limit in limits}
        standings = {limit: each for limit, each in standings.items() if each.cost < math.inf and limit not in out}
        return self._bound_schedule.choose(standings, seconds * work_per_second(self.problem.graph))

    def _bound_task(self, refinement: Refinement) -> Task:
        self._bound_schedule.begin(refinement)
        best = self.front.best_within(refinement.max_diameter)
        assert best
        seconds = refinement.work(self.problem.graph) / work_per_second(self.problem.graph)
        return self._hand_out(
            BoundTask(number=self.effort.tasks + 1, seconds=seconds, trees=[best], refinement=refinement)
        )
