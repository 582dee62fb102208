"""Each vertex's neighbours, cheapest first."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.sorting import sort_by_key
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency, Graph

_MOST_ARCS = 4_000_000  # a larger complete graph lists only the nearest
_ARCS_PER_SLICE = 100_000
_NEAREST = 8


class Neighbours(NamedTuple):
    """Lists of neighbours, cheapest first. If they are `partial`, they have only the nearest.

    The arcs out of `v` are `start[v] <= k < start[v + 1]`.
    """

    start: IntArray
    head: IntArray
    cost: FloatArray
    partial: bool


@inner
def near_arc(near: Neighbours, v: int, draw: int, anywhere: bool) -> int:
    """The arc out of `v` that a `draw` in 0..1023 picks: one of the nearest few, or else any, most likely a near one.

    Without the latter, an edge between two clusters of vertices could never be proposed.
    """
    first = signed(near.start[unsigned(v)])
    degree = near.start[unsigned(v + 1)] - first
    return unsigned(first + (draw * draw * degree >> 20 if anywhere else draw * min(_NEAREST, degree) >> 10))


def sort_neighbours(graph: Graph, stop: Callable[[], bool], most: int | None = None) -> Neighbours | None:
    """The lists of neighbours, or None if `stop` says so first. `most` limits them in a complete or a dense graph."""
    return sort_arcs(graph.adjacency, stop, most if graph.complete or graph.is_dense else None)


def sort_arcs(adjacency: Adjacency, stop: Callable[[], bool], most: int | None = None) -> Neighbours | None:
    """The same for an adjacency, in which the two directions of an edge may differ in cost."""
    for near in sorting_steps(adjacency, most):
        if near is None and stop():
            return None
    return near


def sorting_steps(adjacency: Adjacency, most: int | None = None) -> Iterator[Neighbours | None]:
    """Sort the lists of neighbours. Yields None before each slice of the work, and last the result."""
    n = adjacency.n
    if adjacency.stride:
        degrees, most = np.full(n, n - 1), min(most or n, _MOST_ARCS // n)
    else:
        degrees = np.diff(adjacency.start)
    widths = np.minimum(degrees, most or n)
    start = np.append(0, np.cumsum(widths)).astype(np.uint32)
    near = Neighbours(start, np.empty(start[-1], np.uint32), np.empty(start[-1]), bool((widths < degrees).any()))
    rows, (items, spare) = max(1, n * _ARCS_PER_SLICE // len(adjacency.cost)), np.empty((2, n), np.int64)
    for first in range(0, n, rows):
        yield None
        _sort_rows(adjacency, near, first, min(first + rows, n), items, spare, np.empty(n))
    yield near


def all_neighbours(graph: Graph, most: int | None = None) -> Neighbours:
    """The same, without looking at the clock."""
    return cast(Neighbours, sort_neighbours(graph, lambda: False, most))


@kernel
def _sort_rows(
    graph: Adjacency, near: Neighbours, first: int, last: int, items: IntArray, spare: IntArray, key: FloatArray
) -> None:
    """Ties go by the vertex's number. Where few are wanted, the list is cut back whenever it has doubled."""
    for v in range(first, last):
        row, wanted = graph.cost[graph.start[v] : graph.start[v + 1]], signed(near.start[v + 1]) - signed(near.start[v])
        count, limit = signed(0), np.inf
        for arc in range(len(row)):
            if row[unsigned(arc)] < limit:
                items[count], key[arc], count = arc, row[arc], count + 1
                if count == 2 * wanted:
                    sort_by_key(items, count, key, spare)
                    count, limit = wanted, key[items[wanted - 1]]
        sort_by_key(items, count, key, spare)
        for place in range(wanted):
            near.head[near.start[v] + place] = head(graph, v, graph.start[v] + items[place])
            near.cost[near.start[v] + place] = key[items[place]]
