"""The layered graph of one centre (Gouveia, Simonetti and Uchoa 2011), and reductions of it.

With the centre contracted to a root, a tree of depth ≤ H is a Steiner arborescence that reaches one copy of
every other vertex. Node `h * n + v` is the copy of `v` at depth h + 1, and node `H * n` the root.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.compiled import inner, kernel, signed, unsigned
from instances.arrays import FloatArray, IntArray
from instances.graph import Adjacency


class Layers(NamedTuple):
    """The arcs into a node are `start[node] <= a < start[node + 1]`. Their tails are one layer up."""

    n: int
    hops: int
    start: IntArray
    tail: IntArray
    cost: FloatArray
    reduced: FloatArray  # what is left of the cost under the present dual solution


def new_layers(n: int, hops: int, graph_arcs: int) -> Layers:
    most = n + (hops - 1) * graph_arcs
    return Layers(n, hops, np.zeros(hops * n + 2, np.uint32), np.empty(most, np.uint32), np.empty(most), np.empty(most))


def trimmed(layers: Layers) -> Layers:
    """A copy without the spare room."""
    arcs = layers.start[-1]
    return Layers(layers.n, layers.hops, layers.start.copy(), *(each[:arcs].copy() for each in layers[3:]))


def arc_heads(layers: Layers) -> IntArray:
    return np.repeat(np.arange(len(layers.start) - 1), np.diff(layers.start))


def chosen_arcs(layers: Layers, arcs: IntArray) -> Layers:
    """`arcs` is in ascending order."""
    start = np.searchsorted(arcs, layers.start).astype(np.uint32)
    return Layers(layers.n, layers.hops, start, *(each[arcs] for each in layers[3:]))


@kernel
def build_layers(graph: Adjacency, first: int, second: int, layers: Layers, direct: FloatArray) -> bool:
    """Around a centre of two vertices, or one given twice. False if some vertex is out of reach.

    An arc is left out if its head's link to the centre is no dearer: that link also makes the head less deep.
    """
    n, start, root = graph.n, layers.start, layers.hops * graph.n
    for v in range(n):
        direct[v] = np.inf
    for centre in (first, second):
        for arc in range(graph.start[centre], graph.start[centre + 1]):
            direct[head(graph, centre, arc)] = min(direct[head(graph, centre, arc)], graph.cost[arc])
    direct[first] = direct[second] = -np.inf
    arcs = 0
    for node in range(root):
        v, start[node] = node % n, arcs
        if node < n:
            if abs(direct[v]) < np.inf:
                layers.tail[arcs], layers.cost[arcs] = root, direct[v]
                arcs += 1
            continue
        for arc in range(graph.start[v], graph.start[v + 1]):
            tail = unsigned(node - v - n + graph.neighbour[unsigned(arc)])
            layers.tail[unsigned(arcs)], layers.cost[unsigned(arcs)] = tail, graph.cost[unsigned(arc)]
            arcs += (graph.cost[unsigned(arc)] < direct[v]) & (start[tail + 1] > start[tail])
    start[root] = start[root + 1] = arcs
    for v in range(n):  # noqa: SIM110 (Numba has no generator expressions)
        if v != first and v != second and not has_copy(layers, v):
            return False
    return True


@inner
def has_copy(layers: Layers, v: int) -> bool:
    found = False
    for node in range(v, layers.hops * layers.n, layers.n):
        found |= layers.start[node + 1] > layers.start[node]
    return found


@kernel
def drop_arcs(layers: Layers, room: float, distance: FloatArray) -> bool:
    """Drop each arc whose cheapest path from the root has a reduced cost of `room` or more.

    False if that cuts a vertex off, so that no tree is left. `distance` gets the reduced cost of reaching each node.
    """
    n, start, root = layers.n, layers.start, layers.hops * layers.n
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
