"""The front and bounds of a run, from trees that the harness has scored itself."""

import math
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence

from algorithms.kernels.trees import Tree
from algorithms.tolerance import Tolerance, least_equal
from harness.runs.outcome import Point
from instances import Graph


class Findings:
    def __init__(self, graph: Graph) -> None:
        self._longest = graph.n - 1
        self.tolerance = Tolerance(lambda: graph)
        self.trees: list[Tree] = []  # by rising diameter and falling cost
        self._bounds: dict[int, float] = {}
        self.diameter_limit: int | None = None

    def add_tree(self, tree: Tree) -> bool:
        """Whether the tree joins the front."""
        if self.diameter_limit is not None and tree.diameter > self.diameter_limit:
            return False
        if tree.cost >= least_equal(self.cost_at(tree.diameter)):
            return False
        shorter = [kept for kept in self.trees if kept.diameter < tree.diameter]
        threshold = least_equal(tree.cost)
        cheaper = [kept for kept in self.trees if kept.cost < threshold]
        self.trees = [*shorter, tree, *cheaper]
        return True

    def replace_trees(self, trees: Iterable[Tree]) -> None:
        self.trees = []
        for tree in sorted(trees, key=lambda tree: tree[:2]):
            self.add_tree(tree)

    def add_bound(self, diameter: int, cost: float) -> None:
        diameter = min(diameter, self._longest)
        self._bounds[diameter] = max(cost, self._bounds.get(diameter, -math.inf))

    def retract_bounds(self) -> None:
        """Forget the finite lower bounds, except that for all trees, which is the minimum spanning tree's cost."""
        self._bounds = {
            diameter: cost for diameter, cost in self._bounds.items() if cost == math.inf or diameter == self._longest
        }

    def restrict(self, diameter: int) -> None:
        self.diameter_limit = diameter
        self.trees = [tree for tree in self.trees if tree.diameter <= diameter]

    def front(self) -> list[Point]:
        """With a diameter limit, only the cheapest tree."""
        points, refuted = [], self.contradiction()
        for diameter, cost, parent in self.trees if self.diameter_limit is None else self.trees[-1:]:
            lower = self.lower_at(diameter)
            if lower == -math.inf or refuted:
                points.append(Point(diameter, cost, parent, None, False))
            else:
                points.append(Point(diameter, cost, parent, min(lower, cost), self.settled(diameter)))
        return points

    def lower_bounds(self) -> list[float]:
        """The bound for each diameter from 0. A final repeat of the bound for all trees is left off."""
        if not self._bounds or self.contradiction():
            return []
        last = max(self._bounds)
        if last == self._longest:
            shorter = [diameter for diameter, cost in self._bounds.items() if cost > self._bounds[last]]
            last = max([*shorter, self.trees[-1].diameter if self.trees else 0])
        return [min(self.lower_at(diameter), self.cost_at(diameter)) for diameter in range(last + 1)]

    def contradiction(self) -> str | None:
        """Names a bound that one of the run's own trees refutes."""
        for diameter, cost in self._bounds.items():
            if self.tolerance.refutes(found := self.cost_at(diameter), cost):
                return f"the lower bound {cost} for diameter {diameter} is above a tree of cost {found}"
        return None

    def infeasible(self) -> bool:
        return self.diameter_limit is not None and self.lower_at(self.diameter_limit) == math.inf

    def all_proven(self) -> bool:
        """A front is proven when its trees are optimal and no other point can lie before, between or after."""
        if not self.trees:
            return False
        if self.diameter_limit is not None:
            return self.settled(self.diameter_limit)
        # A spanning tree of n ≥ 3 vertices has a diameter of 2 or more, which needs no proof.
        ends = [tree.diameter - 1 for tree in self.trees if tree.diameter > 2]
        return all(self.settled(diameter) for diameter in [*ends, self._longest])

    def gaps(self) -> list[float]:
        trees = self.trees if self.diameter_limit is None else self.trees[-1:]
        return step_gaps([tree[:2] for tree in trees], self.lower_at, self.diameter_limit, self.tolerance)

    def settled(self, diameter: int) -> bool:
        return bool(self.tolerance.proves(self.lower_at(diameter), self.cost_at(diameter)))

    def cost_at(self, diameter: int) -> float:
        within = bisect_right(self.trees, diameter, key=lambda tree: tree.diameter)
        return self.trees[within - 1].cost if within else math.inf

    def lower_at(self, diameter: int) -> float:
        diameter = min(diameter, self._longest)
        return max((cost for longer, cost in self._bounds.items() if longer >= diameter), default=-math.inf)


def step_gaps(
    points: Sequence[tuple[int, float]], lower_at: Callable[[int], float], limit: int | None, tolerance: Tolerance
) -> list[float]:
    """For each point of a front, the share by which it may be above the optimum before the next point, or the limit."""
    lasts = [*(diameter - 1 for diameter, _ in points[1:]), sys.maxsize if limit is None else limit]
    pairs = [(cost, lower_at(last)) for (_, cost), last in zip(points, lasts, strict=False)]
    return [0.0 if tolerance.proves(low, cost) else cost / low - 1 if low > 0 else math.inf for cost, low in pairs]
