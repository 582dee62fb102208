"""Depth 0 of the layered graph: the candidates for the centre, and their lower bounds.

A large graph has too many candidates, so neighbouring vertices form a group. A group acts as one vertex that has the
cheapest edges of all its members, which is a relaxation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.sorted_arcs import MOST_UNITS, SortedArcs, in_units
from algorithms.kernels.adjacency import head
from algorithms.kernels.stars import sum_of_lesser
from instances.arrays import IntArray
from instances.compiling.decorators import kernel, unsigned

_TERMS_PER_STEP = 20_000_000  # a few milliseconds


class TopLayer(NamedTuple):
    """The groups at depth 0. Both tables have a row for each vertex and a column for each group."""

    group: IntArray  # by vertex; -1 if it cannot be in the centre
    reduced: IntArray  # of the arc from the group to the vertex's copy at depth 1
    before: IntArray  # the sum of the raises of the vertex's cut before the group joined it


class Candidates(NamedTuple):
    """Possible centres. Each is two groups, or for an even limit the same one twice."""

    ends: IntArray
    cost: IntArray  # of the central edge, in units
    lower: IntArray  # a bound on the trees around it, in units

    def weakest(self, count: int) -> "Candidates":
        """A copy of so many with the lowest bounds."""
        if count < len(self.lower):
            chosen = np.flatnonzero(self.lower <= np.partition(self.lower, count)[count])
            chosen = chosen[np.argsort(self.lower[chosen], kind="stable")[:count]]
        else:
            chosen = np.arange(len(self.lower))
        return Candidates(*(each[chosen] for each in self))


def new_top_layer(arcs: SortedArcs, group: IntArray) -> TopLayer:
    """The top layer before any raise, in O(m)."""
    shape = arcs.graph.n, int(group.max()) + 1
    top = TopLayer(group, np.full(shape, MOST_UNITS - 1, np.int32), np.zeros(shape, np.int32))
    _link_groups(arcs, top)
    return top


def all_candidates(top: TopLayer, has_central_edge: bool, between: IntArray | None = None) -> Candidates:
    """Every group, or every pair of groups with an edge between them. The top layer must be new.

    Above cells it lacks the costs `between` the groups, so those have to be given.
    """
    groups = top.reduced.shape[1]
    if not has_central_edge:
        return Candidates(np.repeat(np.arange(groups), 2).reshape(-1, 2), *np.zeros((2, groups), np.int64))
    if between is None:
        order = np.argsort(top.group, kind="stable")
        between = np.minimum.reduceat(top.reduced[order], np.searchsorted(top.group[order], np.arange(groups)))
    ends = np.argwhere(np.triu(between < MOST_UNITS - 1))
    cost = between[ends[:, 0], ends[:, 1]].astype(np.int64)
    return Candidates(np.ascontiguousarray(ends), cost, cost.copy())


def bound_candidates(top: TopLayer, candidates: Candidates) -> int:
    """Bring the bounds up to date, and return the work.

    A tree has to enter each cut that holds neither end of its centre. So a vertex adds what its cut was raised by
    before the first of them joined.
    """
    _sum_raises(np.ascontiguousarray(top.before.T), candidates)
    return len(top.group) * len(candidates.cost) // 8 + 4 * top.before.size


def bound_stars(top: TopLayer, candidates: Candidates) -> Iterator[int]:
    """Bound the trees of depth 1 around every candidate. Yields the work of each step. The top layer must be new.

    No two vertices share an arc there, so each one's cut can be raised at once until all groups have joined it.
    """
    n, members = len(top.group), np.flatnonzero(top.group >= 0)
    before = np.ascontiguousarray(np.minimum(top.reduced, np.iinfo(np.int32).max // n).T)
    before[top.group[members], members] = 0
    per_step = 1 + _TERMS_PER_STEP // n
    for first in range(0, len(candidates.cost), per_step):
        some = Candidates(*(each[first : first + per_step] for each in candidates))
        _sum_raises(before, some)
        yield n * len(some.cost) // 4


@kernel
def _link_groups(arcs: SortedArcs, top: TopLayer) -> None:
    graph = arcs.graph
    for v in range(graph.n):
        row = top.reduced[v]
        for arc in range(graph.start[v], graph.start[v + 1]):
            group = top.group[unsigned(head(graph, v, arc))]
            if group >= 0:
                row[unsigned(group)] = min(row[unsigned(group)], in_units(arcs, graph.cost[unsigned(arc)]))


@kernel
def _sum_raises(before: IntArray, candidates: Candidates) -> None:
    for centre in range(len(candidates.cost)):
        first, second = before[candidates.ends[centre, 0]], before[candidates.ends[centre, 1]]
        candidates.lower[centre] = candidates.cost[centre] + sum_of_lesser(first, second)
