"""The tree that is being annealed, and what both kinds of move need of it."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.members import NO_MEMBERS, Members, cost_between
from algorithms.kernels.neighbours import Neighbours
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import flag, inner, kernel, signed, subroutine, unsigned
from instances.graph import Adjacency

# Quantiles of the exponential distribution. A move is accepted if it costs less than a random one of them times the
# temperature, which is the Metropolis rule.
THRESHOLDS = -np.log((np.arange(1024) + 0.5) / 1024).round(9)
NOW, BEST = 0, 1
_ARCS_PER_LOOKUP = 64  # that can be read in the time of one binary search
_NEIGHBOURS_FOLLOWED, _ANCESTORS_FOLLOWED = 8, 8
EVERYWHERE = np.empty(0, np.uint32)  # as a region in which moves are drawn


class State(NamedTuple):
    """The state of an annealing: a tree, with its levels, and the best tree met so far.

    A forest hanging from the centre: two vertices for an odd limit, the same one twice for an even limit.

    The centre has level 0 and no parent, and every other vertex a higher level than its parent, up to half the limit.
    So the tree always keeps the limit.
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
    level_penalty: FloatArray  # by level, in temperatures: what a vertex pays to come down to it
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
    sweep: IntArray  # all vertices, near ones together, if a pass is to go through them block by block; else empty
    is_rooted: bool  # the centre is given, and no move may change it
    discount: float  # that the graph gives on all kept links together, and that `cost` adds again
    members: Members  # the sites that its vertices are, if it anneals a window of an implicit graph


def new_state(
    n: int,
    *,
    is_rooted: bool = False,
    discount: float = 0.0,
    sweep: IntArray = EVERYWHERE,
    members: Members = NO_MEMBERS,
) -> State:
    """An uninitialised state for a graph of n vertices."""

    def integers() -> IntArray:
        return np.empty(n, np.int32)

    return State(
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
        level_penalty=np.zeros(n + 1),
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
        sweep=sweep,
        is_rooted=is_rooted,
        discount=discount,
        members=members,
    )


@inner
def drawn_vertex(state: State, region: IntArray, draw: int) -> int:
    """The one that a `draw` of 31 bits picks from a region."""
    return signed(region[unsigned(draw * len(region) >> 31)]) if len(region) else draw * len(state.parent) >> 31


@inner
def relink(state: State, v: int, above: int, cost: float) -> None:
    """Hang `v` from `above`, or from nothing if that is -1."""
    before, after, old = state.previous_sibling[v], state.next_sibling[v], state.parent[v]
    if old >= 0:
        if before >= 0:
            state.next_sibling[before] = after
        else:
            state.first_child[old] = after
        if after >= 0:
            state.previous_sibling[after] = before
    state.parent[v], state.link[v] = above, cost
    mark_changed(state, v)
    if above >= 0:
        after = state.first_child[above]
        state.previous_sibling[v], state.next_sibling[v], state.first_child[above] = -1, after, v
        if after >= 0:
            state.previous_sibling[after] = v


@inner
def mark_changed(state: State, v: int) -> None:
    """Note that the parent of `v` may differ from that in the best tree."""
    state.changed[state.changes[0]] = v
    state.changes[0] += not state.is_changed[v]
    state.is_changed[v] = True


@inner
def cheapest_lower(graph: Adjacency, near: Neighbours, state: State, v: int, limit: float) -> tuple[int, float]:
    """The cheapest neighbour of lower level than `v` and its cost; -1 and infinity if none is below `limit`."""
    own = state.level[unsigned(v)]
    best, least = signed(-1), limit
    if own == 1 and graph.stride:
        for side in range(2):
            cost = graph.cost[np.uint64(state.centre[side] * graph.stride + v)]
            if cost < least:
                best, least = state.centre[side], cost
        return best, least if best >= 0 else np.inf
    for arc in range(near.start[unsigned(v)], near.start[unsigned(v + 1)]):
        if near.cost[arc] >= limit:
            return -1, np.inf
        if state.level[near.head[arc]] < own:
            return signed(near.head[arc]), near.cost[arc]
    if near.partial and not graph.stride:
        if len(state.members.site):
            return _cheap_lower_site(near, state, v, limit)
        return _cheapest_lower_without_matrix(graph, state, v, limit)
    for level in range(own if near.partial else 0):
        w = signed(state.next_on_level[graph.n + level])
        while w < graph.n:
            if state.level[w] < own and graph.cost[w * graph.stride + v] < least:
                best, least = w, graph.cost[w * graph.stride + v]
            w = signed(state.next_on_level[w])
    w = state.sinking[0]
    if near.partial and state.level[w] < own and graph.cost[w * graph.stride + v] < least:
        best, least = w, graph.cost[w * graph.stride + v]
    return best, least if best >= 0 else np.inf


