"""What tuning makes small. It needs no reference front, so it never changes once a run is over."""

import numpy as np

from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from instances.arrays import FloatArray
from instances.problem import Problem
from instances.rules.roots import relaxed


class LossFunction:
    """The loss of runs on one problem.

    The loss is the mean logarithm of the cost within each diameter, relative to the minimum spanning tree.

    So a difference of 0.01 between two runs says that one's trees are about 1% cheaper, whatever the optimum is.
    """

    def __init__(self, problem: Problem) -> None:
        graph, max_diameter = relaxed(problem.graph), problem.limit
        cheapest = minimum_spanning_tree(graph)
        shortest = cheapest if max_diameter is not None else least_diameter_tree(graph) or cheapest
        self._diameters = (
            np.arange(shortest.diameter, cheapest.diameter + 1) if max_diameter is None else np.array([max_diameter])
        )
        dearest = graph.dearest_cost
        self._no_tree = 2 * graph.n * dearest or 1.0  # dearer than any
        self._offset = 0.0 if cheapest.cost else dearest or 1.0  # a cost of 0 has no logarithm
        self._least = cheapest.cost + self._offset

    def loss(self, front: FloatArray) -> float:
        """The loss of a front, which has rows of diameter and cost."""
        front = front.reshape(-1, 2)
        front = front[np.argsort(front[:, 0])]
        within = np.append(self._no_tree, front[:, 1])[np.searchsorted(front[:, 0], self._diameters, "right")]
        return float(np.log((within + self._offset) / self._least).mean())
