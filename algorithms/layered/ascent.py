"""The dual ascent of Wong (1984) around one centre, on the arcs that a search has left, and without rounding.

Each vertex has a set of nodes that holds its copies but not the root, so that every tree enters it. A step raises the
dual value of one set's cut by the least reduced cost of the arcs into it, and adds the tails of the arcs that thus
reach zero. The sum of the raises is a lower bound.

The smallest set is raised first, not the smallest cut as is usual. On these graphs a large set can have a small cut,
and raising it early uses up the arcs that the small sets need. For loose limits that loses a quarter of the bound,
where this order nearly always reaches the value of the LP.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.tournament import Tournament, clear, new_tournament, set_key
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph, has_copy
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned

OUTSIDE = 2**30
# A cut keeps its turn until it is this much larger than the next, since taking up a cut means finding its cut anew.
_PATIENCE = 1.15


class Ascent(NamedTuple):
    """The working memory of a dual ascent. `raised_cuts` turns it into `Cuts`.

    A vertex's cut holds its copies and the nodes that reach them over arcs of zero reduced cost.

    Every tree enters that cut, so the arcs into it form a cut. Sets only grow: vertex v's k-th cut, for k <
    `raises[v]`, is that of the nodes with `joined[v, node] <= k`. `raised[v, k]` is the sum of its first k raises.
    """

    joined: IntArray
    members: IntArray
    size: IntArray
    raises: IntArray
    raised: FloatArray
    cut: IntArray
    queue: Tournament


def new_ascent(layers: LayeredGraph) -> Ascent:
    """The memory for an ascent on a layered graph."""
    n, nodes = layers.n, layers.n * layers.depths + 1
    return Ascent(
        np.empty((n, nodes), np.int32),
        np.empty((n, nodes), np.uint32),
        np.empty(n, np.int64),
        np.empty(n, np.int64),
        np.empty((n, nodes + 1)),
        np.empty(len(layers.tail) + 1, np.uint32),
        new_tournament(n),
    )


def ascend(layers: LayeredGraph, ascent: Ascent, target: float, work: float, cut_weight: float) -> float:
    """A lower bound on every tree, with `layers.reduced` to match. Stops at `target`, or after `work` arcs.

    A cut's turn goes by its nodes plus `cut_weight` times its cut's arcs. Each weight gives another dual solution.
    """
    _start_ascent(layers, ascent)
    return _raise_cuts(layers, ascent, target, work, cut_weight)


def raised_cuts(layers: LayeredGraph, ascent: Ascent) -> Cuts:
    """The cuts of an ascent, with their raises as multipliers.

    The cut of a vertex's copies alone is left out, since its multiplier is implied.
    """
    owner, place = np.nonzero(
        np.arange(ascent.members.shape[1] - layers.depths) < (ascent.size - layers.depths)[:, None]
    )
    nodes = ascent.members[owner, place + layers.depths]
    vertex, k = np.nonzero(np.arange(ascent.raises.max()) < ascent.raises[:, None])
    first = np.searchsorted(owner, vertex)
    last = np.searchsorted(owner * OUTSIDE + ascent.joined[owner, nodes], vertex * OUTSIDE + k, "right")
    multiplier = ascent.raised[vertex, k + 1] - ascent.raised[vertex, k]
    return Cuts(vertex.astype(np.int32), first, last, multiplier, nodes).chosen(last > first)


@kernel
def _start_ascent(layers: LayeredGraph, ascent: Ascent) -> None:
    """Reset the reduced costs, and give each vertex the set of its copies."""
    n, root = layers.n, layers.depths * layers.n
    for arc in range(layers.start[root]):
        layers.reduced[arc] = layers.cost[arc]
    clear(ascent.queue)
    for v in range(n):
        ascent.raises[v], ascent.size[v], ascent.raised[v, 0] = 0, layers.depths, 0.0
        for node in range(root + 1):
            ascent.joined[v, node] = OUTSIDE
        for depth in range(layers.depths):
            ascent.joined[v, depth * n + v], ascent.members[v, depth] = 0, depth * n + v
        if has_copy(layers, v):
            set_key(ascent.queue, v, 0.0)


@kernel
def _raise_cuts(layers: LayeredGraph, ascent: Ascent, target: float, work: float, cut_weight: float) -> float:
    root, bound = layers.depths * layers.n, 0.0
    while bound < target and work > 0:
        v = signed(ascent.queue.winner[1])
        if ascent.queue.key[v] == np.inf:
            break
        set_key(ascent.queue, v, np.inf)
        rival = _PATIENCE * ascent.queue.key[ascent.queue.winner[1]]
        joined, members, size = ascent.joined[v], ascent.members[v], ascent.size[v]
        scanned = count = signed(0)
        while True:
            size, count, least, steps = _grow_cut(
                layers, joined, members, ascent.raises[v], scanned, size, ascent.cut, count
            )
            scanned, work = size, work - steps
            if joined[root] < OUTSIDE:
                break
            key = size + cut_weight * count
            if key <= rival:
                bound += least
                ascent.raises[v] += 1
                ascent.raised[v, ascent.raises[v]] = ascent.raised[v, ascent.raises[v] - 1] + least
                size = _lower_cut(layers, joined, members, ascent.raises[v], size, ascent.cut, count, least)
                key = size + cut_weight * count
            if key > rival or bound >= target:
                set_key(ascent.queue, v, key)
                break
        ascent.size[v] = size
    return bound


@inner
def _grow_cut(
    layers: LayeredGraph,
    joined: IntArray,
    members: IntArray,
    stamp: int,
    scanned: int,
    size: int,
    cut: IntArray,
    count: int,
) -> tuple[int, int, float, int]:
    """Close the cut under zero arcs, and bring `cut[:count]` up to date with the members from `scanned` on.

    Returns the cut's size, the cut's size, its least reduced cost and the arcs looked at.
    """
    root = layers.depths * layers.n
    while scanned < size and joined[root] == OUTSIDE:
        node, scanned = members[scanned], scanned + 1
        for arc in range(layers.start[node], layers.start[node + 1]):
            tail = layers.tail[arc]
            outside, cut[unsigned(count)] = joined[tail] == OUTSIDE, arc
            count += outside
            if outside & (layers.reduced[arc] <= 0):
                joined[tail], members[size] = stamp, tail
                size += 1
    kept, least = 0, np.inf
    for place in range(count):
        arc = cut[unsigned(kept)] = cut[place]
        kept += joined[layers.tail[arc]] == OUTSIDE
    for place in range(kept):
        least = min(least, layers.reduced[cut[place]])
    return size, kept, least, 2 * count + 20


@inner
def _lower_cut(
    layers: LayeredGraph,
    joined: IntArray,
    members: IntArray,
    stamp: int,
    size: int,
    cut: IntArray,
    count: int,
    by: float,
) -> int:
    """Tails of arcs that reach zero join the cut. Returns its size."""
    for place in range(count):
        arc = cut[place]
        layers.reduced[arc] -= by
        if layers.reduced[arc] <= 0 and joined[layers.tail[arc]] == OUTSIDE:
            joined[layers.tail[arc]], members[size] = stamp, layers.tail[arc]
            size += 1
    return size
