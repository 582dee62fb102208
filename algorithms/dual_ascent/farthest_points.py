"""The farthest-point order (Gonzalez 1985), of which every beginning is spread over the whole graph."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.tournament import Tournament, clear, new_tournament, set_key
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency


class FarthestPoints(NamedTuple):
    """The first vertices of the order, and for every vertex the place in it of the nearest of them."""

    order: IntArray
    nearest: IntArray


def farthest_points(graph: Adjacency, count: int) -> FarthestPoints:
    """So many vertices, each the farthest from those before it.

    Distance is the cost of the edge in a complete graph, and of the cheapest path in a sparse one.
    """
    points = FarthestPoints(np.empty(count, np.int64), np.zeros(graph.n, np.int64))
    _choose(graph, points, np.full(graph.n, np.inf), new_tournament(graph.n), new_tournament(graph.n))
    return points


@kernel
def _choose(
    graph: Adjacency, points: FarthestPoints, distance: FloatArray, farthest: Tournament, queue: Tournament
) -> None:
    clear(farthest)
    clear(queue)
    for v in range(graph.n):
        set_key(farthest, v, -np.inf)
    for place in range(len(points.order)):
        v = points.order[place] = signed(farthest.winner[1])
        distance[v], points.nearest[v] = 0.0, place
        set_key(farthest, v, np.inf)
        _relax(graph, v, points.nearest, distance, farthest, queue)
        while not graph.stride and queue.key[queue.winner[1]] < np.inf:
            v = signed(queue.winner[1])
            set_key(queue, v, np.inf)
            _relax(graph, v, points.nearest, distance, farthest, queue)


@inner
def _relax(
    graph: Adjacency, v: int, nearest: IntArray, distance: FloatArray, farthest: Tournament, queue: Tournament
) -> None:
    for arc in range(graph.start[v], graph.start[v + 1]):
        w, through = unsigned(head(graph, v, arc)), distance[v] + max(graph.cost[arc], 0.0)
        if through < distance[w]:
            distance[w], nearest[w] = through, nearest[v]
            set_key(farthest, signed(w), -through)
            if not graph.stride:
                set_key(queue, signed(w), through)
