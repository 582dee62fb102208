"""Shallow spanning trees that a constructed tree can always fall back on."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.kernels.forests import shape_of
from algorithms.kernels.levels import breadth_first, hang_by_level
from algorithms.kernels.random import below, random_stream
from algorithms.kernels.trees import link_costs
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel, signed, unsigned
from instances.graph import Adjacency, Graph

_RECORDS = 24  # a vertex meets a nearer hub about ln n times
_CANDIDATES = 12  # for each hub; the farthest of all vertices would lie on the rim


class Backbone(NamedTuple):
    """A forest that hangs from a centre of one or two vertices. `order` lists parents before children."""

    parent: IntArray
    link: FloatArray
    depth: IntArray
    order: IntArray


def breadth_first_backbone(graph: Graph, centre: tuple[int, int]) -> Backbone:
    """The backbone of a sparse graph: a breadth-first forest whose paths merge early, so that few vertices carry long
    ones.
    """
    n = graph.n
    backbone = Backbone(np.full(n, -1, np.int32), np.zeros(n), np.empty(n, np.int32), np.empty(n, np.int32))
    breadth_first(graph.adjacency, *centre, backbone.depth, backbone.order)
    _merge_paths(graph.adjacency, backbone, np.zeros(n, np.int32))
    return backbone


@kernel
def _merge_paths(graph: Adjacency, backbone: Backbone, carried: IntArray) -> None:
    """From the outside in, each vertex takes a neighbour that is in use already, or else its cheapest."""
    for place in range(graph.n - 1, -1, -1):
        v, best, most, least = unsigned(backbone.order[place]), signed(-1), -1, np.inf
        for arc in range(graph.start[v], graph.start[v + 1]):
            w = unsigned(graph.neighbour[arc])
            if backbone.depth[w] < backbone.depth[v] and (carried[w], -graph.cost[arc]) > (most, -least):
                best, most, least = signed(w), carried[w], graph.cost[arc]
        if best >= 0:
            backbone.parent[v], backbone.link[v] = best, least
            carried[best] += carried[v] + 1


def backbone_by_degree(graph: Graph, centre: int, levels: int) -> Backbone:
    """A backbone for a sparse graph whose centre is linked to all. The vertices with the most edges are its hubs."""
    n, degree = graph.n, np.diff(graph.adjacency.start)
    order = np.lexsort((-degree, np.arange(n) != centre)).astype(np.int32)
    level, parent = np.empty((2, n), np.int32)
    level[order] = np.searchsorted([1, *np.maximum(hub_counts(n, levels, 1), 1), n], np.arange(n), "right")
    hang_by_level(graph.adjacency, level, centre, centre, parent)
    links = np.empty(n)
    link_costs(graph.adjacency, parent, links)
    return Backbone(parent, links, shape_of(parent).depth, order)


class Hubs:
    """The vertices of a complete graph, in an order of which every beginning is spread over the whole graph."""

    def __init__(self, graph: Graph, centre: int) -> None:
        self._graph, n = graph, graph.n
        self._order, self._records = np.arange(n, dtype=np.int32), np.empty((n, _RECORDS), np.int32)
        self._order[[0, centre]] = centre, 0
        self._count, self._most = np.zeros(n, np.int32), max(1, n // 3)
        _spread_hubs(
            graph.adjacency, self._order, self._most, self._records, self._count, np.full(n, np.inf), random_stream(0)
        )

    def backbone(self, levels: int, centres: int) -> Backbone:
        """A backbone of so many levels, in which each vertex hangs from the nearest hub of a lower level.

        The first `centres` hubs are the centre.
        """
        n = self._graph.n
        counts = np.array(
            [centres, *(min(max(centres, count), self._most) for count in hub_counts(n, levels, centres)), n]
        )
        level = np.searchsorted(counts, np.arange(n), "right").astype(np.int32)
        backbone = Backbone(np.full(n, -1, np.int32), np.zeros(n), np.zeros(n, np.int32), self._order)
        _hang_from_hubs(self._graph.adjacency, backbone, level, counts, self._records, self._count)
        return backbone


def hub_counts(n: int, levels: int, centres: int) -> list[int]:
    """How many vertices lie within each level but the last, as is best for points in a plane.

    There k hubs are about 1/√k apart, and the total is least when each level costs twice the one before.
    """
    low, high, counts = 1e-9, float(n), [0.0]
    for _ in range(40):
        first, counts = math.sqrt(low * high), [float(centres)]
        for level in range(levels):
            counts.append(first * 2**level * math.sqrt(counts[-1]))
        low, high = (first, high) if counts[-1] < n else (low, first)
    return sorted(round(count) for count in counts[1:-1])


@kernel
def _spread_hubs(
    graph: Adjacency,
    order: IntArray,
    hubs: int,
    records: IntArray,
    count: IntArray,
    distance: FloatArray,
    stream: IntArray,
) -> None:
    """`records[v]` gets the place in `order` of each hub that is nearer to `v` than all before. O(n) a hub."""
    for place in range(hubs):
        row = graph.cost[order[place] * graph.stride :]
        for v in range(graph.n):
            if row[unsigned(v)] < distance[unsigned(v)]:
                distance[v], count[v] = row[v], min(count[v] + 1, records.shape[1])
                records[v, count[v] - 1] = place
        for _ in range(_CANDIDATES if place + 2 < graph.n else 0):
            other = place + 1 + below(stream, graph.n - place - 1)
            if distance[order[other]] > distance[order[place + 1]]:
                order[other], order[place + 1] = order[place + 1], order[other]


@kernel
def _hang_from_hubs(
    graph: Adjacency, backbone: Backbone, level: IntArray, counts: IntArray, records: IntArray, count: IntArray
) -> None:
    for place in range(counts[0], graph.n):
        v, record = backbone.order[place], 0
        while record + 1 < count[v] and records[v, record + 1] < counts[level[place] - 1]:
            record += 1
        hub = backbone.order[records[v, record]]
        backbone.parent[v], backbone.link[v] = hub, graph.cost[signed(v) * graph.stride + hub]
        backbone.depth[v] = backbone.depth[hub] + 1
