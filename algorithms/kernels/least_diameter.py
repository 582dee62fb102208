"""A spanning tree of least diameter: the best breadth-first tree from any vertex or any edge."""

from collections.abc import Callable

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.compiled import kernel
from algorithms.kernels.trees import Tree, score
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency


def best_star(graph: Graph) -> Tree:
    """The cheapest tree of diameter ≤ 2 in a complete graph."""
    totals = np.zeros(graph.n)
    _star_costs(graph.adjacency, totals)
    centre = int(totals.argmin())
    return score(graph, np.where(np.arange(graph.n) == centre, -1, centre))


def least_diameter_tree(graph: Graph, stop: Callable[[], bool] = lambda: False) -> Tree | None:
    """None if `stop` says so first.

    Few centres need a search of their own. The vertex farthest from one centre is a witness against the rest:
    its distance bounds their depth from below, and only centres that could still win are kept.
    """
    if graph.complete:
        return best_star(graph)
    n, adjacency = graph.n, graph.adjacency
    centres = np.concatenate([np.repeat(np.arange(n, dtype=np.int32), 2).reshape(n, 2), graph.edges()[0]])
    floor = np.zeros(len(centres), np.int32)
    depth, queue = np.empty(n, np.int32), np.empty(n, np.int32)
    left, least, best = len(centres), 2 * n, (0, 0)
    while left:
        if stop():
            return None
        u, v = centres[floor[:left].argmin()].tolist()
        farthest = breadth_first(adjacency, u, v, depth, queue)
        if (reach := 2 * int(depth[farthest]) + (u != v)) < least:
            least, best = reach, (u, v)
        breadth_first(adjacency, farthest, farthest, depth, queue)
        left = _drop_centres(centres, floor, left, depth, least)
    breadth_first(adjacency, *best, depth, queue)
    parent = np.empty(n, np.int32)
    hang_by_level(adjacency, depth, *best, parent)
    return score(graph, parent)


@kernel
def breadth_first(graph: Adjacency, u: int, v: int, depth: IntArray, queue: IntArray) -> int:
    """Hops from the nearer of `u` and `v`. Returns a farthest vertex."""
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


@kernel
def _drop_centres(centres: IntArray, floor: IntArray, count: int, witness_depth: IntArray, least: int) -> int:
    kept = 0
    for centre in range(count):
        u, v = centres[centre, 0], centres[centre, 1]
        reach = max(floor[centre], 2 * min(witness_depth[u], witness_depth[v]) + (u != v))
        centres[kept, 0], centres[kept, 1], floor[kept] = u, v, reach
        kept += reach < least
    return kept


@kernel
def _star_costs(graph: Adjacency, totals: FloatArray) -> None:
    for u in range(graph.n):
        for v in range(graph.n):
            totals[v] += graph.cost[u * graph.stride + v] if u != v else 0.0
