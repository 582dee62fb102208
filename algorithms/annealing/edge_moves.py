"""Moves on edges: a whole subtree is cut off, re-rooted and hung elsewhere.

This is what a loose limit needs, where long chains would have to change all their levels at once.
"""

import numpy as np

from algorithms.annealing.state import THRESHOLDS, State, bridge_cost, drawn_vertex, note_cost, relink
from algorithms.kernels.neighbours import Neighbours, near_arc
from algorithms.kernels.random import random_bits
from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed, subroutine, unsigned
from instances.graph import Adjacency


@subroutine
def move_edges(
    near: Neighbours, state: State, region: IntArray, hops: int, temperature: float, count: int, stream: IntArray
) -> None:
    """Try `count` cheap edges. Keeps `depth` and `height` up to date, but not `level`."""
    for _ in range(count):
        bits = signed(random_bits(stream) >> np.uint64(1))
        v, draw = unsigned(drawn_vertex(state, region, bits >> 32)), bits >> 10 & 1023
        arc = near_arc(near, signed(v), draw, bits >> 20 & 15 == 0)
        target = near.head[arc]
        room = hops - 1 - state.depth[target]
        if (state.height[v] > room) | (state.parent[v] == target) | (state.parent[target] == v) | (state.parent[v] < 0):
            continue
        top = _dearest_cut(state, signed(v), signed(target), room)
        if top >= 0 and near.cost[arc] - state.link[top] < temperature * THRESHOLDS[bits & 1023]:
            change = near.cost[arc] - state.link[top]
            _rehang(state, signed(v), top, signed(target), near.cost[arc])
            note_cost(state, change)


@inner
def _dearest_cut(state: State, v: int, target: int, room: int) -> int:
    """The vertex on the way up from `v` with the dearest link such that its subtree, re-rooted at `v`, is at
    most `room` high and does not hold `target`. -1 if there is none."""
    best, top, beside, steps = -1, v, target, 0
    while True:
        while state.depth[beside] > state.depth[top]:
            beside = signed(state.parent[beside])
        if beside == top:
            return best
        if best < 0 or state.link[top] > state.link[best]:
            best = top
        below, top, steps = top, signed(state.parent[top]), steps + 1
        if state.parent[top] < 0 or steps + _height_without(state, top, below) > room:
            return best


@inner
def _height_without(state: State, v: int, left_out: int) -> int:
    height, child = 0, state.first_child[v]
    while child >= 0:
        if child != left_out:
            height = max(height, state.height[child] + 1)
        child = state.next_sibling[child]
    return height


@inner
def _rehang(state: State, v: int, top: int, target: int, cost: float) -> None:
    old_parent, above, node = signed(state.parent[top]), target, v
    while above != top:
        following, following_cost = signed(state.parent[node]), state.link[node]
        relink(state, node, above, cost)
        above, node, cost = node, following, following_cost
    _repair_heights(state, old_parent, signed(-1))
    _repair_heights(state, top, target)
    if top == v and state.depth[v] == state.depth[target] + 1:
        return
    state.order[0], waiting = v, 1
    while waiting:
        waiting -= 1
        node = signed(state.order[waiting])
        state.depth[node], child = state.depth[state.parent[node]] + 1, state.first_child[node]
        while child >= 0:
            state.order[waiting], child, waiting = child, state.next_sibling[child], waiting + 1


@inner
def _repair_heights(state: State, v: int, through: int) -> None:
    """Upwards from `v`: at least as far as `through`, if that is a vertex, and then while anything changes."""
    while v >= 0:
        height = _height_without(state, v, signed(-1))
        if v == through:
            through = -1
        if through < 0 and height == state.height[v]:
            return
        state.height[v], v = height, signed(state.parent[v])


@subroutine
def shift_centre(graph: Adjacency, state: State, hops: int, side: int) -> None:
    """Move the centre one edge towards the tallest branch, if the rest has a level to spare. Costs nothing."""
    leaving, staying = state.centre[side], state.centre[1 - side]
    tallest, child = signed(-1), signed(state.first_child[staying])
    while child >= 0:
        if tallest < 0 or state.height[child] > state.height[tallest]:
            tallest = child
        child = signed(state.next_sibling[child])
    if tallest < 0 or _height_without(state, leaving, tallest) >= hops:
        return
    if leaving == staying:
        cost, staying = state.link[tallest], tallest
    else:
        cost = bridge_cost(graph, state)
    relink(state, tallest, signed(-1), 0.0)
    relink(state, leaving, staying, cost)
    state.centre[side], state.centre[1 - side] = tallest, staying
