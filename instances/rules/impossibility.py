"""Reasons why no tree can obey some side limits, which need no search."""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from instances.arrays import FloatArray
from instances.errors import InputError
from instances.graph import Graph
from instances.phrases import counted, sites_above
from instances.rules.roots import nearest_roots
from instances.rules.side_limits import rounding_slack


def require_possible(graph: Graph) -> None:
    """Raise InputError, with the reason, if it is plain that no tree obeys a graph's side limits."""
    reason = next(_reasons(graph), None)
    if reason:
        raise InputError(f"{graph.name}: no tree is possible. The reason: {reason}.")


def most_reached(graph: Graph, limit: int) -> int:
    """The most vertices, roots included, that a tree within a limit can have under the limit on degrees.

    It is fullest if the vertices with the most links are nearest to its centre.
    """
    degrees, roots = graph.rules.side_limits.max_degree, graph.rules.roots
    if degrees is None:
        return graph.n
    degrees = np.minimum(degrees, graph.n)
    others = np.sort(np.delete(degrees, roots))[::-1]
    if len(roots):
        free, depth, placed = int(degrees[roots].sum()), limit, 0
    else:
        depth, placed = limit // 2, min(1 + limit % 2, graph.n)
        free = int(others[:placed].sum()) - 2 * (placed - 1)
    while depth and free and placed < len(others):
        level = others[placed : placed + free]
        free, depth, placed = int((level - 1).sum()), depth - 1, placed + len(level)
    return len(roots) + placed


def least_by_degrees(graph: Graph) -> int:
    """The least limit within which `most_reached` has all vertices."""
    return bisect_left(range(graph.n), graph.n, key=lambda limit: most_reached(graph, limit))


def too_few_reached(graph: Graph, limit: int) -> str | None:
    """A clause that says how many sites the limit on degrees lets a tree within a limit reach, unless that is all."""
    reached, degrees, roots = most_reached(graph, limit), graph.rules.side_limits.max_degree, len(graph.rules.roots)
    if reached == graph.n or degrees is None:
        return None
    links = f"{counted(int(degrees[0]), 'link')} a site" if np.ptp(degrees) == 0 else "each site's limit on links"
    if limit < graph.n - 1:
        links += f" and {counted(limit, 'hop')}" if roots else f" and diameter {limit}"
    who = "a tree reaches" if not roots else "one root reaches" if roots == 1 else f"{roots:,} roots reach"
    return f"with {links} {who} at most {counted(reached, 'site')}, and there are {graph.n:,}"


def _reasons(graph: Graph) -> Iterator[str]:
    limits, roots = graph.rules.side_limits, graph.rules.roots
    if limits.max_degree is not None:
        kept = np.bincount(graph.rules.kept.ravel(), minlength=graph.n)
        yield from sites_above("with more kept links than they may have", graph.label, kept, limits.max_degree)
        yield from filter(None, [too_few_reached(graph, graph.n - 1)])
    if limits.capacity is not None:
        demand, most = limits.demands(graph.n), limits.capacity + rounding_slack(limits.capacity)
        demand[roots] = 0.0
        yield from sites_above(f"whose demand is above the capacity {limits.capacity:g}", graph.label, demand, most)
        feeders = math.inf if limits.max_degree is None else int(limits.max_degree[roots].sum(dtype=float))
        if demand.sum() > feeders * most:
            yield (
                f"the roots may have {counted(int(feeders), 'link')} of capacity {limits.capacity:g}, "
                f"and the demand is {demand.sum():g} in all"
            )
    if limits.max_path is not None:
        shortest, most = shortest_paths(graph), limits.max_path + rounding_slack(limits.max_path)
        yield from sites_above(f"whose shortest path is longer than {limits.max_path:g}", graph.label, shortest, most)


def shortest_paths(graph: Graph) -> FloatArray:
    """The length of the shortest way from a root to each vertex. For an implicit graph it is a lower bound."""
    if graph.is_implicit:
        return nearest_roots(graph.by_length, graph.rules.roots)[1]  # no way is shorter than the straight one
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n, stride, start, neighbour, lengths = graph.by_length.adjacency
    if not stride:
        arcs = csr_array((lengths.copy(), neighbour.astype(np.int32), start.astype(np.int32)), (n, n))
        return dijkstra(arcs, indices=graph.rules.roots, min_only=True)
    # SciPy would copy a complete graph's matrix, and take its zeros for missing edges.
    shortest, is_open = np.full(n, np.inf), np.ones(n, bool)
    shortest[graph.rules.roots] = 0.0
    for _ in range(n):
        v = int(np.where(is_open, shortest, np.inf).argmin())
        is_open[v] = False
        np.minimum(shortest, shortest[v] + lengths[v * n : (v + 1) * n], out=shortest)
    return shortest
