"""The dual ascent for one diameter limit, in rounds of growing cuts."""

import math
from collections.abc import Iterator
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from algorithms.cores import cores, in_parallel
from algorithms.dual_ascent.cells.arc_store import ArcStore
from algorithms.dual_ascent.cells.layers import SiteLayers
from algorithms.dual_ascent.centres import Candidates, TopLayer, bound_candidates
from algorithms.dual_ascent.raises import FULL, NODES, TOTAL, WORK, Dual, PathSearch, Turn, new_path_search, raise_cuts
from algorithms.dual_ascent.reduced_costs import (
    Cells,
    ReducedCosts,
    new_reduced_costs,
    no_cells,
    store_more_arcs,
)
from algorithms.dual_ascent.sorted_arcs import MOST_UNITS, SortedArcs
from instances.arrays import IntArray

_WORK_PER_STEP = 4_000_000  # a few milliseconds
_MOST_STORED_ARCS = 250_000_000  # a gigabyte
_FIRST_SIZE = 1.5  # of the cuts in the first round, in copies of a vertex
_LEAST_GAIN = 2e-4  # of all raises; a round that gains less, with no cut too large for it, is the last
_TURNS_AT_ONCE = 32
_LEAST_BLOCK, _CUTS_PER_BLOCK = 2000, 300  # in sites; and so many cuts fit side by side into its nodes
_FEW_CENTRES = 400  # up to here, the bounds of all are kept up to date with each raise
_SEARCHES_PER_REVIEW = 3  # the work on them, for each unit of work on bounding all centres


class Thoroughness(NamedTuple):
    """How much work an ascent spends on its bound."""

    overlap: float  # a round raises so many cuts that they hold each node about this often
    growth: float  # of the cuts' size from round to round
    margin: float  # of `store_more_arcs`


def dual_of_vertices(arcs: SortedArcs, depths: int, top: TopLayer, *, keeps_potentials: bool = False) -> Dual:
    """The dual solution before any raise, on a layered graph with a copy of each vertex at each depth."""
    n = arcs.graph.n
    costs = new_reduced_costs(n, depths, min(len(arcs.tail) * max(depths - 2, 0), _MOST_STORED_ARCS))
    return Dual(arcs, costs, top, np.zeros((n * keeps_potentials, n * depths), np.int32), no_cells())


def dual_of_cells(arcs: SortedArcs, cells: Cells, top: TopLayer) -> Dual:
    """The same on a layered graph of cells. Of the `arcs` only their unit counts."""
    costs = ReducedCosts(np.zeros(len(cells.owner), np.int32), cells.start, cells.units)
    return Dual(arcs._replace(tail=cells.tail), costs, top, np.zeros((0, 0), np.int32), cells)


