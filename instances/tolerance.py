"""When two costs count as equal, and when a lower bound proves a cost optimal.

Each comparison has a relative tolerance. Whole numbers are exact in floating point up to 2^53, so there a tolerance
never grows beyond half a unit.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from instances.graph import Graph

ROUNDING = 1e-12  # 0.1 + 0.2 must not put a point on the front beside 0.3
PROOF_TOLERANCE = 1e-9  # by which a proven tree may exceed its lower bound, unless proofs are exact
LARGEST_EXACT_SUM = 2.0**53
LARGEST_EXACT_SPAN = 1e8  # between a tree and as many cheapest links, for a solver to tell whole numbers apart


def least_equal(cost: Any) -> Any:
    """The least cost that differs from this one only by rounding. `cost` is a number or an array.

    >>> 0.3 >= least_equal(0.1 + 0.2), 3e12 >= least_equal(3e12 + 1)
    (True, False)
    """
    return _lowered(cost, ROUNDING, LARGEST_EXACT_SUM)


class Tolerance:
    """The tolerance of proofs on one graph. Its methods take numbers or arrays.

    The graph is given as a function, and is loaded only for costs so large that the tolerance passes half a unit.
    """

    def __init__(self, graph: Callable[[], Graph]) -> None:
        self._graph = graph

    @cached_property
    def largest_exact_cost(self) -> float:
        """The cost of a tree up to which proofs are exact. It is -inf unless all costs are whole numbers."""
        graph = self._graph()
        if graph.is_implicit:
            return -math.inf
        costs = graph.adjacency.cost
        if not np.array_equal(costs, np.floor(costs)):
            return -math.inf
        least = (graph.n - 1 - graph.root_links) * min(graph.least_link_cost, LARGEST_EXACT_SUM)
        return min(least + LARGEST_EXACT_SPAN, LARGEST_EXACT_SUM)

    def proves(self, lower: Any, cost: Any) -> Any:
        """Whether a lower bound shows that a tree of this cost is optimal."""
        return lower >= self._lowered(cost, PROOF_TOLERANCE)

    def refutation(self, trees: Any, bounds: Any) -> tuple[int, int] | None:
        """The place of the first tree that refutes a lower bound, and that of the bound. None if there is no such tree.

        Both are rows of a diameter and a cost. A lower bound holds for all trees of at most its diameter.
        """
        if not len(trees) or not len(bounds):
            return None
        trees, bounds = np.asarray(trees, float), np.asarray(bounds, float)
        by_diameter = bounds[np.argsort(bounds[:, 0])]
        highest = np.maximum.accumulate(np.append(by_diameter[:, 1], -math.inf)[::-1])[::-1]
        lower = highest[np.searchsorted(by_diameter[:, 0], trees[:, 0])]
        # A bound is wrong only if it is off by more than both its own tolerance and that of the tree.
        for tree in np.flatnonzero(trees[:, 1] < self._lowered(lower, 2 * PROOF_TOLERANCE)).tolist():
            return tree, int(np.argmax((bounds[:, 1] == lower[tree]) & (bounds[:, 0] >= trees[tree, 0])))
        return None

    def _lowered(self, cost: Any, share: float) -> Any:
        is_large = (cost * share > 0.5) & (cost < math.inf)
        if not (is_large.any() if isinstance(is_large, np.ndarray) else is_large):
            return cost * (1 - share)
        return _lowered(cost, share, self.largest_exact_cost)


def _lowered(cost: Any, share: float, largest_exact: float) -> Any:
    """The cost less a share of it, but by at most half a unit up to `largest_exact`."""
    lowered = cost * (1 - share)
    # Above 2^52 there are no halves, and `cost - 0.5` could round down to the next whole number.
    if isinstance(cost, np.ndarray):
        return np.where(cost <= largest_exact, np.maximum(lowered, cost - 0.5 * (cost < 2**52)), lowered)
    return max(lowered, cost - 0.5 * (cost < 2**52)) if cost <= largest_exact else lowered
