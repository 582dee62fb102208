"""Adding and removing the edges of a graph. They stay in order, so even 50 million of them need no sorting."""

from dataclasses import replace

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.graph import Graph


def with_links(graph: Graph, links: IntArray, costs: FloatArray) -> Graph:
    """The graph with those of some rows (u, v), u < v, that it lacks. The edges that it has keep their costs."""
    is_new = graph.edge_places(links) < 0
    if not is_new.any():
        return graph
    (ends, own_costs), n = graph.edges(), np.int64(graph.n)
    keys, first = np.unique(links[is_new] @ [n, 1], return_index=True)
    places = np.searchsorted(ends[:, 0] * n + ends[:, 1], keys)
    ends = np.insert(ends, places, links[is_new][first], axis=0)
    return with_edges(graph, ends, np.insert(own_costs, places, costs[is_new][first]))


def with_costs(graph: Graph, costs: FloatArray) -> Graph:
    """The graph with other costs for its `edges()`, and without those whose cost is infinite."""
    stays = costs < np.inf
    if stays.all():
        return replace(graph, costs=costs)
    if graph.ends is not None:
        return with_edges(graph, graph.ends[stays], costs[stays])
    ends, first, filled = np.empty((np.count_nonzero(stays), 2), np.int32), 0, 0
    for u in range(graph.n):
        heads = u + 1 + np.flatnonzero(stays[first : first + graph.n - u - 1])
        rows = ends[filled : filled + len(heads)]
        rows[:, 0], rows[:, 1] = u, heads
        first, filled = first + graph.n - u - 1, filled + len(heads)
    return with_edges(graph, ends, costs[stays])


def with_edges(graph: Graph, ends: IntArray, costs: FloatArray) -> Graph:
    """The graph with other edges, which are distinct rows (u, v) with u < v, sorted."""
    is_complete = len(ends) == graph.n * (graph.n - 1) // 2
    return replace(graph, ends=None if is_complete else ends.astype(np.int32, copy=False), costs=costs)
