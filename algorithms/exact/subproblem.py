"""The search for a tree that beats the best known one within one bound, in scaled costs."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from algorithms.exact.scale import Scale
from algorithms.exact.useful_edges import edge_surcharges
from algorithms.kernels.levels import hang_by_level
from algorithms.layered.ascent import Ascent, ascend
from algorithms.layered.layers import Layers, build_layers, drop_arcs, new_layers
from algorithms.ledger import Ledger
from algorithms.tolerance import PROOF_TOLERANCE
from instances import Graph
from instances.arrays import BoolArray, FloatArray, IntArray

_ARCS_PER_SECOND = 2e8  # what an ascent scans on a slow machine
# Past these a bound's layered graph would not fit in about a gigabyte, and it is left to annealing.
_MOST_EDGES, _MOST_ARCS, _MOST_SET_ENTRIES = 1_000_000, 15_000_000, 30_000_000


def can_pose(graph: Graph, bound: int) -> bool:
    return graph.m <= _MOST_EDGES and graph.n**2 * (bound // 2 + 1) <= _MOST_SET_ENTRIES


class Centre(NamedTuple):
    first: int
    second: int  # the same vertex again for an even bound


class Subproblem:
    """Sees only the edges that a better tree could use."""

    def __init__(
        self, graph: Graph, ledger: Ledger, bound: int, seconds_left: Callable[[], float], scale: Scale | None = None
    ) -> None:
        self._whole, self._ledger, self.bound, self.seconds_left = graph, ledger, bound, seconds_left
        self.scale = scale or Scale.fit(self._useful[1], graph.n, self.upper)

    @cached_property
    def graph(self) -> Graph:
        ends, costs = self._useful
        return Graph(name=self._whole.name, n=self._whole.n, ends=ends, costs=self.scale.of_edges(costs))

    @cached_property
    def _useful(self) -> tuple[IntArray, FloatArray]:
        cheapest, (ends, costs) = self._ledger.best(self._ledger.bounds[-1]), self._whole.edges()
        useful = cheapest.cost + edge_surcharges(self._whole, cheapest) <= self.upper * (1 + PROOF_TOLERANCE)
        return ends[useful], costs[useful]

    @property
    def can_branch(self) -> bool:
        return self.bound * self.graph.m <= _MOST_ARCS

    @property
    def upper(self) -> float:
        return self._ledger.best(self.bound).cost

    @property
    def target(self) -> float:
        return self.scale.target(self.upper)

    def centres(self) -> tuple[IntArray, FloatArray]:
        """The two ends of each possible centre, and what its own edge costs."""
        if self.bound % 2:
            return np.array(self.graph.edges()[0]), np.array(self.graph.edges()[1])
        return np.repeat(np.arange(self.graph.n, dtype=np.int32), 2).reshape(-1, 2), np.zeros(self.graph.n)

    def lay_out(self, centre: Centre) -> Layers | None:
        """None if no tree has this centre."""
        layers = new_layers(self.graph.n, self.bound // 2, 2 * self.graph.m + 1)
        return layers if build_layers(self.graph.adjacency, *centre, layers, np.empty(self.graph.n)) else None

    def ascend(self, layers: Layers, ascent: Ascent, paid: float, cut_weight: float = 0.0) -> float:
        """A lower bound that includes what is `paid` for the centre's own edge."""
        work = self.seconds_left() * _ARCS_PER_SECOND
        return paid + ascend(layers, ascent, self.target - paid, work, cut_weight)

    def reduce(self, layers: Layers, lower: float) -> FloatArray | None:
        """Drop what the bound `lower` rules out. Returns each node's reduced distance, or None if no tree is left."""
        distance = np.empty(len(layers.start) - 1)
        return distance if lower < self.target and drop_arcs(layers, self.target - lower, distance) else None

    def offer_copies(self, centre: Centre, chosen: BoolArray) -> None:
        """Offer the tree in which each vertex has the depth of its highest chosen copy, if there is such a tree."""
        by_depth = chosen[:-1].reshape(-1, self._whole.n)
        self.offer_depths(centre, np.where(by_depth.any(axis=0), by_depth.argmax(axis=0) + 1, len(by_depth)))

    def offer_depths(self, centre: Centre, depths: IntArray) -> IntArray | None:
        """Offers and returns the cheapest tree in which each vertex hangs from a less deep one, if there is any."""
        level, parent = depths.astype(np.int32), np.empty(self._whole.n, np.int32)
        level[list(centre)] = 0
        hang_by_level(self._whole.adjacency, level, *centre, parent)
        if np.count_nonzero(parent < 0) > 1:
            return None
        self._ledger.offer(parent)
        return parent

    @property
    def too_coarse(self) -> bool:
        """Whether a far cheaper tree has been found, so that the problem has to be posed again."""
        return self.scale.too_coarse_for(self.upper)

    def publish(self, lower: float) -> None:
        """`lower` must bound every centre that is still open."""
        if self.too_coarse:
            return
        if lower >= self.target:
            self._ledger.close(self.bound, self.scale.bound_at_target(self.upper))
        else:
            self._ledger.raise_lower(self.bound, self.scale.restore_bound(lower))
