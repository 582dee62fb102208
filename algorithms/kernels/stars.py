"""The closed forms: the best star for diameter 2, and the best double star for diameter 3."""

from collections.abc import Callable

import numpy as np

from algorithms.kernels.adjacency import edge_cost, head
from algorithms.kernels.compiled import kernel
from algorithms.kernels.trees import Tree, score
from instances.arrays import IntArray
from instances.graph import Adjacency, Graph
from instances.problem import max_depth

_STEPS_PER_SLICE = 1_000_000


def has_closed_form(graph: Graph, limit: int) -> bool:
    """Whether `best_star` is the cheapest tree within a limit."""
    return max_depth(graph, limit) <= 1 and not graph.has_kept_links


def best_star(graph: Graph, diameter: int, stop: Callable[[], bool] = lambda: False) -> Tree | None:
    """The cheapest tree within a diameter of 2, in O(m), or 3, in O(nm). None if `stop` says so first.

    The graph must have such a tree. If it has a root, that is the star's centre.
    """
    least, centre = np.inf, (graph.root or 0,) * 2
    rows = max(1, _STEPS_PER_SLICE // (graph.m if diameter == 3 else graph.n))
    for first in range(0, graph.n if graph.root is None else 0, rows):
        if stop():
            return None
        cost, u, v = _best_centre(graph.adjacency, first, min(first + rows, graph.n), diameter == 3, least)
        if cost < least:
            least, centre = cost, (u, v)
    parent = np.empty(graph.n, np.int32)
    _hang_from(graph.adjacency, *centre, parent)
    return score(graph, parent)


@kernel
def _best_centre(graph: Adjacency, first: int, last: int, double: bool, least: float) -> tuple[float, int, int]:
    best_u = best_v = 0
    for u in range(first, last):
        for arc in range(graph.start[u], graph.start[u + 1] if double else graph.start[u] + 1):
            v = head(graph, u, arc) if double else u
            if double and v <= u:
                continue
            cost = graph.cost[arc] if double else 0.0
            for w in range(graph.n):
                if w != u and w != v:
                    cost += min(edge_cost(graph, u, w), edge_cost(graph, v, w))
                    if cost >= least:
                        break
            if cost < least:
                least, best_u, best_v = cost, u, v
    return least, best_u, best_v


@kernel
def _hang_from(graph: Adjacency, u: int, v: int, parent: IntArray) -> None:
    """Each vertex from the nearer of `u` and `v`, for u ≤ v."""
    for w in range(graph.n):
        parent[w] = v if edge_cost(graph, v, w) < edge_cost(graph, u, w) else u
    parent[v] = u
    parent[u] = -1
