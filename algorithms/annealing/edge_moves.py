"""Moves on edges: a whole subtree is cut off, re-rooted and hung elsewhere.

This is what a loose bound needs, where long chains would have to change all their levels at once.
"""

import numpy as np

from algorithms.annealing.neighbours import Neighbours, near_arc
from algorithms.annealing.walk import ALLOWANCES, Walk, bridge_cost, drawn_vertex, note_cost, relink
from algorithms.kernels.compiled import inner, kernel, signed, unsigned
from algorithms.kernels.random import random_bits
from instances.arrays import IntArray
from instances.graph import Adjacency


@kernel
def move_edges(
    near: Neighbours, walk: Walk, region: IntArray, hops: int, heat: float, count: int, stream: IntArray
) -> None:
    """Try `count` cheap edges. Keeps `depth` and `height` up to date, but not `level`."""
    for _ in range(count):
        bits = signed(random_bits(stream) >> np.uint64(1))
        v, lot = unsigned(drawn_vertex(walk, region, bits >> 32)), bits >> 10 & 1023
        arc = near_arc(near, signed(v), lot, bits >> 20 & 15 == 0)
        target = near.head[arc]
        room = hops - 1 - walk.depth[target]
        if (walk.height[v] > room) | (walk.parent[v] == target) | (walk.parent[target] == v) | (walk.parent[v] < 0):
            continue
        top = _dearest_cut(walk, signed(v), signed(target), room)
        if top >= 0 and near.cost[arc] - walk.link[top] < heat * ALLOWANCES[bits & 1023]:
            change = near.cost[arc] - walk.link[top]
            _rehang(walk, signed(v), top, signed(target), near.cost[arc])
            note_cost(walk, change)


@inner
def _dearest_cut(walk: Walk, v: int, target: int, room: int) -> int:
    """The vertex on the way up from `v` with the dearest link such that its subtree, re-rooted at `v`, is at
    most `room` high and does not hold `target`. -1 if there is none."""
    best, top, beside, steps = -1, v, target, 0
    while True:
        while walk.depth[beside] > walk.depth[top]:
            beside = signed(walk.parent[beside])
        if beside == top:
            return best
        if best < 0 or walk.link[top] > walk.link[best]:
            best = top
        below, top, steps = top, signed(walk.parent[top]), steps + 1
        if walk.parent[top] < 0 or steps + _height_without(walk, top, below) > room:
            return best


@inner
def _height_without(walk: Walk, v: int, left_out: int) -> int:
    height, child = 0, walk.first_child[v]
    while child >= 0:
        if child != left_out:
            height = max(height, walk.height[child] + 1)
        child = walk.next_sibling[child]
    return height


@inner
def _rehang(walk: Walk, v: int, top: int, target: int, cost: float) -> None:
    old_parent, above, node = signed(walk.parent[top]), target, v
    while above != top:
        following, following_cost = signed(walk.parent[node]), walk.link[node]
        relink(walk, node, above, cost)
        above, node, cost = node, following, following_cost
    _repair_heights(walk, old_parent, -1)
    _repair_heights(walk, top, target)
    if top == v and walk.depth[v] == walk.depth[target] + 1:
        return
    walk.order[0], waiting = v, 1
    while waiting:
        waiting -= 1
        node = signed(walk.order[waiting])
        walk.depth[node], child = walk.depth[walk.parent[node]] + 1, walk.first_child[node]
        while child >= 0:
            walk.order[waiting], child, waiting = child, walk.next_sibling[child], waiting + 1


@inner
def _repair_heights(walk: Walk, v: int, through: int) -> None:
    """Upwards from `v`: at least as far as `through`, if that is a vertex, and then while anything changes."""
    while v >= 0:
        height = _height_without(walk, v, -1)
        if v == through:
            through = -1
        if through < 0 and height == walk.height[v]:
            return
        walk.height[v], v = height, signed(walk.parent[v])


@kernel
def shift_centre(graph: Adjacency, walk: Walk, hops: int, side: int) -> None:
    """Move the centre one edge towards the tallest branch, if the rest has a level to spare. Costs nothing."""
    leaving, staying = walk.centre[side], walk.centre[1 - side]
    tallest, child = signed(-1), signed(walk.first_child[staying])
    while child >= 0:
        if tallest < 0 or walk.height[child] > walk.height[tallest]:
            tallest = child
        child = signed(walk.next_sibling[child])
    if tallest < 0 or _height_without(walk, leaving, tallest) >= hops:
        return
    if leaving == staying:
        cost, staying = walk.link[tallest], tallest
    else:
        cost = bridge_cost(graph, walk)
    relink(walk, tallest, -1, 0.0)
    relink(walk, leaving, staying, cost)
    walk.centre[side], walk.centre[1 - side] = tallest, staying