class PathAscent:
    """A dual ascent on the layered graph of one limit. `candidates.lower` is valid at every moment.

    Small cuts go first, as in `algorithms.layered.ascent`. The large cuts of neighbouring vertices are nearly the same,
    so only the first vertices of `order` go on to those.
    """

    def __init__(
        self,
        dual: Dual,
        candidates: Candidates,
        *,
        ranks: bool = False,
        store: ArcStore | None = None,
    ) -> None:
        """If it `ranks` the centres, it raises the bounds of all, and not only as far as the least one gains.

        A dual of cells needs their `store`, and is raised on all the cores that the run has.
        """
        n, groups = dual.top.before.shape
        self.dual, self.candidates, self._store = dual, candidates, store
        self._depths = len(dual.cells.copy) + 1 if store else len(dual.costs.raised) // n
        self._nodes = len(dual.costs.raised)
        self._searches, guess = SimpleQueue[PathSearch](), np.full(n, max((1 << 25) // n, 1), np.int64)
        for _ in range(cores() if store else 1):
            self._searches.put(new_path_search(dual, guess, passes_weakest=ranks and len(candidates.cost) > 1))
        self._is_blocked, self._counters = np.zeros(n, np.bool_), np.zeros(8, np.int64)
        self._watched = candidates.weakest(_FEW_CENTRES if len(candidates.cost) <= _FEW_CENTRES else groups)
        self.lower = int(candidates.lower.min())  # the least bound of a centre, in units
        self._review_work = self._work_since_review = 0

    def run(self, order: IntArray, thoroughness: Thoroughness, target: float = math.inf) -> Iterator[int]:
        """Ascend until the bound reaches `target` units or rises no more. Yields the work of each step."""
        pending = 0
        for work in self._rounds(order, thoroughness, target):
            pending = pending + work
            if pending >= _WORK_PER_STEP:
                yield pending
                pending = 0
        yield pending

    def _rounds(self, order: IntArray, thoroughness: Thoroughness, target: float) -> Iterator[int]:
        dual, size, shuffle = self.dual, _FIRST_SIZE * self._depths, np.random.default_rng(0).permutation
        count, counters = len(order), self._counters
        while self.lower < target:
            before, counters[FULL], counters[NODES], vertices = self.lower, 0, 0, shuffle(order[:count])
            if self._store:
                yield from self._store.store_more(dual.costs.raised, thoroughness.margin)
                yield from self._raise_in_blocks(self._store.layers, vertices, int(size))
            else:
                yield store_more_arcs(dual.arcs, dual.costs, thoroughness.margin)
                yield from self._raise([Turn(vertices, int(size), 0, len(order), 0, self._is_blocked)])
            if self._work_since_review:
                yield self._review()
            if not counters[FULL] and self.lower - before <= _LEAST_GAIN * counters[TOTAL]:
                return
            size = min(size * thoroughness.growth, 2 * self._nodes)
            nodes_per_cut = thoroughness.growth * counters[NODES] / count
            count = min(count, math.ceil(thoroughness.overlap * self._nodes / nodes_per_cut))

    def _raise_in_blocks(self, layers: SiteLayers, vertices: IntArray, size: int) -> Iterator[int]:
        """Raise cuts within blocks of sites. Those that reach the edge of theirs go on in a larger block."""
        count = max(min(len(self._is_blocked) // _LEAST_BLOCK, self._nodes // (_CUTS_PER_BLOCK * size)), 2)
        while len(vertices):
            bounds = layers.blocks(count)
            block = np.searchsorted(bounds, vertices, "right").astype(np.uint16)
            parts = np.split(vertices[np.argsort(block, kind="stable")], np.cumsum(np.bincount(block))[1:-1])
            ranges = zip(parts, bounds.tolist(), bounds[1:].tolist(), strict=False)
            yield from self._raise([Turn(part, size, low, high, 0, self._is_blocked) for part, low, high in ranges])
            vertices, count = vertices[self._is_blocked[vertices]], max(count // 4, 2) if count >= 4 else 1
            self._is_blocked[vertices] = False

    def _raise(self, turns: list[Turn]) -> Iterator[int]:
        while turns:
            batch, counters = turns[:_TURNS_AT_ONCE], self._counters
            room = int(MOST_UNITS - 1 - counters[TOTAL]) // len(batch)
            results, work = in_parallel(self._take, [turn._replace(most_total=room) for turn in batch]), 0
            for _, gains, counted in results:
                self._watched.lower[:] += gains
                counters += counted
                work += int(counted[WORK])
            turns = turns[_TURNS_AT_ONCE:] + [rest for rest, _, _ in results if len(rest.vertices)]
            self._work_since_review += work
            yield work
            if self._work_since_review > _SEARCHES_PER_REVIEW * self._review_work:
                yield self._review()

    def _take(self, turn: Turn) -> tuple[Turn, IntArray, IntArray]:
        """Do a step of a turn. Returns what is left of it, the gains of the watched centres, and the counters."""
        search, watched = self._searches.get(), self._watched._replace(lower=self._watched.lower.copy())
        done = raise_cuts(self.dual, search, watched, turn, _WORK_PER_STEP)
        counters = search.counters.copy()
        self._searches.put(search)
        return turn._replace(vertices=turn.vertices[done:]), watched.lower - self._watched.lower, counters

    def _review(self) -> int:
        """Bound all centres, and watch the weakest from now on. Returns the work."""
        if len(self._watched.lower) == len(self.candidates.lower):
            self.candidates.lower[:] = self._watched.lower
        else:
            self._review_work = bound_candidates(self.dual.top, self.candidates)
            self._watched = self.candidates.weakest(len(self._watched.lower))
        self.lower, self._work_since_review = int(self._watched.lower.min()), 0
        return self._review_work
