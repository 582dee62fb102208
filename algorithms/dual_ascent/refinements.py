"""Making the refinements of lower bounds."""

import math
from collections.abc import Callable, Generator, Iterator
from functools import cached_property

import numpy as np

from algorithms.dual_ascent.ascent import PathAscent, dual_of_cells, dual_of_vertices
from algorithms.dual_ascent.cells.arc_store import ArcStore
from algorithms.dual_ascent.cells.layers import SiteLayers
from algorithms.dual_ascent.centres import Candidates, TopLayer, all_candidates, bound_stars, new_top_layer
from algorithms.dual_ascent.farthest_points import farthest_points
from algorithms.dual_ascent.grades import CLOSED_FORM, SORTING_WORK, Refinement
from algorithms.dual_ascent.primal import Start, levels_from_dual
from algorithms.dual_ascent.sorted_arcs import ARCS_PER_STEP, SortedArcs, sorted_arcs, unsorted_arcs
from algorithms.incumbents import Incumbents
from algorithms.kernels.forests import hung_from_centre
from algorithms.kernels.trees import link_costs
from instances.arrays import IntArray
from instances.problem import Problem, has_central_edge, max_depth
from instances.tolerance import ROUNDING

_FIRST_REACH = 1.7  # of a cell, in typical links, for each unit of the margin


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
        if graph.is_implicit:
            arcs, _, top, candidates = self._on_cells(refinement)
            yield graph.n
        else:
            arcs = unsorted_arcs(graph.discounted.adjacency, self._shift).for_trees_up_to(self._span(limit))
            top = new_top_layer(arcs, self._groups(refinement.groups(graph)))
            yield graph.m
            candidates = all_candidates(top, has_central_edge(graph, limit))
        yield from bound_stars(top, candidates)
        self._incumbents.raise_lower(limit, self._as_cost(int(candidates.lower.min()) * arcs.unit))
        yield 0

    def _new_ascent(self, refinement: Refinement, *, ranks: bool) -> Generator[float, None, PathAscent]:
        graph, limit = self._graph, refinement.max_diameter
        if graph.is_implicit:
            arcs, store, top, candidates = self._on_cells(refinement)
            yield top.reduced.size
            return PathAscent(dual_of_cells(arcs, store.cells, top), candidates, store=store)
        for sorted_so_far in () if self._arcs else sorted_arcs(graph.discounted.adjacency, self._shift):
            self._arcs = sorted_so_far
            yield SORTING_WORK * min(ARCS_PER_STEP, 2 * graph.m)
        assert self._arcs
        arcs = self._arcs.for_trees_up_to(self._span(limit))
        top = new_top_layer(arcs, self._groups(refinement.groups(graph)))
        yield graph.m
        candidates = all_candidates(top, has_central_edge(graph, limit))
        return PathAscent(dual_of_vertices(arcs, max_depth(graph, limit) + 1, top), candidates, ranks=ranks)

    def _on_cells(self, refinement: Refinement) -> tuple[SortedArcs, ArcStore, TopLayer, Candidates]:
        graph, limit, layers = self._graph, refinement.max_diameter, self._layers
        arcs = unsorted_arcs(layers.sites.exceptions, 0.0).for_trees_up_to(self._span(limit))
        forest, _ = hung_from_centre(graph, self._incumbents.best(limit).parent, limit)
        width, room = refinement.cell_size(graph)
        reach = _FIRST_REACH * refinement.setting(graph).thoroughness.margin
        nodes, typical = layers.nodes(forest, max_depth(graph, limit), width)
        top, between = layers.top_layer(nodes, refinement.groups(graph), arcs.unit)
        store = ArcStore(layers, nodes, reach * typical, arcs.unit, room)
        return arcs, store, top, all_candidates(top, has_central_edge(graph, limit), between)

    @cached_property
    def _layers(self) -> SiteLayers:
        return SiteLayers(self._graph)

    def _ascend(self, ascent: PathAscent, refinement: Refinement) -> Iterator[int]:
        target = self._span(refinement.max_diameter) / ascent.dual.arcs.unit
        return ascent.run(self._order, refinement.setting(self._graph).thoroughness, target)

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
        if self._graph.is_implicit:
            return self._layers.order
        return farthest_points(self._graph.adjacency, self._graph.n).order

    @cached_property
    def _shift(self) -> float:
        """The least cost of a link that a tree can choose. The minimum spanning tree has one."""
        if self._graph.is_implicit:
            return 0.0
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