@subroutine
def _cheapest_lower_without_matrix(graph: Adjacency, state: State, v: int, limit: float) -> tuple[int, float]:
    """Looks up the edges to the lower levels while those have few vertices, and otherwise reads all edges of `v`."""
    own, best, least = state.level[v], signed(-1), limit
    lookups_left = (graph.start[v + 1] - graph.start[v]) // _ARCS_PER_LOOKUP
    for level in range(own):
        w = signed(state.next_on_level[graph.n + level])
        while w < graph.n and lookups_left > 0:
            if state.level[w] < own and edge_cost(graph, v, w) < least:
                best, least = w, edge_cost(graph, v, w)
            w, lookups_left = signed(state.next_on_level[w]), lookups_left - 1
    w = state.sinking[0]
    if state.level[w] < own and edge_cost(graph, v, w) < least:
        best, least = w, edge_cost(graph, v, w)
    if lookups_left == 0:
        for arc in range(graph.start[v], graph.start[v + 1]):
            if graph.cost[unsigned(arc)] < least and state.level[unsigned(graph.neighbour[unsigned(arc)])] < own:
                best, least = signed(graph.neighbour[arc]), graph.cost[arc]
    return best, least if best >= 0 else np.inf


@inner
def _cheap_lower_site(near: Neighbours, state: State, v: int, limit: float) -> tuple[int, float]:
    """Tries the sinking vertex, and the ancestors of `v` and of some neighbours. That seldom misses the cheapest."""
    own, best, least, tried = state.level[v], signed(-1), limit, signed(-1)
    first, last = signed(near.start[v]), signed(near.start[v + 1])
    for place in range(-2, _NEIGHBOURS_FOLLOWED):
        w = state.sinking[0] if place == -2 else v
        if place >= 0:  # the farthest ones are the likeliest to hang from other hubs
            w = signed(near.head[unsigned(max(last - 1 - place, first))])
        for _ in range(_ANCESTORS_FOLLOWED):
            if state.level[unsigned(w)] < own:
                cost = cost_between(state.members, v, w) if w != tried else np.inf
                if cost < least:
                    best, least = w, cost
                tried = w
                break
            w = signed(state.parent[unsigned(w)])
    return best, least if best >= 0 else np.inf


@inner
def join_level(state: State, v: int, leaving: bool) -> None:
    """Put `v` into the ring of its level, after `leaving` the one that it is in."""
    if leaving:
        before, after = state.previous_on_level[v], state.next_on_level[v]
        state.next_on_level[before], state.previous_on_level[after] = after, before
    ring = len(state.level) + state.level[v]
    state.previous_on_level[v], state.next_on_level[v] = ring, state.next_on_level[ring]
    state.previous_on_level[state.next_on_level[ring]] = v
    state.next_on_level[ring] = v


@inner
def bridge_cost(graph: Adjacency, state: State) -> float:
    """The cost of the central edge; 0 if the centre is one vertex."""
    return 0.0 if state.centre[0] == state.centre[1] else edge_cost(graph, state.centre[0], state.centre[1])


@inner
def note_cost(state: State, change: float) -> None:
    """Add a change to the state's cost, and keep its tree if that is the best so far."""
    state.cost[NOW] += change
    if state.cost[NOW] < state.cost[BEST]:
        state.cost[BEST] = state.cost[NOW] * (1 - 1e-13)  # rounding alone must not count as progress
        for place in range(state.changes[0]):
            v = unsigned(state.changed[place])
            state.best_parent[v], state.is_changed[v] = state.parent[v], False
        state.changes[0] = 0
        if state.centre[0] != state.centre[1]:
            state.best_parent[state.centre[1]] = state.centre[0]
            mark_changed(state, state.centre[1])


@kernel
def measure(state: State) -> None:
    """Fill in `order` (parents first), `depth` and `height`, in O(n)."""
    for side in range(2):
        state.order[side], state.depth[state.centre[side]] = state.centre[side], 0
    roots = found = 1 if state.centre[0] == state.centre[1] else 2
    for place in range(len(state.order)):
        v = unsigned(state.order[place])
        child, state.height[v] = state.first_child[v], 0
        while child >= 0:
            state.order[found], state.depth[child] = child, state.depth[v] + 1
            child, found = state.next_sibling[child], found + 1
    for place in range(found - 1, roots - 1, -1):
        v = unsigned(state.order[place])
        above = unsigned(state.parent[v])
        state.height[above] = max(state.height[above], state.height[v] + 1)


@subroutine
def hang_from_levels(graph: Adjacency, near: Neighbours, state: State, hops: int) -> None:
    """Give every vertex its cheapest neighbour of lower level, where that beats its present link."""
    for level in range(hops + 1):
        state.longest_link[level] = 0.0
        state.next_on_level[graph.n + level] = state.previous_on_level[graph.n + level] = graph.n + level
    for v in range(graph.n if near.partial else 0):
        join_level(state, v, flag(False))
    total = bridge_cost(graph, state)
    for v in range(graph.n):
        if state.level[v]:
            above, cost = cheapest_lower(graph, near, state, v, state.link[v])
            if above >= 0:
                relink(state, v, above, cost)
            total += state.link[v]
            state.longest_link[state.level[v]] = max(state.longest_link[state.level[v]], state.link[v])
    state.cost[NOW] = total + state.discount
    note_cost(state, 0.0)
