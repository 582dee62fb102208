"""Shallow trees that have all kept links, and a lower bound on how shallow such a tree can be.

The kept links form paths and trees, called groups here. A tree enters each group at one vertex, which fixes the depths
of the others. On a sparse graph the best choice of those vertices is NP-hard, so the two results need not meet.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.levels import breadth_first, hang_by_level
from algorithms.kernels.trees import Tree, score
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Adjacency, Graph


class KeptGroups(NamedTuple):
    """The connected components of the kept links. A vertex without any is a group of its own."""

    links: Adjacency
    group: IntArray  # by vertex: the least member of its group
    eccentricity: IntArray  # by vertex: the most kept links between it and another member


def kept_groups(graph: Graph) -> KeptGroups:
    """The groups of a graph."""
    kept = graph.rules.kept.astype(np.int32)
    links = Graph(name=graph.name, n=graph.n, ends=kept, costs=np.zeros(len(kept))).adjacency
    group, eccentricity, distance, queue = np.full((4, graph.n), -1, np.int32)
    groups = KeptGroups(links, group, eccentricity)
    _measure_groups(groups, distance, queue)
    return groups


def shallow_tree(graph: Graph, groups: KeptGroups, centre: int) -> Tree:
    """A breadth-first tree that enters each group as early as it can, and then as near its middle as it can."""
    level, entry, queue, parent = np.full((4, graph.n), -1, np.int32)
    _assign_levels(graph.adjacency, groups, centre, level, entry, queue)
    hang_by_level(graph.discounted.adjacency, level, centre, centre, parent)
    return score(graph, parent)


def least_depth(graph: Graph, groups: KeptGroups, root: int) -> int:
    """A lower bound on the hops from a root: each group needs those to its entry, and those from there to its end."""
    distance, queue = np.empty((2, graph.n), np.int32)
    breadth_first(graph.adjacency, root, root, distance, queue)
    needed = np.full(graph.n, graph.n)
    np.minimum.at(needed, groups.group, distance + groups.eccentricity)
    return int(max(needed[groups.group].max(), distance.max(), groups.eccentricity[root]))


@inner
def _spread(links: Adjacency, start: int, first_level: int, level: IntArray, queue: IntArray) -> int:
    """Give levels to a group whose members have -1. Lists them in `queue`, the farthest last, and counts them."""
    level[start], queue[0], done, found = first_level, start, 0, 1
    while done < found:
        v, done = queue[done], done + 1
        for arc in range(links.start[v], links.start[v + 1]):
            w = links.neighbour[arc]
            if level[w] < 0:
                level[w], queue[found], found = level[v] + 1, w, found + 1
    return found


@kernel
def _measure_groups(groups: KeptGroups, distance: IntArray, queue: IntArray) -> None:
    """In a tree, the farthest vertex from any other is an end of a longest path. Three searches visit both ends."""
    for first in range(len(distance)):
        start = first
        for _ in range(3 if groups.group[first] < 0 else 0):
            size = _spread(groups.links, start, signed(0), distance, queue)
            for v in queue[:size]:
                groups.group[v], groups.eccentricity[v] = first, max(groups.eccentricity[v], distance[v])
                distance[v] = -1
            start = queue[size - 1]


@kernel
def _assign_levels(
    graph: Adjacency, groups: KeptGroups, centre: int, level: IntArray, entry: IntArray, queue: IntArray
) -> None:
    """`entry` has the vertex at which each group is entered. O(n) a level, and O(m) in all."""
    left, depth = graph.n - _spread(groups.links, centre, signed(0), level, queue), 0
    while left:
        for v in range(graph.n):
            for arc in range(graph.start[v], graph.start[v + 1] if level[v] == depth else 0):
                w = head(graph, v, arc)
                best = entry[groups.group[w]]
                if level[w] < 0 and (best < 0 or groups.eccentricity[w] < groups.eccentricity[best]):
                    entry[groups.group[w]] = w
        depth += 1
        for v in entry:
            if v >= 0 and level[v] < 0:
                left -= _spread(groups.links, signed(v), depth, level, queue)
