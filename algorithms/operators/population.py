"""The trees of a population, one in each row."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.trees import move_root
from algorithms.operators.survival import Ranking
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, unsigned


class Population(NamedTuple):
    """Trees as rows of parents, with the cost of each vertex's link.

    Between operators each tree is rooted at vertex 0, so that equal trees have equal rows.

    The last row is scratch.
    """

    parent: IntArray
    link_cost: FloatArray


def new_population(slots: int, n: int) -> Population:
    """An uninitialised population of so many slots."""
    return Population(np.empty((slots + 1, n), np.int32), np.empty((slots + 1, n)))


@kernel
def settle(trees: Population, row: int) -> float:
    """Root a row's tree at vertex 0 and return its cost."""
    move_root(trees.parent[row], trees.link_cost[row], 0)
    return _total(trees.link_cost[row])


@inner
def enter(trees: Population, ranking: Ranking, archive: Archive, slot: int, longest: int, number: int) -> bool:
    """Record the objectives of the tree in a slot, and return whether it improved the archive."""
    ranking.diameter[slot], ranking.cost[slot] = longest, settle(trees, slot)
    return keep_if_better(archive, trees.parent[slot], longest, ranking.cost[slot], number)


@inner
def _total(costs: FloatArray) -> float:
    """Summed in a fixed order, so that equal trees tie exactly on every machine; in four lanes, for speed."""
    a = b = c = d = 0.0
    for group in range(len(costs) // 4):
        a, b = a + costs[unsigned(4 * group)], b + costs[unsigned(4 * group + 1)]
        c, d = c + costs[unsigned(4 * group + 2)], d + costs[unsigned(4 * group + 3)]
    for v in range(len(costs) // 4 * 4, len(costs)):
        a += costs[v]
    return (a + b) + (c + d)
