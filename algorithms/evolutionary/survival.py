"""Who survives: by rank, then by crowding distance or by lot. O(N log N) for N members."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.compiled import inner, kernel
from algorithms.kernels.random import below
from algorithms.kernels.sorting import sort_by_key
from instances.arrays import FloatArray, IntArray


class Standings(NamedTuple):
    """`members` lists the slots, survivors first. `cost`, `diameter`, `rank` and `crowding` are by slot."""

    members: IntArray
    cost: FloatArray
    diameter: IntArray
    rank: IntArray
    crowding: FloatArray  # negated, so that the loneliest sorts first
    by_diameter: IntArray  # a Fenwick tree
    tally: IntArray
    spare: IntArray


def new_standings(slots: int, n: int) -> Standings:
    return Standings(
        members=np.arange(slots),
        cost=np.empty(slots),
        diameter=np.empty(slots, np.int64),
        rank=np.empty(slots, np.int64),
        crowding=np.empty(slots),
        by_diameter=np.empty(n + 1, np.int64),
        tally=np.empty(max(slots, n) + 1, np.int64),
        spare=np.empty(slots, np.int64),
    )


@kernel
def select_survivors(table: Standings, survivors: int, peel: bool, crowd: bool, stream: IntArray) -> None:
    """Reorder `members` so that the first `survivors` are the best. Full ties are settled by lot."""
    members, count = table.members, len(table.members)
    _counting_sort(table, table.diameter)
    sort_by_key(members, count, table.cost, table.spare)
    _rank(table, peel)
    _counting_sort(table, table.rank)

    first = last = survivors - 1
    while first > 0 and table.rank[members[first - 1]] == table.rank[members[survivors - 1]]:
        first -= 1
    while last < count and table.rank[members[last]] == table.rank[members[survivors - 1]]:
        last += 1
    contested = members[first:last]
    if crowd:
        _measure_crowding(table, contested)
    _shuffle(contested, stream)
    if crowd:
        sort_by_key(contested, len(contested), table.crowding, table.spare)


@inner
def _rank(table: Standings, peel: bool) -> None:
    """The number of dominating members, or with `peel` Deb's front. Members are sorted by cost, then diameter."""
    members, seen = table.members, table.by_diameter
    for node in range(len(seen)):
        seen[node] = 0
    first = 0
    while first < len(members):
        cost, diameter = table.cost[members[first]], table.diameter[members[first]]
        rank, node = 0, diameter + 1
        while node > 0:
            rank = max(rank, seen[node]) if peel else rank + seen[node]
            node &= node - 1
        last = first
        while last < len(members) and (table.cost[members[last]], table.diameter[members[last]]) == (cost, diameter):
            table.rank[members[last]] = rank
            last += 1
        node = diameter + 1
        while node < len(seen):
            seen[node] = max(seen[node], rank + 1) if peel else seen[node] + last - first
            node += node & -node
        first = last


@inner
def _measure_crowding(table: Standings, front: IntArray) -> None:
    """Members of one rank do not dominate each other, so the order by cost is also one by diameter."""
    cheapest, dearest = front[0], front[-1]
    cost_range = table.cost[dearest] - table.cost[cheapest]
    diameter_range = table.diameter[cheapest] - table.diameter[dearest]
    for place in range(1, len(front) - 1):
        before, after = front[place - 1], front[place + 1]
        distance = 0.0
        if diameter_range > 0:
            distance += (table.cost[after] - table.cost[before]) / cost_range
            distance += (table.diameter[before] - table.diameter[after]) / diameter_range
        table.crowding[front[place]] = -distance
    table.crowding[cheapest] = table.crowding[dearest] = -np.inf


@inner
def _counting_sort(table: Standings, key: IntArray) -> None:
    members, tally = table.members, table.tally
    for value in range(len(tally)):
        tally[value] = 0
    for place in range(len(members)):
        table.spare[place] = members[place]
        tally[key[members[place]] + 1] += 1
    for value in range(1, len(tally)):
        tally[value] += tally[value - 1]
    for place in range(len(members)):
        member = table.spare[place]
        members[tally[key[member]]] = member
        tally[key[member]] += 1


@inner
def _shuffle(items: IntArray, stream: IntArray) -> None:
    for place in range(1, len(items)):
        other = below(stream, place + 1)
        items[place], items[other] = items[other], items[place]
