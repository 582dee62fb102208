"""The executor that runs a coordinator's tasks on the pool, as runs of their own."""

import math
from collections.abc import Callable
from dataclasses import replace

from algorithms import Budget
from algorithms.annealing.schedule import Schedule
from algorithms.coordination.annealing import AnnealingCoordinator, Listener
from algorithms.coordination.coordinator import Coordinator, Pace
from algorithms.coordination.tasks import Task, TaskResult
from algorithms.kernels.trees import Tree, score
from algorithms.layered.search_node import CertificateWriter
from algorithms.scale import Scale
from harness.pool.remote_task import RemoteTask
from harness.runs.clock import Clock
from harness.runs.journal import Report, Reporter
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.result import Result
from harness.runs.run import Run
from harness.runs.status import FAILED, Status


def pool_pace(seconds: float | None) -> Pace:
    """The pace of a proof on the pool, where a task has to last long enough to pay for sending its node."""
    return Pace(0.5, turn_seconds=1.0, annealing_share=0.05, time_limit=seconds, ends_when_stuck=seconds is None)


class SharedRun:
    """A run that the workers share. Its maker gives it a `coordinator` for its `problem`, `front` and `listener`."""

    coordinator: AnnealingCoordinator
    new_writer: Callable[[Scale], CertificateWriter] | None = None

    def __init__(self, run: Run, schedule: Schedule | None, watcher: Reporter | None = None) -> None:
        """The `watcher` gets each tree and each lower bound."""
        self.run, self._schedule, self._watcher = run, schedule, watcher
        self.problem = run.problem
        self._recorder = Recorder(run.problem, Budget(), Clock())
        self.front = self._recorder.front
        self.listener = Listener(self._on_tree, lambda *bound: self._report("bound", *bound))
        self.failure: Outcome | None = None

    @property
    def busy(self) -> int:
        """The number of its tasks that are out."""
        return self.coordinator.busy

    @property
    def ready(self) -> int:
        """The number of further workers that it could use now."""
        return self.coordinator.ready

    @property
    def over(self) -> bool:
        """Whether it has ended."""
        return not (self.busy or self.ready)

    def next_task(self) -> Run | None:
        """The coordinator's next task, as a run for the pool."""
        return self._as_run(self.coordinator.next_task())

    def spare_task(self) -> Run | None:
        """The coordinator's task for a worker that would be idle otherwise."""
        return self._as_run(self.coordinator.spare_task())

    def finish(self, result: Result) -> None:
        """Merge the result of one of its tasks."""
        outcome, coordinator = result.whole_outcome(), self.coordinator
        coordinator.effort.cpu_seconds += outcome.cpu_seconds or 0.0
        coordinator.effort.evaluations += outcome.evaluations
        found = outcome.product or TaskResult(
            [score(self.problem.graph, point.parent) for point in outcome.front], failed=True
        )
        coordinator.merge(int(result.run.id.rpartition("-")[2]), found, outcome.wall_seconds or 0.0)
        if outcome.status in FAILED and not (outcome.status == Status.TIMEOUT and coordinator.out_of_time):
            self.failure = self.failure or outcome  # but a last step may overrun the time limit

    def outcome(self, failure: Status | None = None, error: str | None = None) -> Outcome:
        """The outcome of the whole run, as things stand."""
        if self.failure and not failure:
            failure, error = self.failure.status, self.failure.error
        effort = self.coordinator.effort
        used = {name: getattr(effort, name) for name in ("cpu_seconds", "evaluations", "generations")}
        return replace(self._recorder.outcome(failure, error), wall_seconds=effort.seconds, **used)

    def _as_run(self, task: Task | None) -> Run | None:
        if not task:
            return None
        run, left = self.run, self.coordinator.seconds_left
        proves = isinstance(self.coordinator, Coordinator)
        return run._replace(
            id=f"{run.id}-{task.number}",
            problem=replace(run.problem, start=()),  # the task has the trees
            budget=Budget(seconds=None if left == math.inf else left),
            seed=(run.seed * 2**20 + task.number) % 2**62,
            task=RemoteTask(task, run.id, self._schedule, proves, self.new_writer),
        )

    def _on_tree(self, tree: Tree, found_at: float | None = None) -> None:
        report = self._report("offer", tree)
        self._recorder.trace.add_tree(report if found_at is None else report._replace(seconds=found_at), tree)

    def _report(self, kind: str, *arguments: object) -> Report:
        effort = self.coordinator.effort
        report = Report(effort.seconds, effort.evaluations, effort.generations, None, kind, arguments)
        if self._watcher:
            self._watcher.append(report)
        return report
