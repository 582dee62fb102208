"""The encoding of `lbsa`: vertices in ordered lists, decoded again only where a move can have changed something."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import edge_cost, head
from algorithms.rivals.turns import LimitContext
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import inlined_kernel, inner, signed, unsigned
from instances.graph import Adjacency


class Lists(NamedTuple):
    """The vertices in ordered lists, with the tree that those decode to.

    List d is `order[first[d]:first[d + 1]]`, and list 0 the centre.

    A vertex of list d hangs from the nearest earlier vertex of a depth below d. So `ceiling`, its list's number, only
    limits its depth.
    """

    order: IntArray
    first: IntArray
    place: IntArray
    ceiling: IntArray
    parent: IntArray  # a vertex of the centre is its own
    depth: IntArray
    link: FloatArray
    stale: BoolArray  # its parent has to be looked for again
    shifted: BoolArray  # its depth or its place has changed in this move
    undo: IntArray  # rows of a vertex, and the parent and depth that it had
    undo_link: FloatArray


def new_lists(n: int, hops: int) -> Lists:
    """Empty lists for n vertices and a depth of at most `hops`."""
    order, place, ceiling, parent, depth = np.zeros((5, n), np.int32)
    stale, shifted = np.zeros((2, n), np.bool_)
    first, undo = np.zeros(hops + 2, np.int32), np.empty((n, 3), np.int32)
    return Lists(order, first, place, ceiling, parent, depth, np.zeros(n), stale, shifted, undo, np.empty(n))


@inner
def bridge(context: LimitContext, lists: Lists) -> float:
    """The cost of the central edge; 0 if the centre is one vertex."""
    return edge_cost(context.graph, signed(lists.order[0]), signed(lists.order[1])) if context.odd else 0.0


@inner
def exchange(lists: Lists, u: int, v: int) -> None:
    """Let two vertices change places."""
    lists.place[u], lists.place[v] = lists.place[v], lists.place[u]
    lists.ceiling[u], lists.ceiling[v] = lists.ceiling[v], lists.ceiling[u]
    lists.order[lists.place[u]], lists.order[lists.place[v]] = u, v


@inner
def insert(lists: Lists, v: int, ceiling: int, place: int) -> None:
    """Move a vertex into the list `ceiling`, where it ends up at `place` in the whole order."""
    step = 1 if place > lists.place[v] else -1
    for at in range(lists.place[v], place, step):
        other = lists.order[unsigned(at)] = lists.order[unsigned(at + step)]
        lists.place[unsigned(other)] = at
    for number in range(1, len(lists.first)):
        lists.first[number] += (number > ceiling) - (number > lists.ceiling[v])
    lists.order[place], lists.place[v], lists.ceiling[v] = v, place, ceiling


@inlined_kernel
def decode(context: LimitContext, lists: Lists, start: int) -> tuple[float, int]:
    """Update the tree from a place on, after the moved vertices have been marked as stale and shifted.

    Returns the change in the links' cost, infinite if a vertex has no parent, and the rows of `undo`.
    """
    change, count = 0.0, signed(0)
    for place in range(start, len(lists.order)):
        v = unsigned(lists.order[unsigned(place)])
        above = signed(lists.parent[v])
        if not (lists.stale[v] | lists.shifted[unsigned(above)]):
            continue
        ceiling, cost = lists.ceiling[v], lists.link[v]
        if not ceiling:
            above, cost = signed(v), 0.0
        elif lists.stale[v] or lists.place[above] > place or lists.depth[above] >= ceiling:
            above, cost = _nearest_before(context, lists, signed(v))
        if above < 0:
            change = np.inf
            break
        depth, old_depth = lists.depth[above] + 1 if ceiling else 0, lists.depth[v]
        lists.undo[count, 0], lists.undo[count, 1], lists.undo[count, 2] = v, lists.parent[v], old_depth
        lists.undo_link[count], change, count = lists.link[v], change + cost - lists.link[v], count + 1
        lists.parent[v], lists.depth[v], lists.link[v] = above, depth, cost
        if lists.shifted[v]:
            _mark_stale_around(context.graph, lists, signed(v))
        elif depth < ceiling <= old_depth:  # the rest of its list may now hang from it
            for later in range(place + 1, lists.first[ceiling + 1]):
                other = signed(lists.order[unsigned(later)])
                lists.stale[other] |= edge_cost(context.graph, signed(v), other) <= lists.link[other]
        lists.shifted[v] |= depth != old_depth
    for v in range(len(lists.order)):
        lists.stale[v] = lists.shifted[v] = False
    return change, count


@inner
def _mark_stale_around(graph: Adjacency, lists: Lists, moved: int) -> None:
    """A vertex that has moved may win any neighbour that may hang from it, and is no farther from it than from its
    parent."""
    depth, stale, link, ceiling = lists.depth[moved], lists.stale, lists.link, lists.ceiling
    if graph.stride:
        row = graph.cost[moved * graph.n : (moved + 1) * graph.n]
        for v in range(len(row)):
            stale[v] |= (row[v] <= link[v]) & (depth < ceiling[v])
        return
    for arc in range(graph.start[moved], graph.start[moved + 1]):
        v = head(graph, moved, arc)
        stale[v] |= (graph.cost[arc] <= link[v]) & (depth < ceiling[v])


@inner
def take_back(lists: Lists, count: int) -> None:
    """Undo the last decoding, which wrote so many rows of `undo`."""
    for row in range(count):
        v = unsigned(lists.undo[row, 0])
        lists.parent[v], lists.depth[v], lists.link[v] = lists.undo[row, 1], lists.undo[row, 2], lists.undo_link[row]


@inner
def _nearest_before(context: LimitContext, lists: Lists, v: int) -> tuple[int, float]:
    """Where few vertices come before it, going through those is quicker than through its neighbours."""
    graph, near, place, ceiling = context.graph, context.near, lists.place[v], lists.ceiling[v]
    before = place if ceiling > 1 else lists.first[1]
    if not graph.stride or before * before > graph.n:
        for arc in range(near.start[unsigned(v)], near.start[unsigned(v + 1)]):
            other = near.head[arc]
            if (lists.place[other] < place) & (lists.depth[other] < ceiling):
                return signed(other), near.cost[arc]
    above, least = signed(-1), np.inf
    for earlier in range(before if graph.stride else 0):
        other = lists.order[earlier]
        cost = graph.cost[v * graph.stride + other]
        if lists.depth[other] < ceiling and (cost < least or (cost == least and other < above)):
            above, least = signed(other), cost
    return above, least
