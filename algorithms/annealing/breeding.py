"""Good trees of one bound, and children that take a sector from one and the rest from another.

The branches of a tree meet only at the centre, so a sector can be good in a tree that is poor as a whole.
"""

from typing import NamedTuple

import numpy as np

from algorithms.annealing.cooling import cool, start_from_levels
from algorithms.annealing.neighbours import Neighbours
from algorithms.annealing.walk import BEST, NOW, Walk, measure
from algorithms.kernels.compiled import inner, kernel, signed, unsigned
from algorithms.kernels.levels import breadth_first
from algorithms.kernels.random import below
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency

_MOST_MEMBERS = 150
_DRAWS = 5  # a sector reaches as far as the nearest of so many random vertices
_SEAM_NEIGHBOURS, _MOVES_PER_VERTEX_AND_PASS = 8, 10
# A child is mended in stages, and most show at once that they will not do. Each stage has its passes, its first heat
# in final heats, the decay of that, and by how many final heats the child may be dearer than its parent to get it.
_STAGES = ((2, 1.5, 0.6, np.inf), (12, 3.0, 0.86, 6.0), (1, 0.01, 1.0, 2.0))


class Population(NamedTuple):
    """A row for each member, the oldest first."""

    cost: FloatArray
    centre: IntArray
    level: IntArray


def no_population(n: int) -> Population:
    return Population(np.empty(0), np.empty((0, 2), np.int64), np.empty((0, n), np.int32))


def with_member(population: Population, walk: Walk) -> Population:
    """The oldest makes way, unless it is the best: by then it has become much like the best."""
    if has_member(population, walk.cost[NOW]):
        return population
    grown = [
        np.append(old, [new], 0) for old, new in zip(population, (walk.cost[NOW], walk.centre, walk.level), strict=True)
    ]
    leaving = [int(grown[0].argmin() == 0)] if len(grown[0]) > _MOST_MEMBERS else []
    return Population(*(np.delete(each, leaving, 0) for each in grown))


@kernel
def has_member(population: Population, cost: float) -> bool:
    found = False
    for other in population.cost:
        found |= abs(other - cost) <= 1e-10 * cost
    return found


@kernel
def breed(
    graph: Adjacency,
    near: Neighbours,
    walk: Walk,
    population: Population,
    scratch: IntArray,
    hops: int,
    heat: float,
    record: float,
    moves: int,
    most: int,
    stream: IntArray,
) -> int:
    """Children until about `moves` are made, but never more than `most`, or until one beats the `record`.

    A child replaces its parent if it is cheaper. `scratch` has two rows of n. Returns the moves made.
    """
    made, size = signed(0), len(population.cost)
    while made < min(moves, most):
        base = below(stream, size)
        donor = (base + 1 + below(stream, size - 1)) % size
        seam = scratch[1, : _cross(graph, near, walk, population, base, donor, scratch, stream)]
        start_from_levels(graph, near, walk, hops)
        made, per_pass = made + 1, _MOVES_PER_VERTEX_AND_PASS * len(seam)
        for passes, start, decay, margin in _STAGES:
            excess = walk.cost[BEST] - population.cost[base]
            if excess > margin * heat or abs(excess) < 1e-10 * walk.cost[BEST]:
                break
            count = min(passes * per_pass, most - made)
            cool(graph, near, walk, seam, hops, start * heat, decay, per_pass, count, stream)
            made += count
        if walk.cost[BEST] < record:
            moves = 0
        if walk.cost[NOW] < population.cost[base] and not has_member(population, walk.cost[NOW]):
            measure(walk)
            population.cost[base] = walk.cost[NOW]
            population.centre[base, 0], population.centre[base, 1] = walk.centre[0], walk.centre[1]
            for v in range(graph.n):
                population.level[base, v] = walk.depth[v]
    return made


@inner
def _cross(
    graph: Adjacency,
    near: Neighbours,
    walk: Walk,
    population: Population,
    base: int,
    donor: int,
    scratch: IntArray,
    stream: IntArray,
) -> int:
    """Sets the walk's centre and levels. Lists and counts the vertices near the centre or the sector's border."""
    n, in_sector, seam = graph.n, scratch[0], scratch[1]
    walk.centre[0], walk.centre[1] = population.centre[base, 0], population.centre[base, 1]
    _draw_sector(graph, walk, in_sector, stream)
    for v in range(n):
        walk.level[v] = max(population.level[donor if in_sector[v] else base, v], 1)
    walk.level[walk.centre[0]] = walk.level[walk.centre[1]] = 0
    count = signed(0)
    for v in range(n):
        border = walk.level[v] < 2
        for arc in range(signed(near.start[v]), min(signed(near.start[v + 1]), near.start[v] + _SEAM_NEIGHBOURS)):
            border |= in_sector[near.head[arc]] != in_sector[v]
        seam[count], count = v, count + border
    return count


@inner
def _draw_sector(graph: Adjacency, walk: Walk, in_sector: IntArray, stream: IntArray) -> None:
    """The vertices whose cost from some vertex is least, set against that from the centre: in a plane, a wedge.

    In a sparse graph, those that are fewest hops from it.
    """
    n, centre = graph.n, walk.centre[0]
    aim = (centre + 1 + below(stream, n - 1)) % n
    if not graph.stride:
        breadth_first(graph, aim, aim, walk.depth, walk.order)
        size = below(stream, 1 + below(stream, n))
        for place in range(n):
            in_sector[walk.order[place]] = place <= size
        return
    from_aim, from_centre, limit = graph.cost[aim * graph.stride :], graph.cost[centre * graph.stride :], np.inf
    for _ in range(_DRAWS):
        v = below(stream, n)
        limit = min(limit, from_aim[v] - from_centre[v]) if v != centre else limit
    for v in range(n):
        in_sector[v] = (from_aim[unsigned(v)] - from_centre[unsigned(v)] <= limit) | (v == aim)
