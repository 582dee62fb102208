"""Each vertex's neighbours, cheapest first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algorithms.kernels.compiled import inner, signed, unsigned
from instances import Graph
from instances.arrays import FloatArray, IntArray

_MOST_ARCS = 4_000_000  # a larger complete graph lists only the nearest
_ARCS_PER_SLICE = 100_000
_NEAREST = 8


class Neighbours(NamedTuple):
    """The arcs out of `v` are `start[v] <= k < start[v + 1]`."""

    start: IntArray
    head: IntArray
    cost: FloatArray
    partial: bool


@inner
def near_arc(near: Neighbours, v: int, lot: int, anywhere: bool) -> int:
    """The arc out of `v` that a `lot` in 0..1023 picks: one of the nearest few, or else any, most likely a near one.

    Without the latter, an edge between two clusters of vertices could never be proposed.
    """
    first = signed(near.start[unsigned(v)])
    degree = near.start[unsigned(v + 1)] - first
    return unsigned(first + (lot * lot * degree >> 20 if anywhere else lot * min(_NEAREST, degree) >> 10))


def sort_neighbours(graph: Graph, stop: Callable[[], bool]) -> Neighbours | None:
    """None if `stop` says so first."""
    n, adjacency = graph.n, graph.adjacency
    width = min(n - 1, _MOST_ARCS // n)
    start = np.arange(n + 1) * width if graph.complete else adjacency.start
    head, cost = np.empty(start[-1], np.uint32), np.empty(start[-1])
    rows = max(1, n * _ARCS_PER_SLICE // len(adjacency.cost) // (1 if graph.complete else 4))
    for first in range(0, n, rows):
        if stop():
            return None
        last = min(first + rows, n)
        arcs, listed = slice(*adjacency.start[[first, last]]), slice(*start[[first, last]])
        costs = adjacency.cost[arcs]
        if graph.complete:
            order = _row_order(costs.reshape(-1, n))[:, :width]
            head[listed], cost[listed] = order.ravel(), np.take_along_axis(costs.reshape(-1, n), order, 1).ravel()
        else:
            order = np.lexsort((costs, np.repeat(np.arange(first, last), np.diff(start[first : last + 1]))))
            head[listed], cost[listed] = adjacency.neighbour[arcs][order], costs[order]
    return Neighbours(start.astype(np.uint32), head, cost, graph.complete and width < n - 1)


def _row_order(costs: FloatArray) -> IntArray:
    """NumPy's quick sort orders ties differently on different processors, so ties get its slower stable sort."""
    order = np.argsort(costs, axis=1)
    tied = (np.diff(np.take_along_axis(costs, order, 1)[:, :-1]) == 0).any(axis=1)
    order[tied] = np.argsort(costs[tied], axis=1, kind="stable")
    return order
