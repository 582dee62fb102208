"""The loop of an annealing. It minimises the cost plus a weight times the excess over the limits.

The weight rises while the forest breaks a limit and falls while it does not, so the search keeps close to the limits.
"""

import math
from typing import NamedTuple

import numpy as np

from algorithms.annealing.side_limits.forest import (
    BEST_COST,
    COST,
    EXCESS,
    WEIGHT,
    Change,
    Forest,
    Limits,
    VertexSet,
    add,
    clear,
    make_change,
)
from algorithms.annealing.side_limits.links import Links, cost_of, length_between
from algorithms.annealing.side_limits.moves import has_cycle, propose
from algorithms.kernels.random import uniform
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel

_WEIGHT_PERIOD, _WEIGHT_STEP = 64, 1.02
_FINAL_SHARE = 0.1  # of the moves, in which the temperature falls to 0 and the weight only rises


class Cooling(NamedTuple):
    """One annealing: its temperature falls geometrically over so many moves."""

    moves: int
    first_heat: float
    last_heat: float
    most_weight: float


class Best(NamedTuple):
    """The cheapest forest within the limits so far, and the vertices that may have another parent by now."""

    parent: IntArray
    changed: VertexSet


@kernel
def cool(
    forest: Forest,
    limits: Limits,
    links: Links,
    cooling: Cooling,
    change: Change,
    best: Best,
    stream: IntArray,
    done: int,
    last: int,
    pauses: bool,
) -> int:
    """Make the moves from `done` to `last`, and return the number reached. If it `pauses`, a change ends it."""
    totals, heat = forest.totals, cooling.first_heat
    for move in range(done, last):
        if move == done or move % _WEIGHT_PERIOD == 0:
            share = (move - move % _WEIGHT_PERIOD) / cooling.moves
            heat = cooling.first_heat * (cooling.last_heat / cooling.first_heat) ** share
            is_final = share > 1 - _FINAL_SHARE
            if is_final:
                heat *= (1 - share) / _FINAL_SHARE
            if move % _WEIGHT_PERIOD == 0:
                rises = forest.broken.size[0] > 0 or is_final
                weight = totals[WEIGHT] * (_WEIGHT_STEP if rises else 1 / _WEIGHT_STEP)
                totals[WEIGHT] = min(max(weight, heat), cooling.most_weight)
        clear(change.vertices)
        propose(forest, links.near, change, stream)
        if _try(forest, limits, links, change, -heat * math.log(1 - uniform(stream))):
            if pauses:
                return move + 1
            _keep_if_best(forest, change, best)
    clear(change.vertices)
    return last


@inner
def _try(forest: Forest, limits: Limits, links: Links, change: Change, allowance: float) -> bool:
    """Make a change if it adds less than the allowance. Its cost alone rules out most."""
    totals, vertices, rise = forest.totals, change.vertices.members[: change.vertices.size[0]], 0.0
    is_new = False
    for place in range(len(vertices)):
        v, above = vertices[place], change.parent[place]
        if links.has_roots and (forest.is_top[v] or change.is_top[place]):
            return False
        change.cost[place] = cost_of(links, v, above) if above >= 0 else 0.0
        rise += change.cost[place] - forest.cost[v]
        is_new |= above != forest.parent[v]
    excess = totals[EXCESS] if forest.broken.size[0] else 0.0
    if not is_new or rise - totals[WEIGHT] * excess >= allowance or has_cycle(forest, change):
        return False
    if limits.path < np.inf:
        for place in range(len(vertices)):
            change.length[place] = length_between(links, vertices[place], change.parent[place])
    totals[EXCESS] = excess
    make_change(forest, limits, change)
    if rise + totals[WEIGHT] * ((totals[EXCESS] if forest.broken.size[0] else 0.0) - excess) >= allowance:
        make_change(forest, limits, change)
        return False
    totals[COST] += rise
    return True


@inner
def _keep_if_best(forest: Forest, change: Change, best: Best) -> None:
    for place in range(change.vertices.size[0]):
        add(best.changed, change.vertices.members[place])
    if not forest.broken.size[0] and forest.totals[COST] < forest.totals[BEST_COST]:
        forest.totals[BEST_COST] = forest.totals[COST]
        for place in range(best.changed.size[0]):
            best.parent[best.changed.members[place]] = forest.parent[best.changed.members[place]]
        clear(best.changed)


@kernel
def undo(forest: Forest, limits: Limits, change: Change) -> None:
    """Take back the change after which `cool` has paused."""
    for place in range(change.vertices.size[0]):
        forest.totals[COST] += change.cost[place] - forest.cost[change.vertices.members[place]]
    make_change(forest, limits, change)
