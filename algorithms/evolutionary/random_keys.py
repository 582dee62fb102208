"""The compiled generations of `brkga`."""

from typing import NamedTuple

from algorithms.constructive.growth import Growth, grow_loosening
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.random import below, uniform
from algorithms.operators.survival import Ranking, select_survivors
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import flag, kernel, signed
from instances.graph import Adjacency


class KeySettings(NamedTuple):
    """The settings of the generation loop of `brkga`."""

    size: int
    elite: int
    mutants: int
    bias: float
    peel: bool
    least_limit: int
    limits: int


@kernel
def evolve_keys(
    graph: Adjacency,
    settings: KeySettings,
    keys: FloatArray,
    ranking: Ranking,
    growth: Growth,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> None:
    """Make members number `done` to `done + count - 1` of the run. `ranking.members` starts with the elite."""
    members, children = ranking.members, settings.size - settings.elite
    living = Ranking(
        members[: settings.size],
        ranking.cost,
        ranking.diameter,
        ranking.rank,
        ranking.crowding,
        ranking.by_diameter,
        ranking.swept,
        ranking.spare,
    )
    for number in range(done, done + count):
        place = number if number < settings.size else settings.size + (number - settings.size) % children
        slot, mutant = members[place], place < settings.size + settings.mutants
        favoured, other = members[below(stream, settings.elite)], members[settings.elite + below(stream, children)]
        for gene in range(graph.n + 1):
            draw = uniform(stream)
            keys[slot, gene] = draw if mutant else keys[favoured if draw < settings.bias else other, gene]
        ranking.diameter[slot], ranking.cost[slot] = decode(graph, settings, keys[slot], growth)
        keep_if_better(archive, growth.parent, ranking.diameter[slot], ranking.cost[slot], number)
        if place == len(members) - 1:
            select_survivors(ranking, settings.size, settings.peel, flag(True), stream)
        if place == len(members) - 1 or place == settings.size - 1:
            select_survivors(living, settings.elite, settings.peel, flag(True), stream)


@kernel
def decode(graph: Adjacency, settings: KeySettings, keys: FloatArray, growth: Growth) -> tuple[int, float]:
    """Grow the tree of some keys, and return its diameter and cost."""
    root = signed(0)
    for v in range(graph.n):
        growth.priority[v] = keys[v]
        if keys[v] < keys[root]:
            root = v
    max_diameter = settings.least_limit + signed(keys[graph.n] * settings.limits)
    return grow_loosening(graph, growth, max_diameter, root)[:2]
