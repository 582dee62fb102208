"""The ways to raise the lower bound of one diameter limit, what each costs, and making them."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.ascent import PathAscent, Thoroughness
from algorithms.dual_ascent.centres import all_candidates, bound_stars, new_top_layer
from algorithms.dual_ascent.farthest_points import farthest_points
from algorithms.dual_ascent.primal import Start, levels_from_dual
from algorithms.dual_ascent.sorted_arcs import ARCS_PER_STEP, SortedArcs, sorted_arcs, unsorted_arcs
from algorithms.incumbents import Incumbents
from algorithms.kernels.stars import closed_form_steps, has_closed_form
from algorithms.kernels.trees import link_costs
from instances import Graph
from instances.arrays import IntArray
from instances.problem import Problem, has_central_edge, max_depth
from instances.tolerance import ROUNDING

WORK_PER_SECOND = 2.8e8  # work is counted in arcs that a search looks at
WORK_PER_MOVE = 20  # of annealing, that takes as long
_SORTING_WORK = 5  # for each arc
_MOST_NODES, _MOST_TOP_ARCS = 8_000_000, 30_000_000  # each takes about half a gigabyte


class Grade(NamedTuple):
    """A setting of the ascent. Each of `GRADES` takes about three times as long as the one before."""

    thoroughness: Thoroughness
    groups: int  # at depth 0; half as many for a central edge, since each pair is a candidate
    visits: int  # of each node, about


GRADES = (
    Grade(Thoroughness(overlap=5, growth=1.5, margin=2.0), groups=512, visits=35),
    Grade(Thoroughness(overlap=10, growth=1.3, margin=2.5), groups=2048, visits=100),
    Grade(Thoroughness(overlap=20, growth=1.15, margin=3.0), groups=4096, visits=330),
)
CLOSED_FORM = len(GRADES)


class Refinement(NamedTuple):
    """An ascent of one of the `GRADES` for a limit, or its `CLOSED_FORM`."""

    max_diameter: int
    grade: int

    def work(self, graph: Graph) -> float:
        """An estimate of its work; infinity if it is not possible, or would take too much memory."""
        limit, n = self.max_diameter, graph.n
        if self.grade == CLOSED_FORM:
            return closed_form_steps(graph, limit) / 2 if has_closed_form(graph, limit) else math.inf
        nodes = n * (max_depth(graph, limit) + 1)
        if nodes > _MOST_NODES:
            return math.inf
        visits, groups = GRADES[self.grade].visits, self.groups(graph)
        pairs = min(groups**2 / 2, graph.m) * has_central_edge(graph, limit)
        if not self.is_ascent(graph):
            return (pairs / 4 + 10 * groups) * n + graph.m
        return visits * nodes * (60 + min(2 * graph.m / n, 5 * n**0.55)) + (0.9 * pairs + 40 * groups) * n + graph.m

    def is_ascent(self, graph: Graph) -> bool:
        """Whether it needs the sorted arcs. At depth 1 a grade only says how many groups there are."""
        return self.grade != CLOSED_FORM and max_depth(graph, self.max_diameter) > 1

    def groups(self, graph: Graph) -> int:
        """The number of groups at depth 0."""
        groups = GRADES[self.grade].groups // (1 + has_central_edge(graph, self.max_diameter))
        return min(groups, graph.n, _MOST_TOP_ARCS // graph.n) if graph.root is None else 1


def sorting_work(graph: Graph) -> float:
    """The work that has to be done once, before the first ascent."""
    return _SORTING_WORK * 2 * graph.m


class Refiner:
    """Makes refinements, and reports their bounds to the incumbents.

    Kept links count as free, and their cost is added to the bound. That drops the rule that a tree must use them.
    """

    def __init__(self, problem: Problem, incumbents: Incumbents, out_of_time: Callable[[], bool]) -> None:
        self._problem, self._graph = problem, problem.graph
        self._incumbents, self._out_of_time = incumbents, out_of_time
        self._arcs: SortedArcs | None = None

    def run(self, refinement: Refinement) -> Iterator[float]:
        """Make a refinement for one of the incumbents' limits. Yields the work of each step."""
        graph, incumbents, limit = self._graph, self._incumbents, refinement.max_diameter
        if limit >= incumbents.loosest:  # a search under side limits may ask for it, but it has its bound already
            return
        if refinement.grade == CLOSED_FORM:
            incumbents.solve_closed_form(limit, self._out_of_time)
            yield refinement.work(graph)
            return
        if not refinement.is_ascent(graph):
            yield from self._bound_stars(refinement)
            return
        ascent = yield from self._new_ascent(refinement, ranks=False)
        for work in self._ascend(ascent, refinement):
            incumbents.raise_lower(limit, self._as_cost(ascent.lower * ascent.dual.arcs.unit))
            yield work

    def find_starts(self, refinement: Refinement, count: int, starts: list[Start]) -> Iterator[float]:
        """Ascend without reporting a bound. Appends a start for each of so many centres with the lowest bounds."""
        ascent = yield from self._new_ascent(refinement, ranks=True)
        yield from self._ascend(ascent, refinement)
        weakest, root = ascent.candidates.weakest(count), self._graph.root
        for groups in weakest.ends[np.argsort(weakest.lower, kind="stable")]:
            centre, level = (
                self._order[groups] if root is None else np.full(2, root),
                levels_from_dual(ascent.dual, groups),
            )
            level[centre] = 0
            starts.append(Start(centre, level))
            yield float(ascent.dual.costs.start[-1])

    def _bound_stars(self, refinement: Refinement) -> Iterator[float]:
        graph, limit = self._graph, refinement.max_diameter
        arcs = unsorted_arcs(graph.discounted.adjacency, self._shift).for_trees_up_to(self._span(limit))
        top = new_top_layer(arcs, self._groups(refinement.groups(graph)))
        yield graph.m
        candidates = all_candidates(top, has_central_edge(graph, limit))
        yield from bound_stars(top, candidates)
        self._incumbents.raise_lower(limit, self._as_cost(int(candidates.lower.min()) * arcs.unit))
        yield 0

    def _new_ascent(self, refinement: Refinement, *, ranks: bool) -> Generator[float, None, PathAscent]:
        graph, limit = self._graph, refinement.max_diameter
        for sorted_so_far in () if self._arcs else sorted_arcs(graph.discounted.adjacency, self._shift):
            self._arcs = sorted_so_far
            yield _SORTING_WORK * min(ARCS_PER_STEP, 2 * graph.m)
        assert self._arcs
        arcs = self._arcs.for_trees_up_to(self._span(limit))
        top = new_top_layer(arcs, self._groups(refinement.groups(graph)))
        yield graph.m
        candidates = all_candidates(top, has_central_edge(graph, limit))
        return PathAscent(arcs, max_depth(graph, limit) + 1, top, candidates, ranks=ranks)

    def _ascend(self, ascent: PathAscent, refinement: Refinement) -> Iterator[int]:
        target = self._span(refinement.max_diameter) / ascent.dual.arcs.unit
        return ascent.run(self._order, GRADES[refinement.grade].thoroughness, target)

    def _span(self, limit: int) -> float:
        """What the incumbent's arcs cost."""
        return self._incumbents.best(limit).cost - self._least_cost

    def _groups(self, count: int) -> IntArray:
        graph = self._graph
        if graph.root is None:
            return farthest_points(graph.adjacency, count).nearest
        return np.where(np.arange(graph.n) == graph.root, 0, -1)

    @cached_property
    def _order(self) -> IntArray:
        return farthest_points(self._graph.adjacency, self._graph.n).order

    @cached_property
    def _shift(self) -> float:
        """The least cost of a link that a tree can choose. The minimum spanning tree has one."""
        cheapest, links = self._incumbents.best(self._incumbents.limits[-1]), np.empty(self._graph.n)
        link_costs(self._graph.discounted.adjacency, cheapest.parent, links)
        return float(links[(cheapest.parent >= 0) & (links >= 0)].min())

    @cached_property
    def _least_cost(self) -> float:
        """The part of every tree's cost that the arcs leave out."""
        graph, kept = self._graph, self._graph.rules.kept
        return math.fsum([*graph.edge_costs(kept), (graph.n - 1 - len(kept)) * self._shift])

    def _as_cost(self, bound: float) -> float:
        """It errs low, unless trees cost whole numbers and all sums are exact."""
        if self._least_cost + bound <= self._problem.tolerance.largest_exact_cost:
            return self._least_cost + math.ceil(bound)
        return (self._least_cost + bound) * (1 - ROUNDING)
