"""Reading an `Adjacency`."""

import numpy as np

from instances.compiling.decorators import inner
from instances.graph import Adjacency


@inner
def head(graph: Adjacency, tail: int, arc: int) -> int:
    """The vertex to which an arc out of `tail` leads."""
    return graph.neighbour[arc - tail * graph.stride]


@inner
def edge_cost(graph: Adjacency, u: int, v: int) -> float:
    """The cost of an edge; infinity where there is none. O(1) on a complete graph, else O(log degree)."""
    if graph.stride:
        return graph.cost[u * graph.stride + v]
    # At most v heads come before v, and at most n - 1 - v after it. That leaves little to search in a dense graph.
    low, high = max(graph.start[u], graph.start[u + 1] - (graph.n - v)), min(graph.start[u + 1], graph.start[u] + v)
    while low < high:
        middle = (low + high) >> 1
        if graph.neighbour[middle] < v:
            low = middle + 1
        else:
            high = middle
    return graph.cost[low] if low < graph.start[u + 1] and graph.neighbour[low] == v else np.inf
