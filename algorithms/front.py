"""The Pareto front and the lower bounds of a run, from trees that have been scored."""

import math
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from algorithms.kernels.forests import forest_diameter
from algorithms.kernels.trees import Tree
from instances import Graph
from instances.arrays import IntArray
from instances.problem import Problem
from instances.tolerance import Tolerance, least_equal


class Point(NamedTuple):
    """A tree of a front with its lower bound: a row of the table `fronts`."""

    hops: int  # the second objective, which without roots is the diameter
    cost: float
    parent: IntArray  # -1 at every root of the graph
    lower_bound: float | None  # within the problem's limit, or in a whole front within its own hops
    proven: bool
    diameter: int


class Front:
    """The non-dominated trees and the best lower bounds that a run has found."""

    def __init__(self, problem: Problem) -> None:
        self._graph, self._longest = problem.graph, problem.graph.n - 1
        self.limit, self.tolerance = problem.limit, problem.tolerance
        self.trees: list[Tree] = []  # by rising diameter and falling cost
        self._bounds: list[tuple[int, float]] = []  # the same

    def is_improved_by(self, tree: Tree) -> bool:
        """Whether a tree is neither dominated nor above the diameter limit."""
        if self.limit is not None and tree.diameter > self.limit:
            return False
        return tree.cost < least_equal(self.cost_at(tree.diameter))

    def add_tree(self, tree: Tree) -> bool:
        """Add a tree if it improves the front. Returns whether it was added."""
        if not self.is_improved_by(tree):
            return False
        threshold = least_equal(tree.cost)
        shorter = [kept for kept in self.trees if kept.diameter < tree.diameter]
        self.trees = [*shorter, tree, *(kept for kept in self.trees if kept.cost < threshold)]
        return True

    def replace_trees(self, trees: Iterable[Tree]) -> None:
        """Make the front that of these trees alone."""
        self.trees = []
        for tree in sorted(trees, key=lambda tree: tree[:2]):
            self.add_tree(tree)

    def add_bound(self, diameter: int, cost: float) -> bool:
        """Add a lower bound on the trees within a diameter, unless a higher one is known. Returns whether it was."""
        diameter = min(diameter, self._longest)
        if cost <= self.lower_at(diameter):
            return False
        higher = [bound for bound in self._bounds if bound[1] > cost]
        self._bounds = [*higher, (diameter, cost), *(bound for bound in self._bounds if bound[0] > diameter)]
        return True

    def retract_bounds(self) -> None:
        """Forget the finite lower bounds, except that for all trees, which is the minimum spanning tree's cost."""
        of_all_trees = None if self._graph.has_side_limits else self._longest  # under those it may be from a search
        self._bounds = [bound for bound in self._bounds if bound[1] == math.inf or bound[0] == of_all_trees]

    def restrict(self, diameter: int) -> None:
        """Keep only trees within a diameter, from now on too."""
        self.limit = diameter
        self.trees = [tree for tree in self.trees if tree.diameter <= diameter]

    def points(self) -> list[Point]:
        """The trees with their lower bounds. With a diameter limit, only the cheapest."""
        points, refuted = [], self.contradiction()
        for hops, cost, joined in self._wanted_trees():
            parent = self._graph.rules.forest(joined)
            diameter = hops if self._graph.root is None else forest_diameter(parent)
            within = hops if self.limit is None else self.limit
            lower = self.lower_at(within)
            if lower == -math.inf or refuted:
                points.append(Point(hops, cost, parent, None, False, diameter))
            else:
                points.append(Point(hops, cost, parent, min(lower, cost), self.is_proven(within), diameter))
        return points

    def lower_bounds(self) -> list[float]:
        """The lower bound for each diameter from 0, up to the limit and to each tree at least. It may be empty."""
        if not self._bounds or self.contradiction():
            return []
        last = max([self.limit or 0, *(at for at, _ in self._bounds if at < self._longest)])
        last = max([last, *(tree.diameter for tree in self.trees)])
        if self._graph.has_side_limits and self.limit is None:
            last += 1  # for all longer trees, since the last tree is not sure to be the cheapest of all
        last = min(last, self._longest)
        return [max(0.0, min(self.lower_at(diameter), self.cost_at(diameter))) for diameter in range(last + 1)]

    def contradiction(self) -> str | None:
        """A sentence about a lower bound that one of the run's own trees refutes, if there is one."""
        places = self.tolerance.refutation([tree[:2] for tree in self.trees], self._bounds)
        if not places:
            return None
        diameter, lower = self._bounds[places[1]]
        return f"the lower bound {lower} for diameter {diameter} is above a tree of cost {self.trees[places[0]].cost}"

    def infeasible(self) -> bool:
        """Whether it is proven that no tree meets the limits."""
        if self.limit is None:
            return self._graph.has_side_limits and self.lower_at(self._longest) == math.inf
        return self.lower_at(self.limit) == math.inf

    def all_proven(self) -> bool:
        """Whether its trees are optimal, and no other point can lie before, between or after them."""
        if not self.trees or any(self.gaps()):
            return False
        least = self.trees[0].diameter
        return self.limit is not None or is_star(self._graph, least) or self.lower_at(least - 1) == math.inf

    def gaps(self) -> list[float]:
        """The `step_gaps` of its points."""
        return step_gaps([tree[:2] for tree in self._wanted_trees()], self.lower_at, self.limit, self.tolerance)

    def is_proven(self, diameter: int) -> bool:
        """Whether the best tree within a diameter is optimal."""
        return bool(self.tolerance.proves(self.lower_at(diameter), self.cost_at(diameter)))

    def best_within(self, diameter: int) -> Tree | None:
        """The cheapest tree within a diameter."""
        within = bisect_right(self.trees, diameter, key=lambda tree: tree.diameter)
        return self.trees[within - 1] if within else None

    def cost_at(self, diameter: int) -> float:
        """The cost of the cheapest tree within a diameter; infinity if there is none."""
        tree = self.best_within(diameter)
        return tree.cost if tree else math.inf

    def lower_at(self, diameter: int) -> float:
        """The best lower bound within a diameter; -infinity if there is none."""
        place = bisect_left(self._bounds, (min(diameter, self._longest),))
        return self._bounds[place][1] if place < len(self._bounds) else -math.inf

    def _wanted_trees(self) -> list[Tree]:
        return self.trees if self.limit is None else self.trees[-1:]


def is_star(graph: Graph, diameter: int) -> bool:
    """Whether a tree of this diameter is so short that no other can be shorter, which needs no proof."""
    return diameter <= (2 if graph.root is None else 1)


def step_gaps(
    points: Sequence[tuple[int, float]], lower_at: Callable[[int], float], limit: int | None, tolerance: Tolerance
) -> list[float]:
    """For each point of a front, the share by which it may be above the optimum before the next point, or the limit."""
    lasts = [*(diameter - 1 for diameter, _ in points[1:]), sys.maxsize if limit is None else limit]
    pairs = [(cost, lower_at(last)) for (_, cost), last in zip(points, lasts, strict=False)]
    return [0.0 if tolerance.proves(low, cost) else cost / low - 1 if low > 0 else math.inf for cost, low in pairs]
