"""The minimum spanning forest of points in space, by Borůvka's algorithm on a k-d tree.

It compares distances and nothing else. So unlike a triangulation it is right for collinear, coplanar and repeated
points, and when some pairs are forbidden.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from instances.arrays import FloatArray, IntArray
from instances.building import components
from instances.compiling.cache import cached

_LEAF_SIZE = 16


class KdTree(NamedTuple):
    """A complete binary tree in which node k has the children 2k and 2k + 1, and node 1 is the root.

    Leaf j holds the points `first[j] <= i < first[j + 1]`. `low` and `high` are the corners of each node's box.
    """

    points: FloatArray
    first: IntArray
    low: FloatArray
    high: FloatArray


def euclidean_spanning_forest(points: FloatArray, forbidden: IntArray) -> IntArray:
    """The rows (u, v), u < v, of a minimum spanning forest of all pairs of points but the `forbidden` ones."""
    tree, order = _kd_tree(points)
    n, place = len(points), np.argsort(order)
    pairs = place[forbidden]
    forbidden_keys = np.append(np.sort(np.concatenate([pairs @ [n, 1], pairs @ [1, n]])), n * n)
    links, count, component = np.empty((0, 2), np.int64), n, np.arange(n)
    while count > 1:
        lowest, highest = (_over_nodes(function, component, tree.first) for function in (np.minimum, np.maximum))
        nearest, squares = np.full((count, 2), -1), np.full(count, np.inf)
        _nearest_outside(tree, component, np.where(lowest == highest, lowest, -1), forbidden_keys, nearest, squares)
        nearest = nearest[squares < np.inf]
        if not len(nearest):
            break
        links = np.concatenate([links, _without_cycles(nearest, component, np.arange(count))])
        count, labels = components(n, links)
        component = labels.astype(np.int64)
    return np.sort(order[links], axis=1)


def _kd_tree(points: FloatArray) -> tuple[KdTree, IntArray]:
    """The tree, and the number that each of its points has among those given."""
    n, order = len(points), np.arange(len(points))
    leaves = 1 << (n // _LEAF_SIZE).bit_length() >> 1 or 1
    first = np.arange(leaves + 1) * n // leaves
    for node in range(1, leaves):
        width = leaves >> (node.bit_length() - 1)
        leaf = node * width - leaves
        start, middle, end = first[leaf], first[leaf + width // 2], first[leaf + width]
        own = points[order[start:end]]
        order[start:end] = order[start:end][np.argpartition(own[:, np.ptp(own, axis=0).argmax()], middle - start)]
    ordered = points[order]
    low, high = (_over_nodes(function, ordered, first) for function in (np.minimum, np.maximum))
    return KdTree(ordered, first, low, high), order


def _over_nodes(function: np.ufunc, values: np.ndarray, first: IntArray) -> np.ndarray:
    """For each node, the minimum or the maximum of its points' values. Row 0 is not used."""
    levels = [function.reduceat(values, first[:-1])]
    while len(levels[-1]) > 1:
        levels.append(function(levels[-1][::2], levels[-1][1::2]))
    return np.concatenate([levels[-1], *reversed(levels)])


@cached
@njit
def _nearest_outside(
    tree: KdTree,
    component: IntArray,
    node_component: IntArray,
    forbidden_keys: IntArray,
    nearest: IntArray,
    squares: FloatArray,
) -> None:
    """Write each component's shortest allowed link to another, and its squared length.

    `node_component` is -1 for a node with points of several. Pair (u, v) has the key u × n + v.
    """
    n, leaves, pending = len(component), len(tree.first) - 1, np.empty(64, np.int64)
    for u in range(n):
        own, point, pending[0], size = component[u], tree.points[u], 1, 1
        while size:
            size -= 1
            node = pending[size]
            if node_component[node] == own or _square_to_box(point, tree.low[node], tree.high[node]) >= squares[own]:
                continue
            if node < leaves:
                left, right = 2 * node, 2 * node + 1
                to_left = _square_to_box(point, tree.low[left], tree.high[left])
                if to_left < _square_to_box(point, tree.low[right], tree.high[right]):
                    left, right = right, left
                pending[size], pending[size + 1] = left, right  # the nearer one is taken first
                size += 2
                continue
            for v in range(tree.first[node - leaves], tree.first[node - leaves + 1]):
                if component[v] == own:
                    continue
                square, key = _square_to_box(point, tree.points[v], tree.points[v]), u * n + v
                if square < squares[own] and forbidden_keys[np.searchsorted(forbidden_keys, key)] != key:
                    squares[own], nearest[own, 0], nearest[own, 1] = square, u, v


@njit(inline="always")
def _square_to_box(point: FloatArray, low: FloatArray, high: FloatArray) -> float:
    square = 0.0
    for axis in range(len(point)):
        square += max(low[axis] - point[axis], point[axis] - high[axis], 0.0) ** 2
    return square


@cached
@njit
def _without_cycles(links: IntArray, component: IntArray, leader: IntArray) -> IntArray:
    """The links that join two sets of components. Those of a cycle are equally long, so any of them may go."""
    count = 0
    for link in range(len(links)):
        first, second = _leader_of(leader, component[links[link, 0]]), _leader_of(leader, component[links[link, 1]])
        if first != second:
            leader[first], links[count, 0], links[count, 1] = second, links[link, 0], links[link, 1]
            count += 1
    return links[:count]


@njit(inline="always")
def _leader_of(leader: IntArray, item: int) -> int:
    while leader[item] != item:
        leader[item] = leader[leader[item]]
        item = leader[item]
    return item
