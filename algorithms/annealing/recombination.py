"""Good trees of one limit, and children that take a sector from one and the rest from another.

The branches of a tree meet only at the centre, so a sector can be good in a tree that is poor as a whole.
"""

from typing import NamedTuple

import numpy as np

from algorithms.annealing.cooling import cool, start_from_levels
from algorithms.annealing.state import BEST, NOW, State, measure
from algorithms.kernels.levels import breadth_first
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.random import below
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency

_MOST_MEMBERS = 150
_DRAWS = 5  # a sector reaches as far as the nearest of so many random vertices
_BORDER_NEIGHBOURS, _MOVES_PER_VERTEX_AND_PASS = 8, 10
# A child is annealed in stages, because most children show at once that they are poor. Each stage has its passes, its
# first temperature, the decay of that, and by how much a child may be dearer than its parent to enter the stage.
# Temperatures and costs are multiples of the final temperature.
_STAGES = ((2, 1.5, 0.6, np.inf), (12, 3.0, 0.86, 6.0), (1, 0.01, 1.0, 2.0))


class LevelPopulation(NamedTuple):
    """Good trees of one limit, as centres and levels. There is a row for each member, the oldest first."""

    cost: FloatArray
    centre: IntArray
    level: IntArray


def no_population(n: int) -> LevelPopulation:
    """An empty population for a graph of n vertices."""
    return LevelPopulation(np.empty(0), np.empty((0, 2), np.int64), np.empty((0, n), np.int32))


def with_member(population: LevelPopulation, state: State) -> LevelPopulation:
    """The population with the state's tree added. If it is full the oldest member leaves, unless that is the best."""
    if has_member(population, state.cost[NOW]):
        return population
    grown = [
        np.append(old, [new], 0)
        for old, new in zip(population, (state.cost[NOW], state.centre, state.level), strict=True)
    ]
    leaving = [int(grown[0].argmin() == 0)] if len(grown[0]) > _MOST_MEMBERS else []
    return LevelPopulation(*(np.delete(each, leaving, 0) for each in grown))


@kernel
def has_member(population: LevelPopulation, cost: float) -> bool:
    """Whether some member has this cost, and is thus taken for the same tree."""
    found = False
    for other in population.cost:
        found |= abs(other - cost) <= 1e-10 * cost
    return found


@kernel
def recombine(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    population: LevelPopulation,
    scratch: IntArray,
    hops: int,
    temperature: float,
    record: float,
    moves: int,
    most: int,
    stream: IntArray,
) -> int:
    """Make children for about `moves` moves, but never more than `most`, or until one beats the `record`.

    A child replaces its parent if it is cheaper. `scratch` has two rows of n. Returns the moves made.
    """
    made, size = signed(0), len(population.cost)
    while made < min(moves, most):
        base = below(stream, size)
        donor = (base + 1 + below(stream, size - 1)) % size
        border_vertices = scratch[1, : _cross(graph, near, state, population, base, donor, scratch, stream)]
        start_from_levels(graph, near, state, hops)
        made, per_pass = made + 1, _MOVES_PER_VERTEX_AND_PASS * len(border_vertices)
        for passes, start, decay, margin in _STAGES:
            excess = state.cost[BEST] - population.cost[base]
            if excess > margin * temperature or abs(excess) < 1e-10 * state.cost[BEST]:
                break
            count = min(passes * per_pass, most - made)
            cool(graph, near, state, border_vertices, hops, start * temperature, decay, per_pass, count, stream)
            made += count
        if state.cost[BEST] < record:
            moves = 0
        if state.cost[NOW] < population.cost[base] and not has_member(population, state.cost[NOW]):
            measure(state)
            population.cost[base] = state.cost[NOW]
            population.centre[base, 0], population.centre[base, 1] = state.centre[0], state.centre[1]
            for v in range(graph.n):
                population.level[base, v] = state.depth[v]
    return made


@inner
def _cross(
    graph: Adjacency,
    near: Neighbours,
    state: State,
    population: LevelPopulation,
    base: int,
    donor: int,
    scratch: IntArray,
    stream: IntArray,
) -> int:
    """Sets the state's centre and levels. Lists and counts the vertices near the centre or the sector's border."""
    n, in_sector, border_vertices = graph.n, scratch[0], scratch[1]
    state.centre[0], state.centre[1] = population.centre[base, 0], population.centre[base, 1]
    _draw_sector(graph, state, in_sector, stream)
    for v in range(n):
        state.level[v] = max(population.level[donor if in_sector[v] else base, v], 1)
    state.level[state.centre[0]] = state.level[state.centre[1]] = 0
    count = signed(0)
    for v in range(n):
        border = state.level[v] < 2
        for arc in range(signed(near.start[v]), min(signed(near.start[v + 1]), near.start[v] + _BORDER_NEIGHBOURS)):
            border |= in_sector[near.head[arc]] != in_sector[v]
        border_vertices[count], count = v, count + border
    return count


@inner
def _draw_sector(graph: Adjacency, state: State, in_sector: IntArray, stream: IntArray) -> None:
    """The vertices whose cost from some vertex is least, set against that from the centre: in a plane, a wedge.

    In a sparse graph, those that are fewest hops from it.
    """
    n, centre = graph.n, state.centre[0]
    aim = (centre + 1 + below(stream, n - 1)) % n
    if not graph.stride:
        breadth_first(graph, aim, aim, state.depth, state.order)
        size = below(stream, 1 + below(stream, n))
        for place in range(n):
            in_sector[state.order[place]] = place <= size
        return
    from_aim, from_centre, limit = graph.cost[aim * graph.stride :], graph.cost[centre * graph.stride :], np.inf
    for _ in range(_DRAWS):
        v = below(stream, n)
        limit = min(limit, from_aim[v] - from_centre[v]) if v != centre else limit
    for v in range(n):
        in_sector[v] = (from_aim[unsigned(v)] - from_centre[unsigned(v)] <= limit) | (v == aim)
