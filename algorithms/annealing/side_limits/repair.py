"""The first forest of an annealing: a given one, rebuilt from the top so that it breaks few limits or none."""

import numpy as np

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
from algorithms.annealing.side_limits.links import Links, cost_of, length_between
from algorithms.kernels.adjacency import head
from algorithms.kernels.forests import shape_of
from instances.arrays import BoolArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, subroutine

# A search for a parent in an implicit graph reads all of up to 10,000 sites, and ever fewer of more.
_STEPS_TIMES_SITES, _STEPS_FACTOR, _MOST_STEPS = 200_000_000, 4, 40_000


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
        is_free = not forest.is_top[v] and cost_of(links, v, above) >= 0  # a kept link costs less
        if is_free and _excess_under(forest, limits, links, v, above) > 0:
            above = _best_parent(forest, limits, links, v, above, is_placed)
        if above >= 0:
            forest.cost[v] = cost_of(links, v, above)
            forest.length[v] = length_between(links, v, above) if limits.path < np.inf else 0.0
        link(forest, limits, v, above)
        measure_subtree(forest, limits, v)
        forest.totals[COST] += forest.cost[v]
        is_placed[v] = True


@inner
def _best_parent(forest: Forest, limits: Limits, links: Links, v: int, old: int, is_placed: BoolArray) -> int:
    """The placed neighbour with the least excess, and of those the cheapest."""
    near, graph = links.near, links.costs
    for arc in range(near.start[v], near.start[v + 1]):
        u = signed(near.head[arc])
        if is_placed[u] and _excess_under(forest, limits, links, v, u) == 0:
            return u
    if len(links.order):
        return _good_site(forest, limits, links, v, old, is_placed)
    best, least, cheapest = signed(-1), np.inf, np.inf
    for arc in range(graph.start[v], graph.start[v + 1]):
        u = signed(head(graph, v, arc))
        if is_placed[u] and (least > 0 or graph.cost[arc] < cheapest):
            excess = _excess_under(forest, limits, links, v, u)
            if (excess, graph.cost[arc]) < (least, cheapest):
                best, least, cheapest = u, excess, graph.cost[arc]
    return best


@inner
def _good_site(forest: Forest, limits: Limits, links: Links, v: int, old: int, is_placed: BoolArray) -> int:
    """The best of the `old` parent, its ancestors, and the sites around `v` in their order.

    Those are read outwards, until some way beyond the first that adds no excess.
    """
    best, least, cheapest, n = old, np.inf, np.inf, len(links.order)
    steps, last, ancestor = 0, min(2 * n, _MOST_STEPS), old
    while steps < last:
        if ancestor >= 0:
            u, ancestor = ancestor, forest.parent[ancestor]
        else:
            steps += 1
            place = links.place[v] + (steps // 2 if steps % 2 else -steps // 2)
            if not (0 <= place < n and is_placed[links.order[place]]):
                continue
            u = links.order[place]
        cost = cost_of(links, v, u)
        if cost < (np.inf if least > 0 else cheapest):
            excess = _excess_under(forest, limits, links, v, u)
            if (excess, cost) < (least, cheapest):
                if least > 0 and excess == 0:
                    last = min(last, _STEPS_TIMES_SITES // n + _STEPS_FACTOR * steps)
                best, least, cheapest = u, excess, cost
    return best


@subroutine
def _excess_under(forest: Forest, limits: Limits, links: Links, v: int, u: int) -> float:
    """About how much excess it would add to hang `v` from `u`."""
    load, above = forest.load[v], u
    while limits.load < np.inf and not forest.is_top[above]:
        load, above = forest.load[v] + forest.load[above], forest.parent[above]
    path = forest.path[u] + length_between(links, v, u) if limits.path < np.inf else 0.0
    return excess_of(limits, forest.degree[u] + 1 - limits.degree[u], forest.depth[u] + 1, load, path)
