"""The reduced costs of a layered graph that is too large to lay out.

Node `d * n + v` is the copy of vertex v at depth d, as in `LayeredGraph`. An arc's reduced cost is its cost, less the
raises of the cuts that held its head, plus the raises of those that held its tail as well. The last part, its credit,
is stored only for the cheapest arcs into each node. Any other arc goes without, which can only understate its reduced
cost. So every bound stays valid, however few arcs are stored.
"""

from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.sorted_arcs import SortedArcs, arc_units
from instances.arrays import IntArray
from instances.compiling.decorators import kernel, signed

_LEAST_STORED = 8  # arcs into each node


class ReducedCosts(NamedTuple):
    """The arcs into the nodes from depth 2 down. The k-th cheapest arc into a node has `stored[start[node] + k]`."""

    raised: IntArray  # by node: the sum of the raises of the cuts that held it
    start: IntArray
    stored: IntArray  # an arc's cost plus its credit


class Cells(NamedTuple):
    """The nodes of a layered graph that stand for cells of sites, with the arcs that are listed so far.

    The arcs into a node are the `listed[node]` from `start[node]` on, cheapest first.
    """

    copy: IntArray  # by depth from 1, and by site: the node that holds it
    owner: IntArray  # by node: its first site
    start: IntArray
    listed: IntArray
    credited: IntArray
    beyond: IntArray  # by node: the least cost of an arc that is not listed
    tail: IntArray
    units: IntArray  # an arc's cost, plus its credit if it is among the `credited` first ones of its node


def no_cells() -> Cells:
    """The cells of a layered graph in which each node is one vertex."""
    none, start, tail = np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.uint32)
    return Cells(np.empty((0, 0), np.int32), none, start, none, none, none, tail, none)


def new_reduced_costs(n: int, depths: int, most_arcs: int) -> ReducedCosts:
    """The state before any raise, with room to store so many arcs. Room that is never used takes no memory."""
    nodes = n * depths
    return ReducedCosts(np.zeros(nodes, np.int32), np.zeros(nodes + 1, np.int64), np.empty(most_arcs, np.int32))


def store_more_arcs(arcs: SortedArcs, costs: ReducedCosts, margin: float) -> int:
    """Store the arcs that cost up to `margin` times what has been raised at their head, or on average at its depth.

    The sooner an arc is stored, the less credit it misses. The margin shrinks if they do not fit. Returns the work.
    """
    if costs.start[-1] == len(costs.stored):
        return 0
    raised, counts = costs.raised.reshape(-1, arcs.graph.n), np.empty(len(costs.raised), np.int64)
    usual = np.maximum(raised, raised.sum(axis=1, dtype=np.int64, keepdims=True) // arcs.graph.n).ravel()
    for share in (1.0, 0.8, 0.6):
        _count_arcs(arcs, costs, (usual * margin * share).astype(np.int64), counts)
        if counts.sum() <= len(costs.stored):
            _move_apart(arcs, costs, np.append(0, np.cumsum(counts)))
            break
    return int(costs.start[-1]) + 50 * len(counts)


@kernel
def _count_arcs(arcs: SortedArcs, costs: ReducedCosts, dearest: IntArray, counts: IntArray) -> None:
    """A node's arcs grow by a fifth or not at all, which spares most of the look-ups."""
    n = arcs.graph.n
    for node in range(len(counts)):
        v, count = node % n, costs.start[node + 1] - costs.start[node]
        first, degree = signed(arcs.graph.start[v]), signed(arcs.graph.start[v + 1] - arcs.graph.start[v])
        count = max(count, min(_LEAST_STORED, degree))
        while count < degree and arc_units(arcs, v, first + count) < dearest[node]:
            count = min(count + count // 5, degree)
        counts[node] = count if node >= 2 * n else 0


@kernel
def _move_apart(arcs: SortedArcs, costs: ReducedCosts, start: IntArray) -> None:
    """In place, from the back, since no node's arcs move forwards."""
    for node in range(len(costs.raised) - 1, -1, -1):
        v, old, new = node % arcs.graph.n, costs.start[node], start[node]
        count, first = costs.start[node + 1] - old, signed(arcs.graph.start[v])
        for place in range(count, start[node + 1] - new):
            costs.stored[new + place] = arc_units(arcs, v, first + place)
        for place in range(count - 1 if new > old else -1, -1, -1):
            costs.stored[np.uint64(new + place)] = costs.stored[np.uint64(old + place)]
        costs.start[node + 1] = start[node + 1]
