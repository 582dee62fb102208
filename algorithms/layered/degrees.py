"""Limits on degrees, as a row for each node of a layered graph.

The arcs that leave a node number at most its `children` times those that enter it. A multiplier for that row only
shifts the costs of those arcs, so all that holds for cuts holds with the shifted costs.
"""

from typing import NamedTuple

import numpy as np

from algorithms.layered.layers import LayeredGraph, arc_heads
from instances.arrays import FloatArray, IntArray


class DegreeRows(NamedTuple):
    """The rows of a limit on degrees, by node. A centre counts as an arc into each of its ends."""

    children: IntArray
    multiplier: FloatArray

    def arc_costs(self, layers: LayeredGraph) -> FloatArray:
        """The shifted costs of the arcs, none of which comes from the root."""
        return layers.cost + self.multiplier[layers.tail] - (self.children * self.multiplier)[arc_heads(layers)]

    def centre_costs(self, ends: IntArray, costs: FloatArray) -> FloatArray:
        """The shifted costs of some centres."""
        first, second = (self.children * self.multiplier)[ends.T]
        return costs - first - np.where(ends[:, 0] != ends[:, 1], second, 0.0)
