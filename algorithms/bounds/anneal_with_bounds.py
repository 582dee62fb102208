"""`anneal_bounds`, the default of `solve`: annealing, with a share of the time for lower bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from numpy.typing import ArrayLike

from algorithms.annealing import Anneal
from algorithms.annealing.start import AnySearch
from algorithms.budget import Budget
from algorithms.dual_ascent.grades import WORK_PER_MOVE, work_per_second
from algorithms.dual_ascent.refinements import Refiner
from algorithms.dual_ascent.schedule import BOUNDS_BEGIN, BoundSchedule, Standing, bounding_share
from algorithms.incumbents import Incumbents
from algorithms.protocol import Sink
from instances.problem import Problem

_LATEST_BEGIN = 0.85  # of the time limit


@dataclass(frozen=True, kw_only=True)
class AnnealWithBounds(Anneal):
    """The search of `anneal`, which pauses at half time for dual ascents. docs/explanation/prover.md has their method.

    If a counted budget ends before half time, they come last. They count as no evaluations, and the search does not
    hear of them, so its trees are those of `anneal` after as many moves.
    """

    def _slices(self, search: AnySearch, budget: Budget, sink: Sink) -> Iterator[None]:
        problem, incumbents = search.relaxation.problem, search.relaxation.incumbents
        slices, share = super()._slices(search, budget, sink), bounding_share(problem.graph)
        for _ in slices:
            # On many sites the first round can take longer, and its trees are worth more than bounds.
            begin = _LATEST_BEGIN if problem.graph.is_implicit and not search.rounds else BOUNDS_BEGIN
            if budget.seconds and sink.seconds >= begin * budget.seconds:
                work = min(share * budget.seconds, budget.seconds_left(sink)) * work_per_second(problem.graph)
                break
            yield
        else:
            work = share * sink.evaluations * WORK_PER_MOVE
        for _ in _refine(problem, incumbents.copy(_BoundsOnly(sink)), work, budget, sink):
            if budget.seconds_left(sink) <= 0:
                return
        yield from slices


class _BoundsOnly(NamedTuple):
    """A receiver that passes on lower bounds, and no trees."""

    sink: Sink

    def offer(self, parent: ArrayLike) -> None: ...

    def bound(self, diameter: int, cost: float) -> None:
        self.sink.bound(diameter, cost)


def _refine(problem: Problem, incumbents: Incumbents, work: float, budget: Budget, sink: Sink) -> Iterator[None]:
    """Raise lower bounds with about this much work. Yields after each step.

    On many sites they may take all the time that is left. Such an ascent is worth little until it is nearly done.
    """
    graph = problem.graph
    schedule, refiner = BoundSchedule(graph), Refiner(problem, incumbents, budget.timer(sink))
    has_tree = problem.limit is None or problem.limit >= incumbents.limits[0]
    limits = incumbents.wanted(problem.limit) if has_tree else ()
    goes_by_clock = graph.is_implicit and budget == Budget(seconds=budget.seconds)
    while work > 0:
        if goes_by_clock:
            work = budget.seconds_left(sink) * work_per_second(graph)
        standings = {limit: Standing(incumbents.best(limit).cost, incumbents.lower(limit)) for limit in limits}
        choice = schedule.choose(standings, work)
        if not choice:
            return
        schedule.begin(choice.refinement)
        for done in refiner.run(choice.refinement):
            work -= 0 if goes_by_clock else done
            if work <= 0:
                return
            yield
