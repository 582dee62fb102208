"""A tree from a dual solution, as in Wong's heuristic: each vertex takes the copy that is cheapest to reach."""

from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.raises import Dual
from instances.arrays import IntArray
from instances.compiling.decorators import kernel, signed


class Start(NamedTuple):
    """A centre of two vertices, or of one given twice, and the level of every vertex around it."""

    centre: IntArray
    level: IntArray


def levels_from_dual(dual: Dual, groups: IntArray) -> IntArray:
    """Each vertex's depth from 1 on, by the paths of least reduced cost from two groups, or from one given twice."""
    n = dual.arcs.graph.n
    distance = np.empty(len(dual.costs.raised), np.int64)
    distance[n : 2 * n] = dual.top.reduced[:, groups].min(axis=1)
    _reach_nodes(dual, distance)
    return (distance[n:].reshape(-1, n).argmin(axis=0) + 1).astype(np.int32)


@kernel
def _reach_nodes(dual: Dual, distance: IntArray) -> None:
    costs, n = dual.costs, dual.arcs.graph.n
    for node in range(2 * n, len(distance)):
        v, least = node % n, signed(1 << 40)
        tails, above = dual.arcs.tail[dual.arcs.graph.start[v] :], distance[node - v - n :]
        stored = costs.stored[costs.start[node] : costs.start[node + 1]]
        for place in range(len(stored)):
            least = min(least, above[tails[place]] + max(stored[place] - costs.raised[node], 0))
        distance[node] = least
