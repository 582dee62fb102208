"""The tree that is being annealed, and what both kinds of move need of it."""

from typing import NamedTuple

import numpy as np

from algorithms.annealing.neighbours import Neighbours
from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.compiled import flag, inner, kernel, signed, unsigned
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency

# Quantiles of the exponential distribution: a move is accepted if it costs less than a random one times the heat.
ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024).round(9)
NOW, BEST = 0, 1
EVERYWHERE = np.empty(0, np.uint32)  # as a region in which moves are drawn


class Walk(NamedTuple):
    """A forest hanging from the centre: two vertices for an odd bound, the same one twice for an even bound.

    The centre has level 0 and no parent, and every other vertex a higher level than its parent, up to half the
    bound. So the tree always keeps the bound.
    """

    centre: IntArray
    level: IntArray
    parent: IntArray
    link: FloatArray  # the cost of the edge to the parent
    first_child: IntArray
    next_sibling: IntArray
    previous_sibling: IntArray
    depth: IntArray
    height: IntArray
    order: IntArray
    longest_link: FloatArray  # by level: no vertex there has a dearer one
    moved: IntArray  # a move's new links, until it is accepted
    moved_parent: IntArray
    moved_link: FloatArray
    cost: FloatArray  # at NOW and BEST
    best_parent: IntArray
    changed: IntArray  # the first `changes[0]` are the vertices whose parent may differ from the best tree's
    changes: IntArray
    is_changed: IntArray
    # Only beside partial lists of neighbours: a ring for each level, whose head is the item n + level.
    next_on_level: IntArray
    previous_on_level: IntArray
    sinking: IntArray  # the vertex whose lower level is being tried, and which is not yet in that ring


def new_walk(n: int) -> Walk:
    def integers() -> IntArray:
        return np.empty(n, np.int32)

    return Walk(
        centre=np.empty(2, np.int64),
        level=integers(),
        parent=integers(),
        link=np.empty(n),
        first_child=integers(),
        next_sibling=integers(),
        previous_sibling=integers(),
        depth=integers(),
        height=integers(),
        order=integers(),
        longest_link=np.empty(n + 1),
        moved=np.empty(n + 2, np.int32),
        moved_parent=np.empty(n + 2, np.int32),
        moved_link=np.empty(n + 2),
        cost=np.empty(2),
        best_parent=integers(),
        changed=np.empty(n + 1, np.int32),
        changes=np.zeros(1, np.int64),
        is_changed=np.zeros(n, np.bool_),
        next_on_level=np.empty(2 * n + 1, np.int32),
        previous_on_level=np.empty(2 * n + 1, np.int32),
        sinking=np.zeros(1, np.int64),
    )


@inner
def drawn_vertex(walk: Walk, region: IntArray, lot: int) -> int:
    """The one that a `lot` of 31 bits picks from a region."""
    return signed(region[unsigned(lot * len(region) >> 31)]) if len(region) else lot * len(walk.parent) >> 31


@inner
def relink(walk: Walk, v: int, above: int, cost: float) -> None:
    """Hang `v` from `above`, or from nothing if that is -1."""
    before, after, old = walk.previous_sibling[v], walk.next_sibling[v], walk.parent[v]
    if old >= 0:
        if before >= 0:
            walk.next_sibling[before] = after
        else:
            walk.first_child[old] = after
        if after >= 0:
            walk.previous_sibling[after] = before
    walk.parent[v], walk.link[v] = above, cost
    mark_changed(walk, v)
    if above >= 0:
        after = walk.first_child[above]
        walk.previous_sibling[v], walk.next_sibling[v], walk.first_child[above] = -1, after, v
        if after >= 0:
            walk.previous_sibling[after] = v


@inner
def mark_changed(walk: Walk, v: int) -> None:
    walk.changed[walk.changes[0]] = v
    walk.changes[0] += not walk.is_changed[v]
    walk.is_changed[v] = True


