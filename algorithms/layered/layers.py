"""The layered graph of Gouveia, Simonetti and Uchoa (2011), and reductions of it.

A tree within a diameter limit D hangs from a centre, with every vertex at a depth of at most H = ⌊D/2⌋. The layered
graph has a copy of each of the n vertices at each depth from 0 to H, and an arc for each edge from one depth to the
next. Such a tree is then a Steiner arborescence that reaches one copy of every vertex.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import edge_cost
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency


class LayeredGraph(NamedTuple):
    """A layered graph, with its arcs by head: those into a node are `start[node] <= a < start[node + 1]`.

    Node `d * n + v` is the copy of vertex `v` at depth d, so a tree's centre is at depth 0. Node `depths * n` is an
    artificial root. An arc's tail is a copy at the depth before its head's, or the root.
    """

    n: int
    depths: int  # H + 1
    start: IntArray
    tail: IntArray
    cost: FloatArray
    reduced: FloatArray  # what is left of the cost under the present dual solution


def new_layers(n: int, depths: int, graph_arcs: int) -> LayeredGraph:
    """An empty layered graph, with room for a graph of so many arcs."""
    most = n + (depths - 2) * graph_arcs
    return LayeredGraph(
        n, depths, np.zeros(depths * n + 2, np.uint32), np.empty(most, np.uint32), np.empty(most), np.empty(most)
    )


def trimmed(layers: LayeredGraph) -> LayeredGraph:
    """A copy of a layered graph without the spare room."""
    arcs = layers.start[-1]
    return LayeredGraph(layers.n, layers.depths, layers.start.copy(), *(each[:arcs].copy() for each in layers[3:]))


def arc_heads(layers: LayeredGraph) -> IntArray:
    """The node that each arc enters."""
    return np.repeat(np.arange(len(layers.start) - 1), np.diff(layers.start))


def chosen_arcs(layers: LayeredGraph, arcs: IntArray) -> LayeredGraph:
    """The layered graph with only some of its arcs, whose numbers are in ascending order."""
    start = np.searchsorted(arcs, layers.start).astype(np.uint32)
    return LayeredGraph(layers.n, layers.depths, start, *(each[arcs] for each in layers[3:]))


@kernel
def build_layers(graph: Adjacency, first: int, second: int, layers: LayeredGraph, direct: FloatArray) -> bool:
    """Fill in the arcs around one centre: two vertices, or one given twice. False if some vertex is out of reach.

    An arc is left out if its head's link to the centre is no dearer: that link also makes the head less deep. A row
    of `graph` has the costs of the arcs into its vertex.
    """
    n, start, root = graph.n, layers.start, layers.depths * graph.n
    for v in range(n):
        direct[v] = min(edge_cost(graph, v, first), edge_cost(graph, v, second))
    direct[first] = direct[second] = -np.inf
    arcs = 0
    for node in range(root):
        v, start[node] = node % n, arcs
        if node < n and direct[v] == -np.inf:
            layers.tail[arcs], layers.cost[arcs] = root, 0.0
            arcs += 1
        elif n <= node < 2 * n and abs(direct[v]) < np.inf:
            layers.tail[arcs] = first if edge_cost(graph, v, first) == direct[v] else second
            layers.cost[arcs] = direct[v]
            arcs += 1
        if node < 2 * n:
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            tail = unsigned(node - v - n + graph.neighbour[unsigned(arc)])
            layers.tail[unsigned(arcs)], layers.cost[unsigned(arcs)] = tail, graph.cost[unsigned(arc)]
            arcs += (graph.cost[unsigned(arc)] < direct[v]) & (start[tail + 1] > start[tail])
    start[root] = start[root + 1] = arcs
    for v in range(n):  # noqa: SIM110 (Numba has no generator expressions)
        if not has_copy(layers, v):
            return False
    return True


@inner
def has_copy(layers: LayeredGraph, v: int) -> bool:
    """Whether any arc enters a copy of a vertex."""
    found = False
    for node in range(v, layers.depths * layers.n, layers.n):
        found |= layers.start[node + 1] > layers.start[node]
    return found


@kernel
def drop_arcs(layers: LayeredGraph, room: float, distance: FloatArray) -> bool:
    """Drop each arc whose cheapest path from the root has a reduced cost of `room` or more.

    False if that cuts a vertex off, so that no tree is left. `distance` gets the reduced cost of reaching each node.
    """
    n, start, root = layers.n, layers.start, layers.depths * layers.n
    missing = 0
    for v in range(n):
        missing -= not has_copy(layers, v)
    distance[root], kept = 0.0, 0
    for node in range(root):
        first, start[node], least = signed(start[node]), kept, np.inf
        for arc in range(first, signed(start[node + 1])):
            reach = distance[layers.tail[arc]] + layers.reduced[arc]
            if reach < room:
                layers.tail[kept], layers.cost[kept] = layers.tail[arc], layers.cost[arc]
                layers.reduced[kept], kept, least = layers.reduced[arc], kept + 1, min(least, reach)
        distance[node] = least
    start[root] = start[root + 1] = kept
    for v in range(n):
        missing += not has_copy(layers, v)
    return missing == 0
