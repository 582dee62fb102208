"""Which edges can be in a tree cheaper than one already known."""

import numpy as np

from algorithms.kernels.trees import Tree, link_costs, order_from_root
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel


def edge_surcharges(graph: Graph, cheapest: Tree) -> FloatArray:
    """For each of `graph.edges()`, how much dearer than the minimum spanning tree any tree with it must be.

    That is its cost less the dearest edge on the minimum spanning tree's path between its ends.
    """
    ends, costs = graph.edges()
    order, depth = np.empty((2, graph.n), np.int32)
    links, dearest = np.empty(graph.n), np.zeros(len(ends))
    order_from_root(cheapest.parent, order, depth)
    link_costs(graph.adjacency, cheapest.parent, links)
    _dearest_on_paths(cheapest.parent, links, order, depth, np.array(ends), dearest)
    return costs - dearest


@kernel
def _dearest_on_paths(
    parent: IntArray, links: FloatArray, order: IntArray, depth: IntArray, ends: IntArray, dearest: FloatArray
) -> None:
    depth[order[0]] = 0
    for place in range(1, len(order)):
        depth[order[place]] = depth[parent[order[place]]] + 1
    for edge in range(len(ends)):
        u, v = ends[edge, 0], ends[edge, 1]
        while u != v:
            if depth[u] < depth[v]:
                u, v = v, u
            dearest[edge], u = max(dearest[edge], links[u]), parent[u]
