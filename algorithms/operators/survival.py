"""Selection of survivors: by rank, and then by crowding distance (Deb et al. 2002) or at random.

It takes O(N log N) for N members.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.random import below
from algorithms.kernels.sorting import sort_by_key
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel


class Ranking(NamedTuple):
    """The objectives, ranks and order of a population's members.

    `members` lists the slots, survivors first. `cost`, `diameter`, `rank` and `crowding` are by slot.
    """

    members: IntArray
    cost: FloatArray
    diameter: IntArray
    rank: IntArray
    crowding: FloatArray  # negated, so that the loneliest sorts first
    by_diameter: IntArray  # a Fenwick tree
    swept: IntArray
    spare: IntArray


def new_ranking(slots: int, n: int) -> Ranking:
    """An uninitialised ranking for so many slots, and trees of n vertices."""
    return Ranking(
        members=np.arange(slots),
        cost=np.empty(slots),
        diameter=np.empty(slots, np.int64),
        rank=np.empty(slots, np.int64),
        crowding=np.empty(slots),
        by_diameter=np.empty(n + 1, np.int64),
        swept=np.empty(max(slots, n) + 1, np.int64),
        spare=np.empty(slots, np.int64),
    )


@kernel
def select_survivors(ranking: Ranking, survivors: int, peel: bool, crowd: bool, stream: IntArray) -> None:
    """Reorder `members` so that the first `survivors` are the best. Full ties are settled at random."""
    members, count = ranking.members, len(ranking.members)
    _counting_sort(ranking, ranking.diameter)
    sort_by_key(members, count, ranking.cost, ranking.spare)
    _rank(ranking, peel)
    _counting_sort(ranking, ranking.rank)

    first = last = survivors - 1
    while first > 0 and ranking.rank[members[first - 1]] == ranking.rank[members[survivors - 1]]:
        first -= 1
    while last < count and ranking.rank[members[last]] == ranking.rank[members[survivors - 1]]:
        last += 1
    contested = members[first:last]
    if crowd:
        _measure_crowding(ranking, contested)
    _shuffle(contested, stream)
    if crowd:
        sort_by_key(contested, len(contested), ranking.crowding, ranking.spare)


@inner
def _rank(ranking: Ranking, peel: bool) -> None:
    """The number of dominating members, or with `peel` Deb's front. Members are sorted by cost, then diameter."""
    members, seen = ranking.members, ranking.by_diameter
    for node in range(len(seen)):
        seen[node] = 0
    first = 0
    while first < len(members):
        cost, diameter = ranking.cost[members[first]], ranking.diameter[members[first]]
        rank, node = 0, diameter + 1
        while node > 0:
            rank = max(rank, seen[node]) if peel else rank + seen[node]
            node &= node - 1
        last = first
        while last < len(members) and (ranking.cost[members[last]], ranking.diameter[members[last]]) == (
            cost,
            diameter,
        ):
            ranking.rank[members[last]] = rank
            last += 1
        node = diameter + 1
        while node < len(seen):
            seen[node] = max(seen[node], rank + 1) if peel else seen[node] + last - first
            node += node & -node
        first = last


@inner
def _measure_crowding(ranking: Ranking, front: IntArray) -> None:
    """Members of one rank do not dominate each other, so the order by cost is also one by diameter."""
    cheapest, dearest = front[0], front[-1]
    cost_range = ranking.cost[dearest] - ranking.cost[cheapest]
    diameter_range = ranking.diameter[cheapest] - ranking.diameter[dearest]
    for place in range(1, len(front) - 1):
        before, after = front[place - 1], front[place + 1]
        distance = 0.0
        if diameter_range > 0:
            distance += (ranking.cost[after] - ranking.cost[before]) / cost_range
            distance += (ranking.diameter[before] - ranking.diameter[after]) / diameter_range
        ranking.crowding[front[place]] = -distance
    ranking.crowding[cheapest] = ranking.crowding[dearest] = -np.inf


@inner
def _counting_sort(ranking: Ranking, key: IntArray) -> None:
    members, swept = ranking.members, ranking.swept
    for value in range(len(swept)):
        swept[value] = 0
    for place in range(len(members)):
        ranking.spare[place] = members[place]
        swept[key[members[place]] + 1] += 1
    for value in range(1, len(swept)):
        swept[value] += swept[value - 1]
    for place in range(len(members)):
        member = ranking.spare[place]
        members[swept[key[member]]] = member
        swept[key[member]] += 1


@inner
def _shuffle(items: IntArray, stream: IntArray) -> None:
    for place in range(1, len(items)):
        other = below(stream, place + 1)
        items[place], items[other] = items[other], items[place]
