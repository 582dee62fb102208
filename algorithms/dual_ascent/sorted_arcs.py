"""A graph's arcs as the ascent reads them: by head, cheapest first, and in whole units of cost."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algorithms.kernels.neighbours import sorting_steps
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, signed
from instances.graph import Adjacency

# Sums of a cost and of raises fit into 32 bits.
MOST_UNITS, _TREE_BITS = 1 << 30, 27
ARCS_PER_STEP = 80_000  # they fit into the processor's cache
_ARCS_IN_ONE_STEP = 4_000_000  # of a sparse graph; sorting more would keep a run from stopping in time
_COST_BITS = np.uint64(0x7FFF_FFFF_FFFF_0000)  # without the sign, which a zero may have


class SortedArcs(NamedTuple):
    """The arcs into `v` have the tails `tail[graph.start[v] : graph.start[v + 1]]`, cheapest first.

    An arc counts with its cost less `shift`, or with 0 if that is more, rounded down to whole units.
    """

    graph: Adjacency
    tail: IntArray
    cost: FloatArray  # of the same arcs; empty for a complete graph, whose matrix has them
    shift: float
    unit: float = 1.0

    def for_trees_up_to(self, cost: float) -> "SortedArcs":
        """The same arcs, in a unit that suits trees of this cost, less the shifts.

        The unit is a power of two, so that dividing by it is exact, and whole costs stay whole.
        """
        return self._replace(unit=max(math.ldexp(1.0, math.frexp(cost)[1] - _TREE_BITS), math.ulp(0.0)))


def unsorted_arcs(graph: Adjacency, shift: float) -> SortedArcs:
    """The costs without the lists of tails. That is enough to make a top layer."""
    return SortedArcs(graph, np.empty(0, np.uint32), np.empty(0), shift)


def sorted_arcs(graph: Adjacency, shift: float) -> Iterator[SortedArcs | None]:
    """Sort the arcs of a graph. Yields None after each step of `ARCS_PER_STEP`, and last the result."""
    if not graph.stride:
        for near in sorting_steps(graph):
            if near is None and len(graph.cost) > _ARCS_IN_ONE_STEP:
                yield None
        assert near is not None
        yield SortedArcs(graph, near.head, near.cost, shift)
        return
    costs, tail = graph.cost.reshape(graph.n, -1), np.empty((graph.n, graph.n), np.uint32)
    rows, vertices = max(1, ARCS_PER_STEP // graph.n), np.arange(graph.n, dtype=np.uint64)
    shifted = np.empty((min(rows, graph.n), graph.n))
    for first in range(0, graph.n, rows):
        # The vertex replaces the last bits of the cost, which no whole number of units depends on. Sorting such keys is
        # several times as fast as `argsort`, and breaks ties alike on every machine.
        own = np.subtract(costs[first : first + rows], shift, out=shifted[: graph.n - first])
        keys = np.maximum(own, 0.0, out=own).view(np.uint64)
        keys &= _COST_BITS
        keys |= vertices
        keys.sort(axis=1)
        tail[first : first + rows] = keys.astype(np.uint16)
        yield None
    yield SortedArcs(graph, tail.ravel(), np.empty(0), shift)


@inner
def in_units(arcs: SortedArcs, cost: float) -> int:
    """A cost in whole units. One that no tree could afford, or that of a missing arc, is `MOST_UNITS` - 1."""
    return signed(min(max(cost - arcs.shift, 0.0) / arcs.unit, MOST_UNITS - 1.0))


@inner
def arc_units(arcs: SortedArcs, v: int, arc: int) -> int:
    """The cost in whole units of one of the sorted arcs into `v`."""
    stride = arcs.graph.stride
    return in_units(arcs, arcs.graph.cost[np.uint64(v * stride + arcs.tail[arc])] if stride else arcs.cost[arc])
