"""Trees as parent arrays: checking, measuring and re-rooting them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.side_limits import broken_limits
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inlined_kernel, inner, kernel, signed, unsigned
from instances.graph import Adjacency, Graph


class InvalidTreeError(ValueError):
    """A parent array that is not a spanning tree of the graph."""


class MissingLinkError(InvalidTreeError):
    """A spanning tree that lacks a kept link."""


class Tree(NamedTuple):
    """A spanning tree with its two objectives. `parent` is -1 at the root.

    In a graph with roots `diameter` is the most hops. It hangs from the first, or under side limits from all of them.
    """

    diameter: int
    cost: float
    parent: IntArray


class BrokenLimitError(InvalidTreeError):
    """A spanning tree that breaks side limits."""

    def __init__(self, tree: Tree, broken: list[str]) -> None:
        super().__init__(f"it breaks a limit: {'; '.join(broken)}")
        self.tree, self.broken = tree, broken


def score(graph: Graph, parent: ArrayLike) -> Tree:
    """Check a parent array against a graph and its rules, and measure a copy. The cost is the correctly rounded sum."""
    n, given = graph.n, np.asarray(parent)
    if given.shape != (n,) or given.dtype.kind not in "iu":
        raise InvalidTreeError(f"expected {n} integer parents, got {given.dtype} of shape {given.shape}")
    links, spare = np.empty(n, np.int32), np.empty((2, n), np.int32)
    if graph.root is not None:
        given = _hung_from_first_root(graph, given.astype(np.int64), links, spare)
    longest = _measure(given.astype(np.int64), links, spare)
    if longest < 0:
        raise InvalidTreeError(_fault(given))
    costs = costs_to_parents(graph, links)
    if graph.has_side_limits:
        links[graph.rules.roots], costs[graph.rules.roots] = -1, 0.0
    cost = math.fsum(costs.data)
    if cost == math.inf:
        v = int(costs.argmax())
        raise InvalidTreeError(f"the graph has no edge {v}-{links[v]}")
    if graph.has_kept_links:
        _require_kept_links(graph, links)
    tree = Tree(longest if graph.root is None else _depth(links, spare[0], spare[1]), cost, links)
    if graph.has_side_limits:
        broken = list(broken_limits(graph, links, spare[0]))
        if broken:
            raise BrokenLimitError(tree, broken)
    return tree


def costs_to_parents(graph: Graph, parent: IntArray) -> FloatArray:
    """The cost of each vertex's edge to its parent; 0 at a root."""
    if graph.is_implicit:
        return np.where(parent < 0, 0.0, graph.edge_costs(np.column_stack([np.arange(graph.n), parent.clip(0)])))
    costs = np.empty(graph.n)
    link_costs(graph.adjacency, parent, costs)
    return costs


def _hung_from_first_root(graph: Graph, given: IntArray, links: IntArray, spare: IntArray) -> IntArray:
    """A tree, or a tree for each root, as one in which the other roots hang from the first.

    Where the roots are joined, their children do so too. The other arrays are scratch space.
    """
    first, others = graph.rules.roots[0], graph.rules.roots[1:]
    if np.count_nonzero(given < 0) > 1:
        given[others[given[others] == -1]] = first
    if _measure(given, links, spare) < 0:
        raise InvalidTreeError(_fault(given))
    parent = rooted_at(links, int(first))
    parent[others] = first
    if not graph.has_side_limits:
        parent[np.isin(parent, others)] = first
    return parent


def _require_kept_links(graph: Graph, parent: IntArray) -> None:
    u, v = graph.rules.kept.T
    is_lacking = (parent[u] != v) & (parent[v] != u)
    if is_lacking.any():
        place = int(is_lacking.argmax())
        raise MissingLinkError(f"it lacks the kept link {u[place]}-{v[place]}")


@kernel
def _depth(parent: IntArray, order: IntArray, depth: IntArray) -> int:
    """The most edges between any vertex and its root. `order` lists parents before children."""
    deepest = 0
    for v in order:
        depth[v] = depth[parent[v]] + 1 if parent[v] >= 0 else 0
        deepest = max(deepest, depth[v])
    return deepest


@kernel
def _measure(given: IntArray, parent: IntArray, spare: IntArray) -> int:
    """Copy `given` to `parent` and return its diameter; -1 if it is no tree."""
    roots = 0
    for v in range(len(given)):
        if not -1 <= given[v] < len(given):
            return -1
        parent[v] = given[v]
        roots += given[v] < 0
    if roots != 1 or not order_from_root(parent, spare[0], spare[1]):
        return -1
    return diameter(parent, spare[0], spare[1])


