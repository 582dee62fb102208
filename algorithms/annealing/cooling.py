"""Starting a walk from any tree, and cooling it."""

import numpy as np

from algorithms.annealing.edge_moves import move_edges, shift_centre
from algorithms.annealing.level_moves import move_levels
from algorithms.annealing.neighbours import Neighbours
from algorithms.annealing.walk import BEST, Walk, hang_from_levels, mark_changed, measure, relink
from algorithms.kernels.compiled import inner, kernel, signed, unsigned
from algorithms.kernels.levels import breadth_first
from algorithms.kernels.random import below
from instances.arrays import IntArray
from instances.graph import Adjacency


@kernel
def start_walk(graph: Adjacency, near: Neighbours, walk: Walk, source: IntArray, hops: int, fold: int) -> bool:
    """Start from the tree `source`, around `walk.centre`. False if no tree of that depth has this centre.

    Branches that are too deep are folded at level `fold`: vertices there get the level of their parent, and so
    have to hang elsewhere.
    """
    _clear_links(walk)
    for v in range(graph.n):
        if source[v] >= 0:
            relink(walk, v, signed(source[v]), 0.0)
    for side in range(2):
        _make_root(walk, walk.centre[side], walk.centre[0])
    measure(walk)
    for v in range(graph.n):
        walk.level[v] = min(walk.depth[v], max(fold, hops - walk.height[v]))
    return start_from_levels(graph, near, walk, hops)


@kernel
def start_from_levels(graph: Adjacency, near: Neighbours, walk: Walk, hops: int) -> bool:
    """Start from `walk.centre` and `walk.level`. False if no tree of that depth has this centre."""
    if not graph.stride and not _lower_to_reach_centre(graph, near, walk, hops):
        return False
    _clear_links(walk)
    walk.cost[BEST] = np.inf
    hang_from_levels(graph, near, walk, hops)
    return True


@inner
def _clear_links(walk: Walk) -> None:
    for v in range(len(walk.parent)):
        walk.parent[v], walk.first_child[v] = -1, -1
        mark_changed(walk, v)
        walk.link[v] = 0.0 if v == walk.centre[0] or v == walk.centre[1] else np.inf


@inner
def _make_root(walk: Walk, v: int, other_root: int) -> None:
    """Reverse the path up from `v`. If it ends at `other_root`, just cut `v` off instead."""
    below_v, whole_path = signed(-1), v == other_root
    while v >= 0:
        above = signed(walk.parent[v])
        relink(walk, v, below_v, 0.0)
        below_v, v = v, above if whole_path else -1


@inner
def _lower_to_reach_centre(graph: Adjacency, near: Neighbours, walk: Walk, hops: int) -> bool:
    """On a sparse graph, lower levels until every vertex has a neighbour below it."""
    distance = walk.depth
    if distance[breadth_first(graph, walk.centre[0], walk.centre[1], distance, walk.order)] > hops:
        return False
    for v in range(graph.n):
        walk.level[v] = max(walk.level[v], distance[v])
    for place in range(graph.n - 1, -1, -1):
        v, nearer = walk.order[place], -1
        for arc in range(near.start[v], near.start[v + 1]):
            if walk.level[near.head[arc]] < walk.level[v]:
                nearer = -1
                break
            if nearer < 0 and distance[near.head[arc]] < distance[v]:
                nearer = signed(near.head[arc])
        if nearer >= 0:
            walk.level[nearer] = walk.level[v] - 1
    return True


@kernel
def cool(
    graph: Adjacency,
    near: Neighbours,
    walk: Walk,
    region: IntArray,
    hops: int,
    heat: float,
    decay: float,
    per_pass: int,
    moves: int,
    stream: IntArray,
) -> float:
    """Each pass tries moves of both kinds, then multiplies the heat by `decay`. Returns the heat."""
    for done in range(0, moves, per_pass):
        count = min(per_pass, moves - done)
        level_moves = min(count, per_pass * 3 // 7)
        move_levels(graph, near, walk, region, hops, heat, level_moves, stream)
        measure(walk)
        move_edges(near, walk, region, hops, heat, count - level_moves, stream)
        if count < per_pass:
            break  # the budget's end: a longer run makes the same moves first
        shift_centre(graph, walk, hops, below(stream, 2))
        measure(walk)
        _fit_levels(walk, hops)
        hang_from_levels(graph, near, walk, hops)
        heat *= decay
    return heat


@inner
def _fit_levels(walk: Walk, hops: int) -> None:
    """Change levels as little as the tree's new shape demands."""
    for place in range(len(walk.order)):
        v = unsigned(walk.order[place])
        if walk.parent[v] < 0:
            walk.level[v] = 0
        else:
            walk.level[v] = max(walk.level[walk.parent[v]] + 1, min(walk.level[v], hops - walk.height[v]))
