"""The listed arcs into each cell. A node gets more when the raises of its cuts come near its reach."""

from collections.abc import Callable, Generator

import numpy as np

from algorithms.cores import in_parallel
from algorithms.dual_ascent.cells.layers import SiteLayers
from algorithms.dual_ascent.cells.range_search import Found, Nodes, Rings, add_arcs, count_arcs, new_found
from algorithms.dual_ascent.reduced_costs import Cells
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel

_EXTENSION = 1.5  # the factor by which a reach grows
_MOST_SHARE = 2.5  # no node gets more arcs at once than so many times the room for each
_LEAST_REACH = 16  # in units
_LEAST_CREDITED, _NODES_AVERAGED = 8, 32
_NODES_PER_CALL, _CALLS_PER_STEP = 1024, 32
_WORK_PER_NODE, _WORK_PER_ARC = 150, 3  # of a range search


class ArcStore:
    """The `Cells` of one ascent. Room for arcs that is never used takes no memory."""

    def __init__(self, layers: SiteLayers, nodes: Nodes, first_reach: FloatArray, unit: float, room: int) -> None:
        self.layers, self._nodes, self._unit = layers, nodes, unit
        # Both are squared.
        self._reach, self._first_reach = np.zeros(len(first_reach)), np.maximum(first_reach, _LEAST_REACH * unit) ** 2
        self._most = int(_MOST_SHARE * room // max(nodes.first[-1] - nodes.first[1], 1))
        heads, tails = nodes.copy[1:, layers.free[:, 0]].ravel(), nodes.copy[:-1, layers.free[:, 1]].ravel()
        count = np.bincount(heads, minlength=len(nodes.owner)).astype(np.int32)
        tail, units = np.zeros(room + len(heads), np.uint32), np.zeros(room + len(heads), np.int32)
        tail[: len(heads)], self._used = tails[np.argsort(heads, kind="stable")], len(heads)
        credited, beyond = np.zeros((2, len(count)), np.int32)
        self.cells = Cells(nodes.copy, nodes.owner, np.cumsum(count) - count, count, credited, beyond, tail, units)

    def store_more(self, raised: IntArray, margin: float) -> Generator[int, None, None]:
        """List and credit the arcs up to `margin` times the raises at each node. Yields the work."""
        first, cells = self._nodes.first[1], self.cells
        heads = first + np.flatnonzero(margin * raised[first:] >= cells.beyond[first:])
        # The lowest layers go first, since room for their few arcs gains most.
        heads = heads[::-1].copy() if len(cells.tail) - self._used > self._most else heads[:0]
        for low in range(0, len(heads), _NODES_PER_CALL * _CALLS_PER_STEP):
            yield self._extend(heads[low : low + _NODES_PER_CALL * _CALLS_PER_STEP])
        _credit_arcs(cells, raised, margin)
        yield 10 * len(raised)

    def _extend(self, heads: IntArray) -> int:
        """Extend the reaches of some nodes, as far as there is room for their arcs. Returns the work."""
        cells, shared, inner = self.cells, (self.layers.sites, self.layers.tree, self._nodes), self._reach[heads]
        outer = np.maximum(inner * _EXTENSION**2, self._first_reach[heads])
        rings = Rings(heads, inner, outer, *np.empty((2, len(heads)), np.int64))
        self._for_parts(rings, lambda part, found: count_arcs(*shared, part, self._most, found))
        sizes = cells.listed[rings.head] + rings.size
        ends = self._used + np.cumsum(sizes)
        rings.start[:], work = ends - sizes, _WORK_PER_NODE * len(sizes) + _WORK_PER_ARC * int(sizes.sum())
        rings = Rings(*(each[ends <= len(cells.tail)] for each in rings))
        self._for_parts(rings, lambda part, found: add_arcs(*shared, part, self._unit, cells, found))
        self._reach[rings.head], self._used = rings.outer, self._used + int(sizes[: len(rings.head)].sum())
        return 2 * work

    def _for_parts(self, rings: Rings, call: Callable[[Rings, Found], None]) -> None:
        def for_part(low: int) -> None:
            call(Rings(*(each[low : low + _NODES_PER_CALL] for each in rings)), new_found(self._nodes.copy.shape[1]))

        in_parallel(for_part, range(0, len(rings.head), _NODES_PER_CALL))


@kernel
def _credit_arcs(cells: Cells, raised: IntArray, margin: float) -> None:
    """Uneven sites have no one average for a layer. So a node goes by its own raises, and those just before it."""
    usual = 0.0
    for node in range(len(raised)):
        usual += (raised[node] - usual) / _NODES_AVERAGED
        units, dearest = cells.units[cells.start[node] :], margin * max(usual, raised[node])
        count = max(cells.credited[node], min(_LEAST_CREDITED, cells.listed[node]))
        while count < cells.listed[node] and units[count] < dearest:
            count += 1
        cells.credited[node] = count
