"""What the driver knows of a run that workers share. On its own it hands out turns of annealing."""

import math
from dataclasses import dataclass, replace

from algorithms import Budget
from algorithms.annealing.schedule import Schedule
from algorithms.kernels.trees import Tree
from harness.joint.annealing_turn import AnnealingTurn
from harness.runs.clock import Clock
from harness.runs.journal import Report, Reporter
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.result import Result
from harness.runs.run import Run, Task
from harness.runs.status import FAILED, Status
from instances import Graph

_SHORTEST_TASK = 0.01
_SHORTEST_TURN, LONGEST_TURN, _VERTICES_PER_SECOND = 0.25, 2.0, 50_000


@dataclass
class Effort:
    """`seconds` is the end of the latest task, as if each had begun when it was handed out.

    So, like any run's clock, it stands still while workers start, load or compile.
    """

    seconds: float = 0.0
    cpu_seconds: float = 0.0
    evaluations: int = 0
    generations: int = 0
    tasks: int = 0
    moves: int = 0  # of annealing
    annealing_seconds: float = 0.0


class JointRun:
    def __init__(
        self,
        graph: Graph,
        run: Run,
        *,
        schedule: Schedule | None,
        diameter: int | None,
        seconds: float | None,
        lanes: int,
        watcher: Reporter | None = None,
    ) -> None:
        """`lanes` is the most workers that anneal at once. The `watcher` gets each tree and bound."""
        self.graph, self.run, self.effort = graph, run, Effort()
        self._schedule, self._diameter, self._lanes, self._watcher = schedule, diameter, lanes, watcher
        self._end = seconds or math.inf  # on the clock of `effort`
        self._recorder = Recorder(graph, Budget(), Clock())
        self.findings = self._recorder.findings
        self._out: dict[str, tuple[Task, float]] = {}  # by id, with when each began
        self._cheapest: float | None = None  # a minimum spanning tree's cost, once a turn has found it
        self._annealed = False  # more of it is of no use
        self.failure: Outcome | None = None
        if diameter is not None:
            self._report("restrict", diameter)

    @property
    def busy(self) -> int:
        return len(self._out)

    @property
    def ready(self) -> int:
        """How many more workers it could use now."""
        return len(self._free_lanes())

    @property
    def over(self) -> bool:
        return not (self.busy or self.ready)

    def next_task(self) -> Run | None:
        usual = min(max(self.effort.seconds / 10, _SHORTEST_TURN), LONGEST_TURN)
        return self._turn(usual, shared=True)

    def spare_task(self) -> Run | None:
        """One for a worker that would be idle otherwise."""
        return None

    def finish(self, result: Result) -> None:
        (task, begun), outcome, effort = self._out.pop(result.run.id), result.whole_outcome(), self.effort
        effort.seconds = min(max(effort.seconds, begun + (outcome.wall_seconds or 0.0)), self._end)
        effort.cpu_seconds += outcome.cpu_seconds or 0.0
        effort.evaluations += outcome.evaluations
        effort.generations += outcome.generations
        for point in outcome.front:
            self._report("offer", Tree(point.diameter, point.cost, point.parent))
        if outcome.status not in FAILED:
            for diameter, lower in enumerate(outcome.lower_bounds):
                self._raise_lower(diameter, lower)
        elif outcome.status != Status.TIMEOUT or not self._out_of_time():  # a last step may overrun
            self.failure = self.failure or outcome
        self._absorb(task, outcome)

    def outcome(self, failure: Status | None = None, error: str | None = None) -> Outcome:
        if self.failure and not failure:
            failure, error = self.failure.status, self.failure.error
        effort = self.effort
        return replace(
            self._recorder.outcome(failure, error),
            wall_seconds=effort.seconds,
            cpu_seconds=effort.cpu_seconds,
            evaluations=effort.evaluations,
            generations=effort.generations,
        )

    def _absorb(self, task: Task, outcome: Outcome) -> None:
        """What is particular to the kind of task. A failed one has no product."""
        self.effort.moves += outcome.evaluations
        self.effort.annealing_seconds += outcome.wall_seconds or 0.0
        cheapest, ended = outcome.product or (None, True)
        self._annealed |= ended
        if cheapest is not None:
            self._cheapest = cheapest
            self._raise_lower(self.graph.n - 1, cheapest)

    def _out_of_time(self) -> bool:
        return self._end - self.effort.seconds < _SHORTEST_TASK * bool(self.effort.seconds)

    def _free_lanes(self) -> list[int]:
        if self._annealed or self._out_of_time() or self.findings.all_proven():
            return []
        taken = [turn.lane for turn in self._turns_out()]
        return [lane for lane in range(self._lanes) if lane not in taken]

    def _turns_out(self) -> list[AnnealingTurn]:
        return [task for task, _ in self._out.values() if isinstance(task, AnnealingTurn)]

    def _turn(self, seconds: float, *, shared: bool) -> Run | None:
        """If `shared`, each lane has its own bounds."""
        if not (free := self._free_lanes()):
            return None
        findings = self.findings
        longest = findings.trees[-1].diameter if findings.trees else 0
        bounds = range(longest) if self._diameter is None else [self._diameter]
        turn = AnnealingTurn(
            run_id=self.run.id,
            schedule=self._schedule,
            diameter=self._diameter,
            limit=None if self._end == math.inf else self._end,
            begun=self.effort.seconds,
            seconds=seconds + self.graph.n / _VERTICES_PER_SECOND,  # each turn is sent all the trees
            trees=findings.trees,
            proven=[bound for bound in bounds if findings.settled(bound)],
            lane=free[0],
            shares=self._lanes if shared else 1,
        )
        return self._hand_out(turn)

    def _hand_out(self, task: Task, *, timed: bool = True) -> Run:
        self.effort.tasks += 1
        left, number = self._end - self.effort.seconds if timed else math.inf, self.effort.tasks
        self._out[task_id := f"{self.run.id}-{number}"] = task, self.effort.seconds
        budget, seed = Budget(seconds=None if left == math.inf else left), (self.run.seed * 2**20 + number) % 2**62
        return self.run._replace(id=task_id, budget=budget, seed=seed, task=task)

    def _raise_lower(self, diameter: int, lower: float) -> None:
        if lower > self.findings.lower_at(diameter):
            self._report("bound", diameter, lower)

    def _report(self, kind: str, *arguments: object) -> bool:
        """Whether it is news."""
        report = Report(self.effort.seconds, self.effort.evaluations, self.effort.generations, None, kind, arguments)
        if (news := self._recorder.apply(report)) and self._watcher:
            self._watcher.append(report)
        return news
