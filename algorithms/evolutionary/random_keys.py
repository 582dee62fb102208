"""The compiled generations of `brkga`."""

from typing import NamedTuple

import numpy as np

from algorithms.constructive.growth import Growth, grow
from algorithms.evolutionary.survival import Standings, select_survivors
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.compiled import flag, kernel, signed
from algorithms.kernels.random import below, uniform
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency


class KeyRules(NamedTuple):
    size: int
    elite: int
    mutants: int
    bias: float
    peel: bool
    least_bound: int
    bounds: int


@kernel
def evolve_keys(
    graph: Adjacency,
    rules: KeyRules,
    keys: FloatArray,
    table: Standings,
    growth: Growth,
    archive: Archive,
    stream: IntArray,
    done: int,
    count: int,
) -> None:
    """Make members number `done` to `done + count - 1` of the run. `table.members` starts with the elite."""
    members, children = table.members, rules.size - rules.elite
    living = Standings(
        members[: rules.size],
        table.cost,
        table.diameter,
        table.rank,
        table.crowding,
        table.by_diameter,
        table.tally,
        table.spare,
    )
    for number in range(done, done + count):
        place = number if number < rules.size else rules.size + (number - rules.size) % children
        slot, mutant = members[place], place < rules.size + rules.mutants
        favoured, other = members[below(stream, rules.elite)], members[rules.elite + below(stream, children)]
        for gene in range(graph.n + 1):
            lot = uniform(stream)
            keys[slot, gene] = lot if mutant else keys[favoured if lot < rules.bias else other, gene]
        table.diameter[slot], table.cost[slot] = decode(graph, rules, keys[slot], growth)
        keep_if_better(archive, growth.parent, table.diameter[slot], table.cost[slot], number)
        if place == len(members) - 1:
            select_survivors(table, rules.size, rules.peel, flag(True), stream)
        if place == len(members) - 1 or place == rules.size - 1:
            select_survivors(living, rules.elite, rules.peel, flag(True), stream)


@kernel
def decode(graph: Adjacency, rules: KeyRules, keys: FloatArray, growth: Growth) -> tuple[int, float]:
    """At a dead end, which only a sparse graph has, the bound is loosened until there is a tree."""
    root = signed(0)
    for v in range(graph.n):
        growth.priority[v] = keys[v]
        if keys[v] < keys[root]:
            root = v
    bound = rules.least_bound + signed(keys[graph.n] * rules.bounds)
    while True:
        diameter, cost = grow(graph, growth, bound, root, flag(False))
        if cost < np.inf:
            return diameter, cost
        bound += 1 + bound // 4
