"""The closed forms: the best star for diameter 2, and the best double star for diameter 3."""

import math
from collections.abc import Callable

import numpy as np

from algorithms.kernels.adjacency import edge_cost, head
from algorithms.kernels.trees import Tree, score
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed
from instances.graph import Adjacency, Graph
from instances.problem import has_central_edge, max_depth
from instances.spatial.sites import Sites, index_of, link_cost

_STEPS_PER_SLICE, _LANES = 1_000_000, 16
_STEPS_PER_DISTANCE = {"euclidean": 1.5, "great_circle": 8.0}


def has_closed_form(graph: Graph, limit: int) -> bool:
    """Whether `best_star` is the cheapest tree within a limit."""
    if graph.is_implicit and has_central_edge(graph, limit):  # O(n³) is out of reach
        return False
    return max_depth(graph, limit) <= 1 and not graph.is_constrained


def closed_form_steps(graph: Graph, limit: int) -> float:
    """About how many costs `best_star` has to add up, with those that it adds at once counted as one."""
    if graph.is_implicit:
        return _STEPS_PER_DISTANCE[str(graph.metric)] * graph.n * (graph.n if graph.root is None else 1)
    if not has_central_edge(graph, limit):
        return graph.m
    return graph.n * graph.m / (_LANES if graph.complete else 1)


def best_star(graph: Graph, diameter: int, stop: Callable[[], bool] = lambda: False) -> Tree | None:
    """The cheapest tree within a diameter of 2, in O(m), or 3, in O(nm). None if `stop` says so first.

    The graph must have such a tree. If it has a root, that is the star's centre.
    """
    if graph.is_implicit:
        return _best_star_of_sites(graph, stop)
    least, centre, double = np.inf, (graph.root or 0,) * 2, has_central_edge(graph, diameter)
    rows = max(1, int(_STEPS_PER_SLICE * graph.n / max(closed_form_steps(graph, diameter), 1)))
    rounded, unit = _rounded_costs(graph) if double and graph.complete else (np.empty((0, 0), np.int32), 0.0)
    for first in range(0, graph.n if graph.root is None else 0, rows):
        if stop():
            return None
        cost, u, v = _best_centre(graph.adjacency, first, min(first + rows, graph.n), double, least, rounded, unit)
        if cost < least:
            least, centre = cost, (u, v)
    parent = np.empty(graph.n, np.int32)
    _hang_from(graph.adjacency, *centre, parent)
    return score(graph, parent)


def _best_star_of_sites(graph: Graph, stop: Callable[[], bool]) -> Tree | None:
    """The same without a central edge. Centres are scored in the order of a lower bound, until none can win."""

    def star(centre: int) -> Tree:
        return score(graph, np.where(np.arange(graph.n) == centre, -1, centre))

    if graph.root is not None:
        return star(graph.root)
    lower, rows = np.empty(graph.n), max(1, _STEPS_PER_SLICE // graph.n)
    for first in range(0, graph.n, rows):
        if stop():
            return None
        _sum_links(index_of(graph).sites, first, lower[first : first + rows])
    centres = np.argsort(lower, kind="stable").tolist()
    best = star(centres[0])
    for centre in centres[1:]:
        if lower[centre] >= best.cost or stop():
            break
        best = min(best, star(centre), key=lambda tree: tree.cost)
    return None if stop() else best


@kernel
def _sum_links(sites: Sites, first: int, sums: FloatArray) -> None:
    for centre in range(first, first + len(sums)):
        total = 0.0
        for v in range(len(sites.points)):
            total += link_cost(sites, centre, v)
        sums[centre - first] = total


def _rounded_costs(graph: Graph) -> tuple[IntArray, float]:
    """The matrix of a complete graph, rounded down to whole units so that a row adds up in 32 bits; and the unit."""
    costs, rounded = graph.adjacency.cost.reshape(graph.n, -1), np.empty((graph.n, graph.n), np.int32)
    unit = max(math.ldexp(1.0, math.frexp(float(costs[0, 1:].sum()))[1] - 26), math.ulp(0.0))
    for own, row in zip(rounded, costs, strict=True):
        own[:] = np.minimum(row, (2**31 - 1) // graph.n * unit) / unit
    np.fill_diagonal(rounded, 0)
    return rounded, unit


@inner
def sum_of_lesser(first: IntArray, second: IntArray) -> int:
    """The sum of the lesser entry at each place of two rows. It must fit into 32 bits."""
    total = signed(0)
    for w in range(len(first)):
        total += min(first[w], second[w])
    return signed(np.int32(total))  # in 32 bits, the sum is vectorised best


@kernel
def _best_centre(
    graph: Adjacency, first: int, last: int, double: bool, least: float, rounded: IntArray, unit: float
) -> tuple[float, int, int]:
    """Most centres are ruled out by the `rounded` costs, if there are any."""
    best_u = best_v = 0
    for u in range(first, last):
        for arc in range(graph.start[u], graph.start[u + 1] if double else graph.start[u] + 1):
            v = head(graph, u, arc) if double else u
            if double and (v <= u or (len(rounded) > 0 and unit * sum_of_lesser(rounded[u], rounded[v]) > least)):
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
