"""A spanning tree of least diameter: the best breadth-first tree from any vertex or any edge."""

from collections.abc import Callable

import numpy as np

from algorithms.kernels.compiled import kernel
from algorithms.kernels.levels import breadth_first, hang_by_level
from algorithms.kernels.stars import best_star
from algorithms.kernels.trees import Tree, score
from instances import Graph
from instances.arrays import IntArray


def least_diameter_tree(graph: Graph, stop: Callable[[], bool] = lambda: False) -> Tree | None:
    """None if `stop` says so first.

    Few centres need a search of their own. The vertex farthest from one centre is a witness against the rest:
    its distance bounds their depth from below, and only centres that could still win are kept.
    """
    if graph.complete:
        return best_star(graph, 2)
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
def _drop_centres(centres: IntArray, floor: IntArray, count: int, witness_depth: IntArray, least: int) -> int:
    kept = 0
    for centre in range(count):
        u, v = centres[centre, 0], centres[centre, 1]
        reach = max(floor[centre], 2 * min(witness_depth[u], witness_depth[v]) + (u != v))
        centres[kept, 0], centres[kept, 1], floor[kept] = u, v, reach
        kept += reach < least
    return kept
