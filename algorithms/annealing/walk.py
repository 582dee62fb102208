"""The tree that is being annealed, and what both kinds of move need of it."""

from typing import NamedTuple

import numpy as np

from algorithms.annealing.neighbours import Neighbours
from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.compiled import inner, kernel, signed, unsigned
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency

# Quantiles of the exponential distribution: a move is accepted if it costs less than a random one times the heat.
ALLOWANCES = -np.log((np.arange(1024) + 0.5) / 1024).round(9)
NOW, BEST = 0, 1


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
    )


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
    if above >= 0:
        after = walk.first_child[above]
        walk.previous_sibling[v], walk.next_sibling[v], walk.first_child[above] = -1, after, v
        if after >= 0:
            walk.previous_sibling[after] = v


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
    if near.partial:
        for w in range(graph.n):
            if walk.level[w] < own and graph.cost[v * graph.stride + w] < least:
                best, least = w, graph.cost[v * graph.stride + w]
    return best, least if best >= 0 else np.inf


@inner
def bridge_cost(graph: Adjacency, walk: Walk) -> float:
    return 0.0 if walk.centre[0] == walk.centre[1] else edge_cost(graph, walk.centre[0], walk.centre[1])


@inner
def note_cost(walk: Walk, change: float) -> None:
    walk.cost[NOW] += change
    if walk.cost[NOW] < walk.cost[BEST]:
        walk.cost[BEST] = walk.cost[NOW] * (1 - 1e-13)  # rounding alone must not count as progress
        for v in range(len(walk.parent)):
            walk.best_parent[v] = walk.parent[v]
        if walk.centre[0] != walk.centre[1]:
            walk.best_parent[walk.centre[1]] = walk.centre[0]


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