@inner
def cheapest_lower(graph: Adjacency, near: Neighbours, walk: Walk, v: int, limit: float) -> tuple[int, float]:
    """The cheapest neighbour of lower level than `v` and its cost; -1 and infinity if none is below `limit`."""
    own = walk.level[unsigned(v)]
    best, least = signed(-1), limit
    if own == 1 and graph.stride:
        for side in range(2):
            cost = graph.cost[np.uint64(walk.centre[side] * graph.stride + v)]
            if cost < least:
                best, least = walk.centre[side], cost
        return best, least if best >= 0 else np.inf
    for arc in range(near.start[unsigned(v)], near.start[unsigned(v + 1)]):
        if near.cost[arc] >= limit:
            return -1, np.inf
        if walk.level[near.head[arc]] < own:
            return signed(near.head[arc]), near.cost[arc]
    for level in range(own if near.partial else 0):
        w = signed(walk.next_on_level[graph.n + level])
        while w < graph.n:
            if walk.level[w] < own and graph.cost[w * graph.stride + v] < least:
                best, least = w, graph.cost[w * graph.stride + v]
            w = signed(walk.next_on_level[w])
    w = walk.sinking[0]
    if near.partial and walk.level[w] < own and graph.cost[w * graph.stride + v] < least:
        best, least = w, graph.cost[w * graph.stride + v]
    return best, least if best >= 0 else np.inf


@inner
def join_level(walk: Walk, v: int, leaving: bool) -> None:
    """Put `v` into the ring of its level, after `leaving` the one that it is in."""
    if leaving:
        before, after = walk.previous_on_level[v], walk.next_on_level[v]
        walk.next_on_level[before], walk.previous_on_level[after] = after, before
    ring = len(walk.level) + walk.level[v]
    walk.previous_on_level[v], walk.next_on_level[v] = ring, walk.next_on_level[ring]
    walk.previous_on_level[walk.next_on_level[ring]] = v
    walk.next_on_level[ring] = v


@inner
def bridge_cost(graph: Adjacency, walk: Walk) -> float:
    return 0.0 if walk.centre[0] == walk.centre[1] else edge_cost(graph, walk.centre[0], walk.centre[1])


@inner
def note_cost(walk: Walk, change: float) -> None:
    walk.cost[NOW] += change
    if walk.cost[NOW] < walk.cost[BEST]:
        walk.cost[BEST] = walk.cost[NOW] * (1 - 1e-13)  # rounding alone must not count as progress
        for place in range(walk.changes[0]):
            v = unsigned(walk.changed[place])
            walk.best_parent[v], walk.is_changed[v] = walk.parent[v], False
        walk.changes[0] = 0
        if walk.centre[0] != walk.centre[1]:
            walk.best_parent[walk.centre[1]] = walk.centre[0]
            mark_changed(walk, walk.centre[1])


@kernel
def measure(walk: Walk) -> None:
    """Fill in `order` (parents first), `depth` and `height`, in O(n)."""
    for side in range(2):
        walk.order[side], walk.depth[walk.centre[side]] = walk.centre[side], 0
    roots = found = 1 if walk.centre[0] == walk.centre[1] else 2
    for place in range(len(walk.order)):
        v = unsigned(walk.order[place])
        child, walk.height[v] = walk.first_child[v], 0
        while child >= 0:
            walk.order[found], walk.depth[child] = child, walk.depth[v] + 1
            child, found = walk.next_sibling[child], found + 1
    for place in range(found - 1, roots - 1, -1):
        v = unsigned(walk.order[place])
        above = unsigned(walk.parent[v])
        walk.height[above] = max(walk.height[above], walk.height[v] + 1)


@kernel
def hang_from_levels(graph: Adjacency, near: Neighbours, walk: Walk, hops: int) -> None:
    """Give every vertex its cheapest neighbour of lower level, where that beats its present link."""
    for level in range(hops + 1):
        walk.longest_link[level] = 0.0
        walk.next_on_level[graph.n + level] = walk.previous_on_level[graph.n + level] = graph.n + level
    for v in range(graph.n if near.partial else 0):
        join_level(walk, v, flag(False))
    total = bridge_cost(graph, walk)
    for v in range(graph.n):
        if walk.level[v]:
            above, cost = cheapest_lower(graph, near, walk, v, walk.link[v])
            if above >= 0:
                relink(walk, v, above, cost)
            total += walk.link[v]
            walk.longest_link[walk.level[v]] = max(walk.longest_link[walk.level[v]], walk.link[v])
    walk.cost[NOW] = total
    note_cost(walk, 0.0)
