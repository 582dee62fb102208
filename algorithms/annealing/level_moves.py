"""Moves on levels, with each vertex hanging from its cheapest neighbour of lower level.

The encoding is that of Gruber, van Hemert and Raidl (2006). One move can make a hub or dissolve one, which is
what a tight limit needs. It touches only the vertex, its children and its near neighbours.
"""

import numpy as np

from algorithms.annealing.state import (
    THRESHOLDS,
    State,
    bridge_cost,
    cheapest_lower,
    drawn_vertex,
    join_level,
    note_cost,
    relink,
)
from algorithms.kernels.neighbours import Neighbours, near_arc
from algorithms.kernels.random import random_bits
from instances.arrays import IntArray
from instances.compiling.decorators import flag, inner, signed, subroutine, unsigned
from instances.graph import Adjacency

# Of 256 moves. The rest change a level by one.
_SWAPS, _JUMPS = 128, 16


@subroutine
def move_levels(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    region: IntArray,
    hops: int,
    temperature: float,
    count: int,
    stream: IntArray,
) -> None:
    """Try `count` moves: a vertex goes up or down, mostly by one, or swaps levels with a near neighbour."""
    for _ in range(count):
        bits = signed(random_bits(stream) >> np.uint64(1))
        v = drawn_vertex(state, region, bits >> 32)
        threshold, kind, draw = temperature * THRESHOLDS[bits & 1023], bits >> 10 & 255, bits >> 18 & 1023
        level = signed(state.level[unsigned(v)])
        sinking = rising = -1
        low = high = 0
        if kind < _SWAPS or level == 0:
            other = signed(near.head[near_arc(near, v, draw * draw >> 10, kind & 15 == 0)])
            other_level = signed(state.level[unsigned(other)])
            if other_level == level:
                continue
            low, high = min(level, other_level), max(level, other_level)
            if low == 0 and state.is_rooted:
                continue
            sinking, rising = (v, other) if level > other_level else (other, v)
        else:
            step = 1 if kind >= _SWAPS + _JUMPS else 1 + ((draw >> 1) * hops >> 9)
            if draw & 1:
                sinking, low, high = v, level - step, level
            else:
                rising, low, high = v, level, level + step
            if low < 1 or high > hops:
                continue
            penalty = temperature * state.level_penalty[low]
            threshold += penalty if sinking < 0 else -penalty
        try_move(graph, near, state, sinking, rising, low, high, threshold)


@inner
def try_move(
    graph: Adjacency, near: Neighbours, state: State, sinking: int, rising: int, low: int, high: int, threshold: float
) -> bool:
    """Change the levels of up to two vertices if that adds less than `threshold` to the cost. Returns whether it did.

    `sinking` goes from level `high` to `low`, and `rising` the other way. Either may be -1, for none.
    """
    change, first_centre, second_centre = 0.0, state.centre[0], state.centre[1]
    if sinking >= 0:
        state.level[sinking], state.sinking[0] = low, sinking
    if rising >= 0:
        state.level[rising] = high
    if low == 0:
        change -= bridge_cost(graph, state)
        for side in range(2):
            if state.centre[side] == rising:
                state.centre[side] = sinking
        change += bridge_cost(graph, state)
    change, count = _plan_links(graph, near, state, sinking, rising, low, high, change, threshold)
    if change < threshold:
        for place in range(count):
            v, cost = state.moved[place], state.moved_link[place]
            relink(state, signed(v), signed(state.moved_parent[place]), cost)
            state.longest_link[state.level[v]] = max(state.longest_link[state.level[v]], cost)
        for v in (sinking, rising):
            if near.partial and v >= 0:
                join_level(state, v, flag(True))
        note_cost(state, change)
        return True
    state.centre[0], state.centre[1] = first_centre, second_centre
    if sinking >= 0:
        state.level[sinking] = high
    if rising >= 0:
        state.level[rising] = low
    return False


@inner
def _plan_links(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    sinking: int,
    rising: int,
    low: int,
    high: int,
    change: float,
    threshold: float,
) -> tuple[float, int]:
    """List the links that the new levels call for. Savings come first, so that a loss can end the search early."""
    count = signed(0)
    if rising >= 0:
        above, cost = cheapest_lower(graph, near, state, rising, np.inf)
        change, count = _plan(state, rising, above, cost, change, count)
    if sinking >= 0:
        reach = 0.0
        for level in range(low + 1, high + 1):
            reach = max(reach, state.longest_link[unsigned(level)])
        for arc in range(near.start[unsigned(sinking)], near.start[unsigned(sinking + 1)]):
            v, cost = near.head[arc], near.cost[arc]
            if cost >= reach:
                break
            if (cost < state.link[v]) & (state.level[v] > low) & (v != rising) & (state.parent[v] != rising):
                change, count = _plan(state, signed(v), sinking, cost, change, count)
    if rising >= 0:
        child = signed(state.first_child[rising])
        while child >= 0:
            if state.level[child] <= high and child != sinking:
                # In a swap the child may even gain, so a loss so far is no reason to stop.
                limit = state.link[child] + threshold - change if sinking < 0 else np.inf
                above, cost = cheapest_lower(graph, near, state, child, limit)
                if above < 0:
                    return np.inf, 0
                change, count = _plan(state, child, above, cost, change, count)
            child = signed(state.next_sibling[child])
    if sinking >= 0:
        above, cost = signed(-1), 0.0
        if low:
            above, cost = cheapest_lower(graph, near, state, sinking, state.link[sinking] + threshold - change)
        change, count = _plan(state, sinking, above, cost, change, count)
    return change, count


@inner
def _plan(state: State, v: int, above: int, cost: float, change: float, count: int) -> tuple[float, int]:
    place = unsigned(count)
    state.moved[place], state.moved_parent[place], state.moved_link[place] = v, above, cost
    return change + (cost - state.link[unsigned(v)]), count + 1
