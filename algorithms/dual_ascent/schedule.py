"""Which lower bound to refine next: a cheap one for every limit first, and then where the gap is largest."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from functools import cache, partial
from typing import NamedTuple

from algorithms.dual_ascent.grades import CLOSED_FORM, Refinement, sorting_work
from algorithms.kernels.stars import has_closed_form
from instances import Graph

_BEGUN = 0.6  # the weight of a gap on which some work has been spent already
_LEAST_GAP = 1e-3
_NEARLY_AS_DEAR = 1 / 3  # of a gap
# Of the work that is left, by grade. Even a part of the first ascent gives a bound, and the last adds little.
_MOST_SHARES = {0: 3.0, 1: 0.75, 2: 0.4, CLOSED_FORM: 0.5}
_MOST_SHARES_AT_DEPTH_ONE = {0: 1.0, CLOSED_FORM: 0.5}  # where a bound comes only at the end
_MOST_SHARES_OF_CELLS = {0: 1.5}
_LIMITS_WORTH_CELLS = 30  # the others have trees so near the cheapest that they need no share of the work
BOUNDS_BEGIN = 0.5  # of a heuristic run's time limit; by then the trees show where the gaps are
_LARGEST_SHARE, _LEAST_SHARE, _SIZE_THAT_HALVES = 0.3, 0.15, 3000
_SHARE_OF_SITES = 0.5


def bounding_share(graph: Graph) -> float:
    """The share of a heuristic run that goes to lower bounds. A larger graph's trees gain more from time."""
    if graph.is_implicit:
        return _SHARE_OF_SITES
    return max(_LARGEST_SHARE / (1 + graph.n / _SIZE_THAT_HALVES), _LEAST_SHARE)


class Standing(NamedTuple):
    """The cost of a limit's incumbent, and its lower bound."""

    cost: float
    lower: float

    @property
    def gap(self) -> float:
        """The share of the cost that a better tree might save."""
        return 1 - max(self.lower, 0.0) / self.cost if self.cost else 0.0


class Choice(NamedTuple):
    """A refinement, and the weighted gap that calls for it."""

    urgency: float
    refinement: Refinement


class BoundSchedule:
    """The refinements that a run has begun, and the choice of the next."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._grades: dict[int, int] = {}  # the highest begun, by limit
        self._sorting_work = sorting_work(graph)  # that the next ascent has to do first

    def choose(self, standings: Mapping[int, Standing], work: float) -> Choice | None:
        """The most urgent refinement that is worth its part of this much `work`, if there is any."""
        urgencies = {
            limit: standing.gap * (_BEGUN if limit in self._grades else 1.0)
            for limit, standing in standings.items()
            if standing.gap > _LEAST_GAP or (has_closed_form(self._graph, limit) and standing.gap > 0)
        }
        limits = min(len(standings), _LIMITS_WORTH_CELLS) if self._graph.is_implicit else len(standings)
        affordable = cache(partial(self._affordable, work=work, limits=limits))
        ascending = sorted(standings)
        # A large graph has thousands of limits that are all out of reach. They must not each look for a stand-in.
        loosest = next(filter(affordable, reversed(ascending)), -1) if urgencies else -1
        for limit in sorted(urgencies, key=urgencies.__getitem__, reverse=True):
            if limit <= loosest:
                refinement = affordable(self._stand_in(limit, standings, ascending)) or affordable(limit)
                if refinement:
                    return Choice(urgencies[limit], refinement)
        return None

    def begin(self, refinement: Refinement) -> None:
        """Note that a refinement is being made."""
        self._grades[refinement.max_diameter] = refinement.grade
        if refinement.is_ascent(self._graph):
            self._sorting_work = 0.0

    def _stand_in(self, limit: int, standings: Mapping[int, Standing], ascending: list[int]) -> int:
        """A bound holds for all tighter limits. So a first one goes to the loosest with nearly as dear a tree."""
        own, loosest = standings[limit], limit
        if has_closed_form(self._graph, limit):
            return limit
        for looser in ascending[bisect_left(ascending, limit) :]:
            if looser in self._grades or standings[looser].cost < own.cost * (1 - _NEARLY_AS_DEAR * own.gap):
                break
            # Even limits are much cheaper to bound.
            loosest = looser if looser % 2 == 0 or loosest % 2 or self._graph.root is not None else loosest
        return loosest

    def _affordable(self, limit: int, work: float, limits: int) -> Refinement | None:
        """The limit's cheapest further grade, or the highest that all limits could have."""
        is_ascent = Refinement(limit, 0).is_ascent(self._graph)
        work -= self._sorting_work * is_ascent
        most_shares, otherwise = _MOST_SHARES_AT_DEPTH_ONE, 0.2
        if is_ascent:
            most_shares, otherwise = _MOST_SHARES_OF_CELLS if self._graph.is_implicit else _MOST_SHARES, 0.75
        grades = range(self._grades.get(limit, -1) + 1, CLOSED_FORM + 1)
        works = {grade: Refinement(limit, grade).work(self._graph) for grade in grades}
        works = {grade: own for grade, own in works.items() if own < most_shares.get(grade, otherwise) * work}
        if not works:
            return None
        most = max(min(works.values()), work / limits if work < math.inf else 0.0)
        return Refinement(limit, max(grade for grade, own in works.items() if own <= most))
