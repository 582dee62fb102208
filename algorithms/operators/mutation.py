"""Random trees and greedy mutation, each in O(n) on a complete graph."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.random import below
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inlined_kernel, inner, kernel, unsigned
from instances.graph import Adjacency


class Scratch(NamedTuple):
    """The scratch memory of the operators.

    Each operator leaves `order` listing its tree's parents before their children.
    """

    order: IntArray
    marked: IntArray
    frontier: IntArray


def new_scratch(graph: Adjacency) -> Scratch:
    """The scratch memory for a graph."""
    frontier = np.empty(graph.n + 2 + (0 if graph.stride else len(graph.cost)), np.int32)
    return Scratch(np.empty(graph.n, np.int32), np.empty(graph.n, np.int32), frontier)


@kernel
def random_tree(graph: Adjacency, parent: IntArray, cost: FloatArray, work: Scratch, stream: IntArray) -> None:
    """PrimRST: from a random vertex, keep adding a random edge that leaves the tree. O(m) if sparse."""
    if graph.stride:
        _random_complete_tree(graph, parent, cost, work.order, stream)
        return
    for v in range(graph.n):
        work.marked[v] = 0
    newest, waiting = below(stream, graph.n), 0
    parent[newest], cost[newest] = -1, 0.0
    for size in range(graph.n):
        work.order[size], work.marked[newest] = newest, 1
        for arc in range(graph.start[newest], graph.start[newest + 1]):
            work.frontier[2 * waiting], work.frontier[2 * waiting + 1] = arc, newest
            waiting += 1 - work.marked[graph.neighbour[arc]]
        while size < graph.n - 1 and work.marked[newest]:
            place = 2 * below(stream, waiting)
            chosen, tail = work.frontier[place], work.frontier[place + 1]
            waiting -= 1
            work.frontier[place] = work.frontier[2 * waiting]
            work.frontier[place + 1] = work.frontier[2 * waiting + 1]
            newest = graph.neighbour[chosen]
            if not work.marked[newest]:
                parent[newest], cost[newest] = tail, graph.cost[chosen]


@inner
def _random_complete_tree(
    graph: Adjacency, parent: IntArray, cost: FloatArray, order: IntArray, stream: IntArray
) -> None:
    """Here a random leaving edge is a random new vertex and a random old one."""
    for v in range(graph.n):
        place = below(stream, v + 1)
        order[v] = order[place]
        order[place] = v
    parent[order[0]], cost[order[0]] = -1, 0.0
    for size in range(1, graph.n):
        v, above = order[size], order[below(stream, size)]
        parent[v], cost[v] = above, graph.cost[v * graph.stride + above]


@inlined_kernel
def replace_edge_greedily(
    graph: Adjacency, parent: IntArray, cost: FloatArray, work: Scratch, stream: IntArray
) -> None:
    """Cut a random edge, and hang the loose subtree by its top vertex's cheapest edge to the rest."""
    cut = 1 + below(stream, graph.n - 1)
    top = work.order[cut]
    for v in range(graph.n):
        work.marked[v] = v == top
    # The subtree moves to the end of the order, which thus stays valid wherever it is hung.
    staying, moving = cut, 1
    work.frontier[0] = top
    for place in range(cut + 1, graph.n):
        v = unsigned(work.order[place])
        inside = work.marked[unsigned(parent[v])]
        work.marked[v], work.order[staying], work.frontier[moving] = inside, v, v
        staying, moving = staying + 1 - inside, moving + inside
    for place in range(moving):
        work.order[staying + place] = work.frontier[place]
    above, least = parent[top], cost[top]
    for arc in range(graph.start[top], graph.start[top + 1]):
        if graph.cost[np.uint64(arc)] < least and not work.marked[head(graph, top, arc)]:
            above, least = head(graph, top, arc), graph.cost[arc]
    parent[top], cost[top] = above, least
