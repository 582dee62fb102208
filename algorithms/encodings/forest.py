"""A forest that grows edge by edge into a spanning tree, as in Kruskal's algorithm."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.trees import peel_leaves
from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed
from instances.spatial.forests import find_leader


class Forest(NamedTuple):
    """The edges taken so far, and the union-find structure of their components. The caller counts the edges."""

    ends: IntArray
    leader: IntArray
    spare: IntArray


def new_forest(n: int) -> Forest:
    """The memory for a forest on n vertices."""
    return Forest(np.empty((n - 1, 2), np.int64), np.empty(n, np.int64), np.empty(n, np.int64))


@inner
def clear_forest(forest: Forest) -> int:
    """Make each vertex a component of its own, and return the number of edges, which is 0."""
    for v in range(len(forest.leader)):
        forest.leader[v] = v
    return signed(0)


@inner
def join(forest: Forest, size: int, u: int, v: int) -> int:
    """Add an edge to a forest of `size` edges unless it closes a cycle, and return the new size."""
    first, second = find_leader(forest.leader, signed(u)), find_leader(forest.leader, signed(v))
    if first == second:
        return size
    forest.leader[max(first, second)] = min(first, second)
    forest.ends[size, 0], forest.ends[size, 1] = u, v
    return size + 1


@inner
def write_tree(forest: Forest, parent: IntArray) -> None:
    """Write a forest that has become a spanning tree as parents, rooted at vertex 0."""
    for v in range(len(parent)):
        forest.leader[v] = forest.spare[v] = 0
    parent[0] = -1
    peel_leaves(forest.ends, parent, forest.leader, forest.spare)
