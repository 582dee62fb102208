"""The first forest of an annealing: a given one, rebuilt from the top so that it breaks few limits or none."""

import numpy as np

from algorithms.annealing.side_limits.cooling import Links
from algorithms.annealing.side_limits.forest import (
    COST,
    Forest,
    Limits,
    add_load,
    excess_of,
    link,
    measure_subtree,
    new_forest,
)
from algorithms.kernels.adjacency import edge_cost, head
from algorithms.kernels.forests import shape_of
from instances.arrays import BoolArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, subroutine


def repaired(limits: Limits, links: Links, parent: IntArray, tops: IntArray) -> Forest:
    """A forest like that of these parents, which hangs from the `tops`.

    Vertices are placed in the order of their subtrees' sizes. Each keeps its parent if the limits allow that, and
    otherwise takes the cheapest placed vertex that they do allow. A subtree whose load fits moves as a whole.
    """
    forest, n = new_forest(len(parent)), len(parent)
    forest.is_top[tops], forest.load[:] = True, limits.demand
    order = np.lexsort((-shape_of(parent).size, ~forest.is_top))
    _place_all(forest, limits, links, parent.astype(np.int64), order, np.zeros(n, np.bool_), np.zeros(n, np.bool_))
    return forest


@kernel
def _place_all(
    forest: Forest,
    limits: Limits,
    links: Links,
    parent: IntArray,
    order: IntArray,
    is_counted: BoolArray,
    is_placed: BoolArray,
) -> None:
    """The load of a vertex that `is_counted` is in its parent's already, so that there is room for it."""
    for v in order[::-1]:
        if not forest.is_top[v] and forest.load[parent[v]] + forest.load[v] <= limits.load:
            forest.load[parent[v]] += forest.load[v]
            is_counted[v] = True
    for v in order:
        above = parent[v]
        if is_counted[v]:
            add_load(forest, limits, above, -forest.load[v])
        is_free = not forest.is_top[v] and edge_cost(links.costs, v, above) >= 0  # a kept link costs less
        if is_free and _excess_under(forest, limits, links, v, above) > 0:
            above = _best_parent(forest, limits, links, v, is_placed)
        if above >= 0:
            forest.cost[v] = edge_cost(links.costs, v, above)
            forest.length[v] = edge_cost(links.lengths, v, above) if limits.path < np.inf else 0.0
        link(forest, limits, v, above)
        measure_subtree(forest, limits, v)
        forest.totals[COST] += forest.cost[v]
        is_placed[v] = True


@inner
def _best_parent(forest: Forest, limits: Limits, links: Links, v: int, is_placed: BoolArray) -> int:
    """The placed neighbour with the least excess, and of those the cheapest."""
    near, graph = links.near, links.costs
    for arc in range(near.start[v], near.start[v + 1]):
        u = signed(near.head[arc])
        if is_placed[u] and _excess_under(forest, limits, links, v, u) == 0:
            return u
    best, least, cheapest = signed(-1), np.inf, np.inf
    for arc in range(graph.start[v], graph.start[v + 1]):
        u = signed(head(graph, v, arc))
        if is_placed[u] and (least > 0 or graph.cost[arc] < cheapest):
            excess = _excess_under(forest, limits, links, v, u)
            if (excess, graph.cost[arc]) < (least, cheapest):
                best, least, cheapest = u, excess, graph.cost[arc]
    return best


@subroutine
def _excess_under(forest: Forest, limits: Limits, links: Links, v: int, u: int) -> float:
    """About how much excess it would add to hang `v` from `u`."""
    load, above = forest.load[v], u
    while limits.load < np.inf and not forest.is_top[above]:
        load, above = forest.load[v] + forest.load[above], forest.parent[above]
    path = forest.path[u] + edge_cost(links.lengths, v, u) if limits.path < np.inf else 0.0
    return excess_of(limits, forest.degree[u] + 1 - limits.degree[u], forest.depth[u] + 1, load, path)
