"""The measures of a forest, given as parents with -1 at each root."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.trees import longest_path, order_from_root, rooted_at
from instances import Graph
from instances.arrays import IntArray
from instances.compiling.decorators import kernel
from instances.problem import has_central_edge


class Shape(NamedTuple):
    """For each vertex of a forest, where it lies and what hangs from it."""

    depth: IntArray
    root: IntArray
    size: IntArray  # of its subtree, itself included
    longest: IntArray  # the edges on the longest path of which it is the highest vertex
    height: IntArray


def shape_of(parent: IntArray) -> Shape:
    """Measure a forest, in O(n)."""
    depth, root, size, longest, order, height = np.empty((6, len(parent)), np.int32)
    shape = Shape(depth, root, size, longest, height)
    _measure(parent.astype(np.int32), shape, order)
    return shape


def forest_diameter(parent: IntArray) -> int:
    """The largest diameter of a forest's trees."""
    return int(shape_of(parent).longest.max())


def hung_from_centre(graph: Graph, parent: IntArray, limit: int) -> tuple[IntArray, IntArray]:
    """A tree within a limit as a forest with -1 at its centre and at every root; and that centre's one or two ends."""
    if graph.root is None:
        path = longest_path(parent).astype(np.int64)
        centre = path[len(path) // 2 - has_central_edge(graph, limit) : len(path) // 2 + 1]
    else:
        centre = np.array([graph.root])
    forest = rooted_at(parent, int(centre[0]))
    forest[centre] = forest[graph.rules.roots] = -1
    return forest, centre


def preorder(parent: IntArray) -> IntArray:
    """The vertices of a tree in depth-first order, in which each subtree is one stretch."""
    shape, order = shape_of(parent), np.empty(len(parent), np.uint32)
    by_depth = np.argsort(shape.depth, kind="stable")
    _place_subtrees(parent.astype(np.int32), shape.size, by_depth, np.empty_like(by_depth), order)
    return order


@kernel
def _place_subtrees(parent: IntArray, size: IntArray, by_depth: IntArray, free: IntArray, order: IntArray) -> None:
    """`free[v]` is the place at which the next child of `v` begins."""
    for v in by_depth:
        place = 0
        if parent[v] >= 0:
            place = free[parent[v]]
            free[parent[v]] += size[v]
        order[place], free[v] = v, place + 1


@kernel
def _measure(parent: IntArray, shape: Shape, order: IntArray) -> None:
    height = shape.height
    order_from_root(parent, order, height)
    for v in order:
        above = parent[v]
        shape.depth[v] = shape.depth[above] + 1 if above >= 0 else 0
        shape.root[v] = shape.root[above] if above >= 0 else v
        shape.size[v], shape.longest[v], height[v] = 1, 0, 0
    for place in range(len(order) - 1, -1, -1):
        v = order[place]
        above = parent[v]
        if above >= 0:
            shape.size[above] += shape.size[v]
            shape.longest[above] = max(shape.longest[above], height[above] + height[v] + 1)
            height[above] = max(height[above], height[v] + 1)
