"""A k-d tree of points in three dimensions, and its search for nearest neighbours."""

from typing import NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned


class KdTree(NamedTuple):
    """A complete binary tree in which node k has the children 2k and 2k + 1, and node 1 is the root.

    `points` are in the tree's order, and `item` has the number that each was given with. Node k holds those from
    `span[k, 0]` to before `span[k, 1]`. `box[k]` has the three least coordinates among them, and then the greatest.
    """

    points: FloatArray
    item: IntArray
    span: IntArray
    box: FloatArray


def kd_tree(points: FloatArray, leaf_size: int = 6) -> KdTree:
    """The tree of some points, with from `leaf_size` to twice as many in a leaf. O(n log n)."""
    nodes = max(1 << (len(points) // leaf_size).bit_length(), 2)
    tree = KdTree(points.copy(), np.arange(len(points)), np.empty((nodes, 2), np.int32), np.empty((nodes, 6)))
    _split_nodes(tree)
    return tree


def nearest(tree: KdTree, queries: FloatArray, count: int) -> tuple[IntArray, FloatArray]:
    """For each query a row of its nearest items, and one of their squared distances. Both rise in distance."""
    shape = len(queries), min(count, len(tree.item))
    items, squares = np.empty(shape, np.int32), np.full(shape, np.inf)
    _find_nearest(tree, np.array(queries, order="C"), items, squares, new_stack())
    return items, squares


def spread_order(count: int) -> IntArray:
    """The places 0 to `count` - 1 in bit-reversed order. Every beginning of it is spread over a tree's nodes."""
    order = np.zeros(1, np.int64)
    while len(order) < count:
        order = np.concatenate([2 * order, 2 * order + 1])
    places = order * count // len(order)
    return places[places != (order + 1) * count // len(order)]


def new_stack() -> IntArray:
    """Room for the nodes that a search has yet to visit."""
    return np.empty(64, np.int64)


@inner
def is_leaf(tree: KdTree, node: int) -> bool:
    """Whether a node has no children."""
    return 2 * node >= len(tree.span)


@inner
def square_between(points: FloatArray, u: int, v: int) -> float:
    """The squared distance of two points. It is rounded like that of `instances.metrics.euclidean`."""
    return square_to_point(points, u, points, v)


@inner
def square_to_point(queries: FloatArray, query: int, points: FloatArray, v: int) -> float:
    """The squared distance of two points from different arrays."""
    square = 0.0
    for axis in range(3):
        square += (queries[unsigned(query), axis] - points[unsigned(v), axis]) ** 2
    return square


@inner
def square_to_box(queries: FloatArray, query: int, box: FloatArray, node: int) -> float:
    """The squared distance from a point to a box. Rounding never makes it exceed that to a point in the box."""
    square = 0.0
    for axis in range(3):
        value = queries[unsigned(query), axis]
        square += max(box[unsigned(node), axis] - value, value - box[unsigned(node), axis + 3], 0.0) ** 2
    return square


@inner
def push_children(tree: KdTree, queries: FloatArray, query: int, node: int, stack: IntArray, size: int) -> int:
    """Put a node's children on the stack, with the one nearer to the query on top. Returns the new size."""
    left, right = 2 * node, 2 * node + 1
    is_left_nearer = square_to_box(queries, query, tree.box, left) < square_to_box(queries, query, tree.box, right)
    stack[size], stack[size + 1] = (right, left) if is_left_nearer else (left, right)
    return size + 2


@kernel
def _split_nodes(tree: KdTree) -> None:
    tree.span[1, 0], tree.span[1, 1] = 0, len(tree.item)
    for node in range(1, len(tree.span)):
        first, last, widest = signed(tree.span[node, 0]), signed(tree.span[node, 1]), 0
        for axis in range(3):
            low, high = np.inf, -np.inf
            for place in range(first, last):
                value = tree.points[unsigned(place), axis]
                low, high = min(low, value), max(high, value)
            tree.box[node, axis], tree.box[node, axis + 3] = low, high
            if high - low > tree.box[node, widest + 3] - tree.box[node, widest]:
                widest = axis
        if not is_leaf(tree, node):
            middle = (first + last) // 2
            _select(tree, widest, first, middle, last - 1)
            tree.span[2 * node, 0], tree.span[2 * node, 1] = first, middle
            tree.span[2 * node + 1, 0], tree.span[2 * node + 1, 1] = middle, last


@inner
def _select(tree: KdTree, axis: int, low: int, middle: int, high: int) -> None:
    """Hoare's selection: no point before `middle` is then above one after it."""
    points = tree.points
    while low < high:
        pivot, left, right = points[middle, axis], low, high
        while left <= right:
            while points[unsigned(left), axis] < pivot:
                left += 1
            while points[unsigned(right), axis] > pivot:
                right -= 1
            if left <= right:
                for each in range(3):
                    points[left, each], points[right, each] = points[right, each], points[left, each]
                tree.item[left], tree.item[right] = tree.item[right], tree.item[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if left > middle:
            high = right


@kernel
def _find_nearest(tree: KdTree, queries: FloatArray, items: IntArray, squares: FloatArray, stack: IntArray) -> None:
    for query in range(len(queries)):
        found, least, stack[0], size = items[query], squares[query], 1, 1
        while size:
            size -= 1
            node = stack[size]
            if square_to_box(queries, query, tree.box, node) >= least[-1]:
                continue
            if not is_leaf(tree, node):
                size = push_children(tree, queries, query, node, stack, size)
                continue
            for point in range(tree.span[node, 0], tree.span[node, 1]):
                square, place = square_to_point(queries, query, tree.points, point), len(least) - 1
                if square < least[place]:
                    while place and least[unsigned(place - 1)] > square:
                        found[place], least[place] = found[unsigned(place - 1)], least[unsigned(place - 1)]
                        place -= 1
                    found[place], least[place] = tree.item[point], square
