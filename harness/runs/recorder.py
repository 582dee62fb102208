"""The sink that the harness hands to an algorithm."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from algorithms import Budget
from algorithms.front import Front
from algorithms.kernels.offers import as_parents
from algorithms.kernels.trees import BrokenLimitError, InvalidTreeError, Tree, score
from algorithms.protocol import Offer, Score
from harness.runs.clock import Clock
from harness.runs.journal import Report, Reporter
from harness.runs.outcome import (
    ANSWERED_LATE,
    LATER_TREES_IGNORED,
    REMEDY_FOR_LATE_ANSWERS,
    RESTRICTED_TO,
    TREES_BEYOND_LIMITS,
    Outcome,
)
from harness.runs.status import Status
from harness.runs.trace import Trace
from instances.arrays import FloatArray
from instances.problem import Problem

_LEAST_LONG_STEP = 0.15  # seconds; a busy machine can stall any step for less
_Checked = TypeVar("_Checked")


class Recorder:
    """The harness's `Sink`.

    Rescores every tree. Trees beyond a side limit do not count, nor do trees and bounds that come after the budget.
    If that costs a run its answer, it is a `timeout`: the late tree was its first, or came of a step that took most
    of its time, such as a call of a MIP solver. An anytime algorithm that only ends its last short step is not.

    An algorithm may count its work before it offers the trees, or after. Whichever comes first after its first look at
    the budget tells which. If it counts after, a count that passes the limit withdraws the trees since the last one.
    """

    def __init__(self, problem: Problem, budget: Budget, clock: Clock, journal: Reporter | None = None) -> None:
        self.problem, self._graph, self._clock, self._journal = problem, problem.graph, clock, journal
        self._time_limit = budget.seconds or math.inf
        self._evaluation_limit = budget.evaluations or math.inf
        self._generation_limit = budget.generations or math.inf
        self._counts_after: bool | None = None
        self._uncounted: tuple[float, list[Tree]] | None = None  # since when, and the front before then
        self.front = Front(problem)
        self.trace = Trace(counted=bool(budget.evaluations or budget.generations))
        self._checked: tuple[int, int] | None = None
        self._details: dict[str, float | str | None] = {}
        self._fault: str | None = None
        self._step_began = self._time_limit  # the last offer, or look at the budget, within the time limit
        self._late_answer: float | None = None  # when it came
        self._nodes: int | None = None
        self._root_bounds: dict[int, float] = {}
        self.evaluations = self.generations = self._trees_beyond_limits = 0

    @property
    def seconds(self) -> float:
        """The seconds on the run's clock."""
        return self._clock.seconds

    def offer(self, parent: Offer) -> Score:
        """See `Sink.offer`."""
        seconds = self.seconds
        self._note_offer(seconds)
        tree, counts = self._checking(self._scored, self._parents(parent))
        if counts:
            self._record(seconds, "offer", tree)
        return Score(tree.diameter, tree.cost)

    def population(self, parents: Iterable[Offer]) -> None:
        """See `Sink.population`."""
        seconds, scored, members = self.seconds, dict[bytes, tuple[Tree, bool]](), Counter[tuple[int, float]]()
        self._note_offer(seconds)
        for parent in map(self._parents, parents):
            key = parent.tobytes()
            if key not in scored:
                scored[key] = self._checking(self._scored, parent)
            tree, counts = scored[key]
            if counts:
                members[tree[:2]] += 1
        trees = {tree[:2]: tree for tree, counts in scored.values() if counts}
        self._record(seconds, "population", list(trees.values()), members)

    def retrace(self, steps: FloatArray) -> None:
        """See `Sink.retrace`. Steps have no trees by which to check side limits, so under those they are ignored."""
        if not self._graph.has_side_limits:
            self._record(self.seconds, "retrace", steps.copy())

    def checkpoint(self) -> None:
        """Note that a run with a smaller count would have stopped here. `Budget.spent` calls this."""
        if self._checked is None:
            self._counts_after = self._uncounted = None
        self._checked = self.evaluations, self.generations
        self._begin_step(self.seconds)

    def bound(self, diameter: int, cost: float) -> None:
        """See `Sink.bound`."""
        self._record(self.seconds, "bound", *_checked_bound(diameter, cost))

    def root_bound(self, diameter: int, cost: float) -> None:
        """See `Sink.root_bound`."""
        self._record(self.seconds, "root_bound", *_checked_bound(diameter, cost))

    def count(self, evaluations: int = 0, generations: int = 0, nodes: int | None = None) -> None:
        """Add to the work done, and withdraw the trees that thus turn out to lie past a limit."""
        if nodes is not None:
            self._record(self.seconds, "nodes", operator.index(nodes))
        was_within = not self._past_a_count()
        self.evaluations += operator.index(evaluations)
        self.generations += operator.index(generations)
        if (evaluations and self._evaluation_limit < math.inf) or (generations and self._generation_limit < math.inf):
            if was_within and self._past_a_count():
                self._record(self.seconds, "note", LATER_TREES_IGNORED, True)
                if self._counts_after and self._uncounted:
                    self._record(self.seconds, "withdraw", *self._uncounted)
            self._counts_after, self._uncounted = bool(self._counts_after), None

    def restrict(self, diameter: int) -> None:
        """See `Sink.restrict`."""
        if self.problem.limit is None:
            self._record(self.seconds, "restrict", operator.index(diameter))

    def note(self, name: str, value: float | str | None) -> None:
        """See `Sink.note`."""
        if value is not None and not isinstance(value, str):
            value = int(value) if isinstance(value, Integral) else float(value)
        self._record(self.seconds, "note", str(name), value)

    def note_invalid_tree(self, error: InvalidTreeError) -> None:
        """Make the run end as an error, even if the algorithm swallows the exception."""
        self._fault = f"invalid tree: {error}"

    def apply(self, report: Report) -> bool:
        """Take in a report, and return whether it changed anything."""
        self.evaluations, self.generations = report.evaluations, report.generations
        if report.kind == "note":
            self._details[report.arguments[0]] = report.arguments[1]
        elif report.kind == "nodes":
            self._nodes = (self._nodes or 0) + report.arguments[0]
        elif report.kind == "root_bound":
            self._root_bounds[report.arguments[0]] = report.arguments[1]
        elif report.kind == "restrict":
            self.front.restrict(*report.arguments)
            self._details[RESTRICTED_TO] = report.arguments[0]
        elif report.kind == "withdraw":
            self.trace.drop_since(report.arguments[0])
            self.front.replace_trees(report.arguments[1])
        elif self._past_a_count():
            return False
        elif report.seconds > self._time_limit:
            if self._late_answer is None and self._is_lost_answer(report):
                self._late_answer = report.seconds
            return False
        elif report.kind == "bound":
            self.front.add_bound(*report.arguments)
        elif report.kind == "population":
            self.front.replace_trees(report.arguments[0])
            self.trace.add_population(report, report.arguments[1])
        elif report.kind == "retrace":
            self.trace.retrace(report, report.arguments[0])
        elif self.front.add_tree(report.arguments[0]):
            self.trace.add_tree(report, report.arguments[0])
        else:
            return False
        return True

    def outcome(self, failure: Status | None = None, error: str | None = None) -> Outcome:
        """The run's outcome as things stand, with a `failure` if it has ended in one."""
        wall_seconds, cpu_seconds, front = self.seconds, self._clock.cpu_seconds, self.front
        fault = self._fault or front.contradiction()
        if fault:
            failure, error = Status.ERROR, fault
        details = self._details
        if self._trees_beyond_limits:
            details = details | {TREES_BEYOND_LIMITS: self._trees_beyond_limits}
        if self._late_answer is not None and not failure:
            failure, details = Status.TIMEOUT, details | {ANSWERED_LATE: True}
            error = (
                f"its answer came {self._late_answer - self._time_limit:.2g} s after the time limit of "
                f"{self._time_limit:g} s, and does not count. {REMEDY_FOR_LATE_ANSWERS}"
            )
        status = Status.OK
        if front.limit == self.problem.limit and front.all_proven():
            status = Status.OPTIMAL
        elif front.limit == self.problem.limit and front.infeasible():
            status = Status.INFEASIBLE
        lower_bounds = front.lower_bounds()
        return Outcome(
            status=failure or status,
            error=error,
            front=front.points(),
            trace=self.trace.steps(front.limit),
            lower_bounds=lower_bounds,
            root_bounds=self._before_branching(lower_bounds),
            details=details,
            wall_seconds=wall_seconds,
            cpu_seconds=cpu_seconds,
            evaluations=self.evaluations,
            generations=self.generations,
            nodes=self._nodes,
        )

    def _before_branching(self, lower_bounds: list[float]) -> list[float] | None:
        """The root bound for each of the lower bounds. None if the run may have branched, and has reported none.

        A limit without one was settled without a search, or stopped within its root node, or has the next one's bound.
        """
        if not lower_bounds or not (self._root_bounds or self._nodes == 0):
            return None
        last, roots = len(lower_bounds) - 1, list(lower_bounds)
        reported = {min(diameter, last): cost for diameter, cost in self._root_bounds.items()}
        for diameter in range(last, -1, -1):
            if diameter in reported:
                roots[diameter] = max(0.0, min(reported[diameter], lower_bounds[diameter]))
            elif diameter < last and lower_bounds[diameter] == lower_bounds[diameter + 1]:
                roots[diameter] = roots[diameter + 1]
        return roots

    def _past_a_count(self) -> bool:
        return self.evaluations > self._evaluation_limit or self.generations > self._generation_limit

    def _begin_step(self, seconds: float) -> None:
        if seconds <= self._time_limit:
            self._step_began = seconds

    def _is_lost_answer(self, late: Report) -> bool:
        if late.kind not in ("offer", "population"):
            return False
        was_long_step = late.seconds - self._step_began > max(self._time_limit / 2, _LEAST_LONG_STEP)
        if self.front.trees and not was_long_step:
            return False
        return any(map(self.front.is_improved_by, late.arguments[0] if late.kind == "population" else late.arguments))

    def _note_offer(self, seconds: float) -> None:
        self._begin_step(seconds)
        if self._counts_after is None:
            self._counts_after = True
        self._uncounted = self._uncounted or (seconds, self.front.trees)

    def _scored(self, parent: np.ndarray) -> tuple[Tree, bool]:
        """A spanning tree, and whether it is within the side limits."""
        try:
            return score(self._graph, parent), True
        except BrokenLimitError as error:
            self._trees_beyond_limits += 1
            return error.tree, False

    def _parents(self, tree: Offer) -> np.ndarray:
        return self._checking(as_parents, self._graph.n, tree)

    def _checking(self, check: Callable[..., _Checked], *arguments: Any) -> _Checked:
        try:
            return check(*arguments)
        except InvalidTreeError as error:
            self.note_invalid_tree(error)
            raise

    def _record(self, seconds: float, kind: str, *arguments: Any) -> None:
        report = Report(seconds, self.evaluations, self.generations, self._checked, kind, arguments)
        if self.apply(report) and self._journal:
            self._journal.append(report)


def _checked_bound(diameter: int, cost: float) -> tuple[int, float]:
    if diameter < 0 or math.isnan(cost):
        raise ValueError(f"({diameter}, {cost}) is not a diameter and a lower bound")
    return operator.index(diameter), float(cost)
