"""The incumbent and the lower bound of each diameter limit, as an algorithm keeps them while it searches."""

import copy
import math
import sys
from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from algorithms.kernels.stars import best_star
from algorithms.kernels.trees import BrokenLimitError, MissingLinkError, Tree, score
from instances import Graph


class Receiver(Protocol):
    """The part of a `Sink` that takes trees and lower bounds."""

    def offer(self, parent: ArrayLike) -> object:
        """Take a tree."""

    def bound(self, diameter: int, cost: float) -> None:
        """Take a lower bound."""


NO_TREE = Tree(sys.maxsize, math.inf, np.empty(0, np.int32))


class Incumbents:
    """The best known tree and lower bound for each diameter limit. Every improvement is passed on to the sink.

    `limits` are the diameters that the front can have: from that of the shortest tree so far, to the `loosest`. Under
    side limits there are none at first, and each incumbent is `NO_TREE`.
    """

    def __init__(self, graph: Graph, cheapest: Tree, sink: Receiver, loosest: int | None = None) -> None:
        """`cheapest` is a minimum spanning tree, whose diameter is the `loosest`, unless it breaks a side limit."""
        self._graph, self._sink = graph, sink
        self.loosest = cheapest.diameter if loosest is None else loosest
        self.trees = [cheapest if loosest is None else NO_TREE] * (self.loosest + 1)  # by limit
        self._lower = np.full(self.loosest + 1, cheapest.cost)
        self.limits = range(self.loosest + (loosest is not None), self.loosest + 1)
        if loosest is None:
            sink.offer(cheapest.parent)
        sink.bound(graph.n - 1, cheapest.cost)

    def copy(self, sink: Receiver) -> "Incumbents":
        """The same trees and bounds, whose improvements from now on go to another sink."""
        other = copy.copy(self)
        other.trees, other._lower, other._sink = list(self.trees), self._lower.copy(), sink
        return other

    def wanted(self, max_diameter: int | None) -> range:
        """The limits that a problem asks for: all of them, or the one that answers for its `max_diameter`."""
        if max_diameter is None:
            return self.limits
        return self.limits[min(max_diameter, self.loosest) - self.limits.start :][:1]

    def best(self, max_diameter: int) -> Tree:
        """The incumbent of one of `limits`."""
        return self.trees[max_diameter]

    def cost_to_beat(self, max_diameter: int) -> float:
        """The cost of a limit's incumbent. Below `limits` any tree will do."""
        return self.best(max_diameter).cost if max_diameter >= self.limits.start else self._graph.cost_ceiling

    def lower(self, max_diameter: int) -> float:
        """The best lower bound of a limit."""
        return float(self._lower[max_diameter])

    def proven(self, max_diameter: int) -> bool:
        """Whether the incumbent of a limit is optimal."""
        return bool(self._lower[max_diameter] >= self.trees[max_diameter].cost)

    def offer(self, parent: ArrayLike) -> None:
        """Score a tree, and make it the incumbent of each limit that it improves, unless it breaks a rule."""
        try:
            tree = score(self._graph, parent)
        except (MissingLinkError, BrokenLimitError):
            return
        first = max(tree.diameter, self.limits.start)
        improved = tree.diameter < self.limits.start
        if improved:
            self.trees[:first] = [tree] * first
            self.limits = range(tree.diameter, self.limits.stop)
        for limit in range(first, len(self.trees)):
            if (tree.cost, tree.diameter) >= (self.trees[limit].cost, self.trees[limit].diameter):
                break
            self.trees[limit], improved = tree, True
        if improved:
            self._sink.offer(tree.parent)

    def raise_lower(self, max_diameter: int, cost: float) -> None:
        """Report a lower bound, if it is higher than the last. It holds for the tighter limits too."""
        cost = min(cost, self.best(max_diameter).cost)
        if cost > self._lower[max_diameter]:
            self._lower[: max_diameter + 1] = np.maximum(self._lower[: max_diameter + 1], cost)
            self._sink.bound(max_diameter, cost)

    def solve_closed_form(self, max_diameter: int, stop: Callable[[], bool]) -> None:
        """Find and prove the best tree of a limit that `has_closed_form`, unless `stop` says so first."""
        star = best_star(self._graph, max_diameter, stop)
        if star:
            self.offer(star.parent)
            self.raise_lower(max_diameter, star.cost)

    def close(self, max_diameter: int, lower: float | None = None) -> None:
        """Take the incumbent of a limit as proven, and report the lower bound that proves it, if one is given.

        That bound may lie a tolerance below the tree's cost, and so may the optimum.
        Below `limits` it proves that there is no tree.
        """
        if max_diameter < self.limits.start:
            self._sink.bound(max_diameter, math.inf)
        elif not self.proven(max_diameter):
            self._lower[: max_diameter + 1] = np.maximum(self._lower[: max_diameter + 1], self.best(max_diameter).cost)
            if lower is not None:
                self._sink.bound(max_diameter, lower)
