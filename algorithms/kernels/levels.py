"""Levels around a centre of one or two vertices, and the cheapest tree that keeps to them."""

import numpy as np

from algorithms.kernels.adjacency import head
from instances.arrays import IntArray
from instances.compiling.decorators import inlined_kernel, kernel
from instances.graph import Adjacency


@inlined_kernel
def breadth_first(graph: Adjacency, u: int, v: int, depth: IntArray, queue: IntArray) -> int:
    """Fill in each vertex's hops from the nearer of `u` and `v`, and return a farthest vertex."""
    for w in range(graph.n):
        depth[w] = -1
    depth[u] = depth[v] = 0
    queue[0], queue[1] = u, v
    done, found = 0, 1 if u == v else 2
    while found < graph.n:
        tail = queue[done]
        done += 1
        for arc in range(graph.start[tail], graph.start[tail + 1]):
            w = head(graph, tail, arc)
            if depth[w] < 0:
                depth[w], queue[found] = depth[tail] + 1, w
                found += 1
    return queue[graph.n - 1]


@kernel
def hang_by_level(graph: Adjacency, level: IntArray, u: int, v: int, parent: IntArray) -> None:
    """Link each vertex to its cheapest neighbour of lower level. The centre is `u` and `v`, at level 0."""
    for w in range(graph.n):
        least, parent[w] = np.inf, -1
        for arc in range(graph.start[w], graph.start[w + 1]):
            if graph.cost[arc] < least and level[head(graph, w, arc)] < level[w]:
                least, parent[w] = graph.cost[arc], head(graph, w, arc)
    if u != v:
        parent[v] = u