def _fault(parent: IntArray) -> str:
    if parent.min() < -1 or parent.max() >= len(parent):
        return f"parents must be between -1 and {len(parent) - 1}"
    roots = np.count_nonzero(parent < 0)
    return "the parents form a cycle" if roots == 1 else f"expected one root (parent -1), found {roots}"


def tree_from_edges(n: int, ends: ArrayLike) -> IntArray:
    """The parent array of n - 1 edges that form a tree."""
    parent = np.full(n, -1, np.int32)
    peel_leaves(np.array(ends, np.int64).reshape(-1, 2), parent, np.zeros(n, np.int64), np.zeros(n, np.int64))
    return parent


@inlined_kernel
def peel_leaves(ends: IntArray, parent: IntArray, degree: IntArray, neighbours_xor: IntArray) -> None:
    """Write the parents of a tree that is rooted at vertex 0, in O(n). The last two arrays must be all zero."""
    for edge in range(len(ends)):
        for side in range(2):
            degree[ends[edge, side]] += 1
            neighbours_xor[ends[edge, side]] ^= ends[edge, 1 - side]
    for start in range(1, len(parent)):
        leaf = start
        while leaf != 0 and degree[leaf] == 1:
            above = neighbours_xor[leaf]
            parent[leaf], degree[leaf] = above, 0
            degree[above] -= 1
            neighbours_xor[above] ^= leaf
            leaf = above


@kernel
def link_costs(graph: Adjacency, parent: IntArray, costs: FloatArray) -> None:
    """The cost of each vertex's edge to its parent; 0 at the root."""
    for v in range(graph.n):
        costs[v] = edge_cost(graph, v, signed(parent[v])) if parent[v] >= 0 else 0.0


@kernel
def order_from_root(parent: IntArray, order: IntArray, children: IntArray) -> bool:
    """List parents before their children, in O(n). False if there is a cycle."""
    n = len(parent)
    for v in range(n):
        children[v] = 0
    for v in range(n):
        if parent[v] >= 0:
            children[parent[v]] += 1
    free = n
    for start in range(n):
        v = start
        while v >= 0 and children[v] == 0:
            free -= 1
            order[free], children[v] = v, -1
            v = parent[v]
            if v >= 0:
                children[v] -= 1
    return free == 0


@kernel
def diameter(parent: IntArray, order: IntArray, height: IntArray) -> int:
    """Edges on the longest path, in O(n). `order` lists parents before children."""
    for v in range(len(parent)):
        height[v] = 0
    longest = 0
    for place in range(len(parent) - 1, 0, -1):
        child = unsigned(order[place])
        above, reach = unsigned(parent[child]), height[child] + 1
        longest = max(longest, height[above] + reach)
        height[above] = max(height[above], reach)
    return longest


@inner
def move_root(parent: IntArray, costs: FloatArray, root: int) -> None:
    """Reverse the path from `root` to the present root. `costs` are those of `link_costs`."""
    v, child, cost = signed(root), -1, 0.0
    while v >= 0:
        above, above_cost = parent[v], costs[v]
        parent[v], costs[v] = child, cost
        v, child, cost = above, v, above_cost


def rooted_at(parent: IntArray, root: int) -> IntArray:
    """A copy of a tree with another root."""
    copy = parent.astype(np.int32)
    _move_root(copy, np.empty(len(parent)), root)
    return copy


@kernel
def _move_root(parent: IntArray, spare: FloatArray, root: int) -> None:
    move_root(parent, spare, root)


def longest_path(parent: IntArray) -> IntArray:
    """The vertices of a longest path, in order. Its middle is the tree's centre."""
    path = np.empty(len(parent), np.int32)
    return path[: trace_longest_path(parent.copy(), path, np.empty_like(path), np.empty(len(parent)))]


@kernel
def trace_longest_path(parent: IntArray, path: IntArray, depth: IntArray, spare: FloatArray) -> int:
    """Write a longest path into `path`, and return its number of vertices. This moves the tree's root.

    A deepest vertex is one end, and a deepest from there the other.
    """
    end = signed(0)
    for _ in range(2):
        move_root(parent, spare, end)
        order_from_root(parent, path, depth)
        depth[end] = 0
        for place in range(1, len(parent)):
            v = path[place]
            depth[v] = depth[parent[v]] + 1
            if depth[v] > depth[end]:
                end = v
    length = 0
    while end >= 0:
        path[length], end, length = end, parent[end], length + 1
    return length
