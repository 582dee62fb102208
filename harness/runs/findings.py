"""The front and bounds of a run, from trees that the harness has scored itself."""

import math
from bisect import bisect_right
from collections.abc import Iterable

from algorithms.kernels.trees import Tree
from algorithms.protocol import PROOF_TOLERANCE
from harness.runs.outcome import ROUNDING, Point


class Findings:
    def __init__(self, n: int) -> None:
        self._longest = n - 1
        self._trees: list[Tree] = []  # by rising diameter and falling cost
        self._bounds: dict[int, float] = {}
        self.diameter_limit: int | None = None

    def add_tree(self, tree: Tree) -> bool:
        """Whether the tree joins the front."""
        if self.diameter_limit is not None and tree.diameter > self.diameter_limit:
            return False
        if tree.cost >= self._cost_at(tree.diameter) * (1 - ROUNDING):
            return False
        shorter = [kept for kept in self._trees if kept.diameter < tree.diameter]
        cheaper = [kept for kept in self._trees if kept.cost < tree.cost * (1 - ROUNDING)]
        self._trees = [*shorter, tree, *cheaper]
        return True

    def replace_trees(self, trees: Iterable[Tree]) -> None:
        self._trees = []
        for tree in sorted(trees, key=lambda tree: tree[:2]):
            self.add_tree(tree)

    def add_bound(self, diameter: int, cost: float) -> None:
        diameter = min(diameter, self._longest)
        self._bounds[diameter] = max(cost, self._bounds.get(diameter, -math.inf))

    def restrict(self, diameter: int) -> None:
        self.diameter_limit = diameter
        self._trees = [tree for tree in self._trees if tree.diameter <= diameter]

    def front(self) -> list[Point]:
        """With a diameter limit, only the cheapest tree."""
        points, refuted = [], self.contradiction()
        for diameter, cost, parent in self._trees if self.diameter_limit is None else self._trees[-1:]:
            lower = self._lower_at(diameter)
            if lower == -math.inf or refuted:
                points.append(Point(diameter, cost, parent, None, False))
            else:
                proven = self._settled(diameter)
                points.append(Point(diameter, cost, parent, cost if proven else lower, proven))
        return points

    def lower_bounds(self) -> list[float]:
        """The bound for each diameter from 0. A final repeat of the bound for all trees is left off."""
        if not self._bounds or self.contradiction():
            return []
        last = max(self._bounds)
        if last == self._longest:
            shorter = [diameter for diameter, cost in self._bounds.items() if cost > self._bounds[last]]
            last = max([*shorter, self._trees[-1].diameter if self._trees else 0])
        return [min(self._lower_at(diameter), self._cost_at(diameter)) for diameter in range(last + 1)]

    def contradiction(self) -> str | None:
        """Names a bound that one of the run's own trees refutes."""
        for diameter, cost in self._bounds.items():
            if cost > (found := self._cost_at(diameter)) * (1 + PROOF_TOLERANCE):
                return f"the lower bound {cost} for diameter {diameter} is above a tree of cost {found}"
        return None

    def infeasible(self) -> bool:
        return self.diameter_limit is not None and self._lower_at(self.diameter_limit) == math.inf

    def all_proven(self) -> bool:
        """A front is proven when its trees are optimal and no other point can lie before, between or after."""
        if not self._trees:
            return False
        if self.diameter_limit is not None:
            return self._settled(self.diameter_limit)
        # A spanning tree of n ≥ 3 vertices has a diameter of 2 or more, which needs no proof.
        ends = [tree.diameter - 1 for tree in self._trees if tree.diameter > 2]
        return all(self._settled(diameter) for diameter in [*ends, self._longest])

    def _settled(self, diameter: int) -> bool:
        return self._lower_at(diameter) >= self._cost_at(diameter) * (1 - ROUNDING)

    def _cost_at(self, diameter: int) -> float:
        within = bisect_right(self._trees, diameter, key=lambda tree: tree.diameter)
        return self._trees[within - 1].cost if within else math.inf

    def _lower_at(self, diameter: int) -> float:
        diameter = min(diameter, self._longest)
        return max((cost for longer, cost in self._bounds.items() if longer >= diameter), default=-math.inf)
