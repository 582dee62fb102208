"""Directed cuts of a layered graph, and the Lagrangian bound that their multipliers give, whatever those are.

Each cut belongs to a vertex k: it is a set of nodes with all copies of k, which every tree must enter. The potential of
a node for k is the sum of the multipliers of k's cuts that hold it. The path from the centre to k has to climb to the
full potential. So an arc's reduced cost is its cost less its climb for every k. docs/explanation/prover.md has the
formulas.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from algorithms.layered.layers import LayeredGraph
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import kernel, signed, unsigned


class Cuts(NamedTuple):
    """Directed cuts with their multipliers.

    Cut k has the copies of `vertex[k]`, and `nodes[first[k]:last[k]]`. Nested cuts can share their nodes.
    """

    vertex: IntArray
    first: IntArray
    last: IntArray
    multiplier: FloatArray
    nodes: IntArray

    @classmethod
    def of_copies(cls, vertices: ArrayLike) -> "Cuts":
        """The cut of each vertex that holds its copies alone."""
        vertex = np.array(vertices, np.int32)
        places = np.zeros(len(vertex), np.int64)
        return cls(vertex, places, places, np.zeros(len(vertex)), np.empty(0, np.uint32))

    def chosen(self, which: BoolArray | IntArray | slice) -> "Cuts":
        """Some of the cuts."""
        return Cuts(self.vertex[which], self.first[which], self.last[which], self.multiplier[which], self.nodes)

    def joined(self, other: "Cuts") -> "Cuts":
        """These cuts, followed by others."""
        other = other._replace(first=other.first + len(self.nodes), last=other.last + len(self.nodes))
        return Cuts(*map(np.concatenate, zip(self, other, strict=True)))

    def within(self, alive: BoolArray) -> "Cuts":
        """The same cuts without the nodes that are not `alive`, and without storage that no cut refers to."""
        places, nodes = np.zeros(len(self.nodes) + 1, np.int64), np.empty_like(self.nodes)
        _keep_nodes(self, alive, places, nodes)
        return Cuts(self.vertex, places[self.first], places[self.last], self.multiplier, nodes[: places[-1]].copy())


@kernel
def _keep_nodes(cuts: Cuts, alive: BoolArray, places: IntArray, nodes: IntArray) -> None:
    """`places` first counts the cuts that begin and end at each place, and then says where each place has gone."""
    for k in range(len(cuts.multiplier)):
        places[cuts.first[k]] += 1
        places[cuts.last[k]] -= 1
    count = owners = 0
    for place in range(len(nodes)):
        owners, places[place], nodes[unsigned(count)] = owners + places[place], count, cuts.nodes[place]
        count += alive[cuts.nodes[place]] & (owners > 0)
    places[-1] = count


def potentials(layers: LayeredGraph, cuts: Cuts, depths: int) -> FloatArray:
    """The potentials of some cuts by owner, vertex and depth, for so many of the first depths."""
    table = np.zeros((layers.n, layers.n, depths))
    nodes = np.arange(layers.n * layers.depths)
    _add_multipliers(
        cuts, np.where(nodes < layers.n * depths, nodes % layers.n * depths + nodes // layers.n, -1), table
    )
    return table


@kernel
def _add_multipliers(cuts: Cuts, cell: IntArray, table: FloatArray) -> None:
    for k in range(len(cuts.multiplier)):
        own, multiplier = table[cuts.vertex[k]], cuts.multiplier[k]
        for depth in range(table.shape[2]):
            own[cuts.vertex[k], depth] += multiplier
        for place in range(cuts.first[k], cuts.last[k] if multiplier else 0):
            if cell[cuts.nodes[place]] >= 0:
                own.flat[cell[cuts.nodes[place]]] += multiplier


def lagrangian_bounds(
    layers: LayeredGraph, cuts: Cuts, ends: IntArray, centre_cost: FloatArray, room: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The Lagrangian bound on the trees around each centre, and each vertex's least reduced cost, which is part of it.

    Fills in `layers.reduced`, which is what an arc adds to the bound. No arc enters depth 0, and a node's arcs are in
    order of cost. To save time, arcs that are sure to keep their vertex's `room` get a reduced cost that is too low.
    """
    n, nodes = layers.n, layers.n * layers.depths + 1
    climbs, least, lower = np.empty((n, n)), np.empty(n), np.empty(len(centre_cost))
    order = np.argsort(cuts.vertex, kind="stable")
    near_end, touched = np.empty((2, nodes), np.int64)
    _charge_arcs(layers, cuts, order, room, np.zeros(nodes), np.zeros(nodes), near_end, touched, climbs)
    _subtract_least_entering(layers, least)
    _bound_centres(climbs, least, ends, centre_cost, lower)
    return lower, least


