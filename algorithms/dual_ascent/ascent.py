"""The dual ascent for one diameter limit, in rounds of growing cuts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.centres import Candidates, TopLayer, bound_candidates
from algorithms.dual_ascent.raises import FULL, NODES, TOTAL, WORK, Dual, new_path_search, raise_cuts
from algorithms.dual_ascent.reduced_costs import new_reduced_costs, store_more_arcs
from algorithms.dual_ascent.sorted_arcs import SortedArcs
from instances.arrays import IntArray

_WORK_PER_STEP = 4_000_000  # a few milliseconds
_MOST_STORED_ARCS = 250_000_000  # a gigabyte
_FIRST_SIZE = 1.5  # of the cuts in the first round, in copies of a vertex
_LEAST_GAIN = 2e-4  # of all raises; a round that gains less, with no cut too large for it, is the last
_FEW_CENTRES = 400  # up to here, the bounds of all are kept up to date with each raise
_SEARCHES_PER_REVIEW = 3  # the work on them, for each unit of work on bounding all centres


class Thoroughness(NamedTuple):
    """How much work an ascent spends on its bound."""

    overlap: float  # a round raises so many cuts that they hold each node about this often
    growth: float  # of the cuts' size from round to round
    margin: float  # of `store_more_arcs`


class PathAscent:
    """A dual ascent on the layered graph of one limit. `candidates.lower` is valid at every moment.

    Small cuts go first, as in `algorithms.layered.ascent`. The large cuts of neighbouring vertices are nearly the same,
    so only the first vertices of `order` go on to those.
    """

    def __init__(
        self,
        arcs: SortedArcs,
        depths: int,
        top: TopLayer,
        candidates: Candidates,
        *,
        ranks: bool = False,
        keeps_potentials: bool = False,
    ) -> None:
        """If it `ranks` the centres, it raises the bounds of all, and not only as far as the least one gains."""
        n, nodes = arcs.graph.n, arcs.graph.n * depths
        costs = new_reduced_costs(n, depths, min(len(arcs.tail) * max(depths - 2, 0), _MOST_STORED_ARCS))
        self.dual = Dual(arcs, costs, top, np.zeros((n * keeps_potentials, nodes), np.int32))
        self.candidates, self._depths = candidates, depths
        self._search = new_path_search(self.dual, (1 << 25) // n, passes_weakest=ranks and len(candidates.cost) > 1)
        are_few = len(candidates.cost) <= _FEW_CENTRES
        self._watched = candidates.weakest(_FEW_CENTRES if are_few else top.reduced.shape[1])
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
        n, size, shuffle = len(order), _FIRST_SIZE * self._depths, np.random.default_rng(0).permutation
        count, counters = n, self._search.counters
        while self.lower < target:
            yield store_more_arcs(self.dual.arcs, self.dual.costs, thoroughness.margin)
            before, counters[FULL], counters[NODES] = self.lower, 0, 0
            yield from self._raise(shuffle(order[:count]), int(size))
            if not counters[FULL] and self.lower - before <= _LEAST_GAIN * counters[TOTAL]:
                return
            size = min(size * thoroughness.growth, 2 * n * self._depths)
            nodes_per_cut = thoroughness.growth * counters[NODES] / count
            count = min(count, math.ceil(thoroughness.overlap * n * self._depths / nodes_per_cut))

    def _raise(self, vertices: IntArray, size: int) -> Iterator[int]:
        while len(vertices):
            vertices = vertices[raise_cuts(self.dual, self._search, self._watched, vertices, size, _WORK_PER_STEP) :]
            work = int(self._search.counters[WORK])
            self._work_since_review += work
            yield work
            if not len(vertices) or self._work_since_review > _SEARCHES_PER_REVIEW * self._review_work:
                yield self._review()

    def _review(self) -> int:
        """Bound all centres, and watch the weakest from now on. Returns the work."""
        if len(self._watched.lower) == len(self.candidates.lower):
            self.candidates.lower[:] = self._watched.lower
        else:
            self._review_work, self._work_since_review = bound_candidates(self.dual.top, self.candidates), 0
            self._watched = self.candidates.weakest(len(self._watched.lower))
        self.lower = int(self._watched.lower.min())
        return self._review_work
