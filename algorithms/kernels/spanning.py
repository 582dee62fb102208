"""Minimum spanning trees: Prim on complete and dense graphs, Kruskal on sparse ones."""

import numpy as np

from algorithms.kernels.shortlist import skeleton
from algorithms.kernels.trees import Tree, score, tree_from_edges
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import kernel
from instances.graph import Adjacency, Graph
from instances.spatial.forests import find_leader


def minimum_spanning_tree(graph: Graph) -> Tree:
    """A minimum spanning tree with the kept links. Where costs tie, it need not be the one of least diameter."""
    if graph.is_implicit:
        return minimum_spanning_tree(skeleton(graph))
    if graph.has_kept_links:
        return score(graph, minimum_spanning_tree(graph.discounted).parent)
    n = graph.n
    if graph.complete:
        parent = np.full(n, -1, np.int32)
        _prim(graph.adjacency, parent, np.full(n, np.inf), np.arange(n, dtype=np.int32))
        return score(graph, parent)
    if graph.is_dense:
        parent = np.full(n, -1, np.int32)
        _prim_on_lists(graph.adjacency, parent, np.full(n, np.inf), np.zeros(n, np.bool_))
        return score(graph, parent)
    ends, costs = graph.edges()
    # Kruskal rarely needs more than the cheapest few edges a vertex, and sorting is most of its time.
    wanted = 8 * n
    while True:
        cheap = np.flatnonzero(costs <= np.partition(costs, min(wanted, graph.m - 1))[min(wanted, graph.m - 1)])
        by_cost = cheap[np.argsort(costs[cheap], kind="stable")]
        taken = np.zeros(len(by_cost), np.bool_)
        if _kruskal(ends, by_cost, np.arange(n), taken):
            return score(graph, tree_from_edges(n, ends[by_cost[taken]]))
        wanted *= 4


@kernel
def _prim(graph: Adjacency, parent: IntArray, key: FloatArray, outside: IntArray) -> None:
    """O(n²). `outside[:left]` are the vertices not yet in the tree."""
    chosen = 0
    for left in range(graph.n - 1, 0, -1):
        newest, outside[chosen] = outside[chosen], outside[left]
        least = np.inf
        for place in range(left):
            v = outside[place]
            cost = graph.cost[newest * graph.stride + v]
            if cost < key[v]:
                key[v], parent[v] = cost, newest
            if key[v] < least:
                least, chosen = key[v], place


@kernel
def _prim_on_lists(graph: Adjacency, parent: IntArray, key: FloatArray, inside: BoolArray) -> None:
    """O(m + n²), for a graph without a matrix. `key` is infinite for the vertices in the tree."""
    newest = 0
    for _ in range(graph.n - 1):
        inside[newest], key[newest] = True, np.inf
        for arc in range(graph.start[newest], graph.start[newest + 1]):
            v = graph.neighbour[arc]
            if graph.cost[arc] < key[v] and not inside[v]:
                key[v], parent[v] = graph.cost[arc], newest
        least = np.inf
        for v in range(graph.n):
            if key[v] < least:
                least, newest = key[v], v


@kernel
def _kruskal(ends: IntArray, by_cost: IntArray, leader: IntArray, taken: BoolArray) -> bool:
    """Whether the edges `by_cost` span the graph."""
    missing = len(leader) - 1
    for place in range(len(by_cost)):
        u, v = find_leader(leader, ends[by_cost[place], 0]), find_leader(leader, ends[by_cost[place], 1])
        if u != v:
            leader[u], taken[place] = v, True
            missing -= 1
            if missing == 0:
                return True
    return False
