"""Starting an annealing state from any tree, and cooling it."""

import numpy as np

from algorithms.annealing.edge_moves import move_edges, shift_centre
from algorithms.annealing.level_moves import move_levels
from algorithms.annealing.state import BEST, State, hang_from_levels, mark_changed, measure, relink
from algorithms.kernels.levels import breadth_first
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.random import below
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency

_LEVEL_PENALTY = 0.55  # in temperatures, for a level of average size
_BLOCK = 16  # vertices of a sweep


@kernel
def start_state(graph: Adjacency, near: Neighbours, state: State, source: IntArray, hops: int, fold: int) -> bool:
    """Start from the tree `source`, around `state.centre`. False if no tree of that depth has this centre.

    Branches that are too deep are folded at level `fold`: vertices there get the level of their parent, and so
    have to hang elsewhere.
    """
    _clear_links(state)
    for v in range(graph.n):
        if source[v] >= 0:
            relink(state, v, signed(source[v]), 0.0)
    for side in range(2):
        _make_root(state, state.centre[side], state.centre[0])
    measure(state)
    for v in range(graph.n):
        state.level[v] = min(state.depth[v], max(fold, hops - state.height[v]))
    return start_from_levels(graph, near, state, hops)


@kernel
def start_from_levels(graph: Adjacency, near: Neighbours, state: State, hops: int) -> bool:
    """Start from `state.centre` and `state.level`. False if no tree of that depth has this centre."""
    if not graph.stride and not _lower_to_reach_centre(graph, state, hops):
        return False
    _clear_links(state)
    state.cost[BEST] = np.inf
    hang_from_levels(graph, near, state, hops)
    return True


@kernel
def start_from_links(
    graph: Adjacency, near: Neighbours, state: State, parent: IntArray, link: FloatArray, hops: int
) -> None:
    """Start from a forest that hangs from `state.centre`, and keeps the limit. `link` has the costs of its edges."""
    _clear_links(state)
    for v in range(graph.n):
        relink(state, v, signed(parent[v]), link[v])
    measure(state)
    for v in range(graph.n):
        state.level[v] = state.depth[v]
    state.cost[BEST] = np.inf
    hang_from_levels(graph, near, state, hops)


@inner
def _clear_links(state: State) -> None:
    for v in range(len(state.parent)):
        state.parent[v], state.first_child[v] = -1, -1
        mark_changed(state, v)
        state.link[v] = 0.0 if v == state.centre[0] or v == state.centre[1] else np.inf


@inner
def _make_root(state: State, v: int, other_root: int) -> None:
    """Reverse the path up from `v`. If it ends at `other_root`, just cut `v` off instead."""
    below_v, whole_path = signed(-1), v == other_root
    while v >= 0:
        above = signed(state.parent[v])
        relink(state, v, below_v, 0.0)
        below_v, v = v, above if whole_path else -1


@inner
def _lower_to_reach_centre(graph: Adjacency, state: State, hops: int) -> bool:
    """On a sparse graph, lower levels until every vertex has a neighbour below it."""
    distance = state.depth
    if distance[breadth_first(graph, state.centre[0], state.centre[1], distance, state.order)] > hops:
        return False
    for v in range(graph.n):
        state.level[v] = max(state.level[v], distance[v])
    for place in range(graph.n - 1, -1, -1):
        v = signed(state.order[place])
        nearer = _vertex_to_lower(graph, state, distance, v)
        if nearer >= 0:
            state.level[nearer] = state.level[v] - 1
    return True


@inner
def _vertex_to_lower(graph: Adjacency, state: State, distance: IntArray, v: int) -> int:
    """The cheapest neighbour of `v` that is nearer to the centre; -1 if some neighbour has a lower level already."""
    nearer, least = signed(-1), np.inf
    for arc in range(graph.start[v], graph.start[v + 1]):
        w = signed(graph.neighbour[arc])
        if state.level[w] < state.level[v]:
            return signed(-1)
        if distance[w] < distance[v] and graph.cost[arc] < least:
            nearer, least = w, graph.cost[arc]
    return nearer


@kernel
def cool(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    region: IntArray,
    hops: int,
    temperature: float,
    decay: float,
    per_pass: int,
    moves: int,
    stream: IntArray,
) -> float:
    """Make so many moves in passes, and return the last temperature.

    Each pass tries moves of both kinds in the `region`, and then multiplies the temperature by `decay`. Without a
    region, it follows the state's `sweep` if there is one, which makes better use of the processor's cache.
    """
    is_sweep = len(state.sweep) > 0 and len(region) == 0
    blocks, level_moves = (len(state.sweep) + _BLOCK - 1) // _BLOCK if is_sweep else 1, per_pass * 3 // 7
    for done in range(0, moves, per_pass):
        count = min(per_pass, moves - done)
        _set_penalties(state, hops)
        for block in range(blocks):
            vertices = state.sweep[block * _BLOCK : (block + 1) * _BLOCK] if is_sweep else region
            share = _share(level_moves, block, blocks, count)
            move_levels(graph, near, state, vertices, hops, temperature, share, stream)
        measure(state)
        for block in range(blocks):
            vertices = state.sweep[block * _BLOCK : (block + 1) * _BLOCK] if is_sweep else region
            share = _share(per_pass - level_moves, block, blocks, count - level_moves)
            move_edges(near, state, vertices, hops, temperature, share, stream)
        if count < per_pass:
            break  # the budget's end: a longer run makes the same moves first
        if not state.is_rooted:
            shift_centre(graph, state, hops, below(stream, signed(2)))
        measure(state)
        _fit_levels(state, hops)
        hang_from_levels(graph, near, state, hops)
        temperature *= decay
    return temperature


@inner
def _share(moves: int, block: int, blocks: int, allowed: int) -> int:
    """A block's part of some moves, of which only the first `allowed` are made."""
    return min(moves * (block + 1) // blocks, allowed) - min(moves * block // blocks, allowed)


@inner
def _set_penalties(state: State, hops: int) -> None:
    """Heat favours trees with too many vertices near the centre, since those leave all others more ways to hang.

    Such hubs freeze in long before the rest. So the smaller a level is, the more it costs to come down to it.
    """
    for level in range(hops + 1):
        state.level_penalty[level] = 1.0
    for level in state.level:
        state.level_penalty[unsigned(level)] += 1.0
    for level in range(hops + 1):
        state.level_penalty[level] = _LEVEL_PENALTY * len(state.level) / hops / state.level_penalty[level]


@inner
def _fit_levels(state: State, hops: int) -> None:
    """Change levels as little as the tree's new shape demands."""
    for place in range(len(state.order)):
        v = unsigned(state.order[place])
        if state.parent[v] < 0:
            state.level[v] = 0
        else:
            state.level[v] = max(state.level[state.parent[v]] + 1, min(state.level[v], hops - state.height[v]))
