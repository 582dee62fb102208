"""What an algorithm knows so far about each bound."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.extremes import Extremes, report_extremes
from algorithms.kernels.trees import Tree, score
from algorithms.protocol import Sink
from instances import Graph


class Ledger:
    """The best tree and the best lower bound for each diameter. Passes every improvement on to the sink."""

    def __init__(self, graph: Graph, extremes: Extremes, sink: Sink, *, least_known: bool = True) -> None:
        """Unless the least diameter is known, shorter trees may still be offered, and `bounds` then grows."""
        self._graph, self._sink = graph, sink
        longest = extremes.cheapest.diameter
        self._trees = [extremes.shortest] * longest + [extremes.cheapest]
        self._lower = np.full(longest + 1, extremes.cheapest.cost)
        self.bounds = extremes.bounds
        if least_known:
            report_extremes(graph, extremes, sink)

    def wanted(self, diameter: int | None) -> range:
        """All of `bounds`, or the one that answers for a diameter."""
        return self.bounds if diameter is None else self.bounds[min(diameter, self.bounds[-1]) - self.bounds[0] :][:1]

    def best(self, diameter: int) -> Tree:
        """The cheapest known tree within a bound, which must be one of `bounds`."""
        return self._trees[diameter]

    def lower(self, diameter: int) -> float:
        return float(self._lower[diameter])

    def proven(self, diameter: int) -> bool:
        return self.lower(diameter) >= self.best(diameter).cost

    def offer(self, parent: ArrayLike) -> bool:
        """Whether the tree improves on some bound."""
        tree = score(self._graph, parent)
        first = tree.diameter
        if improved := tree.diameter < self.bounds[0]:
            self._trees[: self.bounds[0]] = [tree] * self.bounds[0]
            self.bounds, first = range(tree.diameter, self.bounds.stop), self.bounds[0]
        for diameter in range(first, len(self._trees)):
            if (tree.cost, tree.diameter) >= (self._trees[diameter].cost, self._trees[diameter].diameter):
                break
            self._trees[diameter], improved = tree, True
        if improved:
            self._sink.offer(tree.parent)
        return improved

    def raise_lower(self, diameter: int, cost: float) -> None:
        """A bound for one diameter holds for the shorter ones too."""
        cost = min(cost, self.best(diameter).cost)
        if cost > self._lower[diameter]:
            self._lower[: diameter + 1] = np.maximum(self._lower[: diameter + 1], cost)
            self._sink.bound(diameter, cost)

    def close(self, diameter: int, lower: float | None = None) -> None:
        """Take the best tree within a diameter as proven, and report the lower bound that proves it, if one is given.

        That bound may lie a tolerance below the tree's cost, and so may the optimum.
        """
        if not self.proven(diameter):
            self._lower[: diameter + 1] = np.maximum(self._lower[: diameter + 1], self.best(diameter).cost)
            if lower is not None:
                self._sink.bound(diameter, lower)