@kernel
def _charge_arcs(
    layers: LayeredGraph,
    cuts: Cuts,
    order: IntArray,
    room: FloatArray,
    potential: FloatArray,
    total: FloatArray,
    near_end: IntArray,
    touched: IntArray,
    climbs: FloatArray,
) -> None:
    """`climbs[c, v]` gets the rise in v's potential from c's copy in layer 0."""
    n, root = layers.n, layers.n * layers.depths
    for k in range(len(cuts.multiplier)):
        for place in range(cuts.first[k], cuts.last[k] if cuts.multiplier[k] else 0):
            total[cuts.nodes[unsigned(place)]] += cuts.multiplier[k]
        for node in range(cuts.vertex[k], root, n):
            total[node] += cuts.multiplier[k]
    for node in range(n, root):
        near_end[node], limit = layers.start[node], total[node] + room[node % n]
        for arc in range(layers.start[node], layers.start[node + 1]):
            near = layers.cost[arc] < limit
            layers.reduced[arc] = layers.cost[arc] - (0.0 if near else total[node])
            near_end[node] += near
    following = 0
    for v in range(n):
        count, full = 0, 0.0
        while following < len(order) and cuts.vertex[order[following]] == v:
            k, following = order[following], following + 1
            full += cuts.multiplier[k]
            for place in range(cuts.first[k], cuts.last[k] if cuts.multiplier[k] else 0):
                node = touched[count] = signed(cuts.nodes[unsigned(place)])
                count += potential[unsigned(node)] == 0
                potential[unsigned(node)] += cuts.multiplier[k]
        for node in range(v, root, n):
            touched[count], potential[node], count = node, full, count + 1
        for place in range(count):
            node = touched[place]
            for arc in range(layers.start[node], unsigned(near_end[node] if node >= n else 0)):
                layers.reduced[arc] -= max(potential[node] - potential[layers.tail[arc]], 0.0)
        for centre in range(n):
            climbs[centre, v] = full - potential[centre]
        for place in range(count):
            potential[touched[place]] = 0.0


@kernel
def _subtract_least_entering(layers: LayeredGraph, least: FloatArray) -> None:
    """A tree has one arc into each vertex but the centre, so the least reduced cost there is paid, of either sign."""
    n = layers.n
    for v in range(n):
        cheapest = np.inf
        for node in range(v + n, n * layers.depths, n):
            for arc in range(layers.start[node], layers.start[node + 1]):
                cheapest = min(cheapest, layers.reduced[arc])
        for node in range(v + n, n * layers.depths, n):
            for arc in range(layers.start[node], layers.start[node + 1]):
                layers.reduced[arc] -= cheapest
        least[v] = cheapest


@kernel
def _bound_centres(
    climbs: FloatArray, least: FloatArray, ends: IntArray, centre_cost: FloatArray, lower: FloatArray
) -> None:
    for centre in range(len(centre_cost)):
        first, second, total = ends[centre, 0], ends[centre, 1], centre_cost[centre]
        for v in range(len(least)):
            if v != first and v != second:
                total += min(climbs[first, unsigned(v)], climbs[second, unsigned(v)]) + least[unsigned(v)]
        lower[centre] = total
