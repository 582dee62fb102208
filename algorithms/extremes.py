"""The two ends of a front, from which most algorithms start."""

import math
from typing import NamedTuple

from algorithms.budget import Budget
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import Tree
from algorithms.protocol import Sink
from instances import Graph


class Extremes(NamedTuple):
    shortest: Tree  # of least diameter
    cheapest: Tree  # a minimum spanning tree

    @property
    def bounds(self) -> range:
        """The diameters that the front can have."""
        return range(self.shortest.diameter, self.cheapest.diameter + 1)


def find_extremes(graph: Graph, budget: Budget, sink: Sink, diameter: int | None = None) -> Extremes | None:
    """None if the run is over already: no tree meets `diameter`, or the time is up."""
    if diameter is not None:
        sink.restrict(diameter)
    cheapest = minimum_spanning_tree(graph)
    shortest = least_diameter_tree(graph, lambda: budget.seconds_left(sink) <= 0)
    if shortest is None:
        return None
    if diameter is not None and diameter < shortest.diameter:
        sink.bound(shortest.diameter - 1, math.inf)
        return None
    return Extremes(shortest, cheapest)


def report_extremes(graph: Graph, extremes: Extremes, sink: Sink) -> None:
    """Offer both trees, with the bounds that they prove."""
    sink.offer(extremes.cheapest.parent)
    sink.offer(extremes.shortest.parent)
    sink.bound(graph.n - 1, extremes.cheapest.cost)
    if extremes.shortest.diameter > 0:
        sink.bound(extremes.shortest.diameter - 1, math.inf)
