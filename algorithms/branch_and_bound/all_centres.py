"""A lower bound for every centre of a diameter limit, from one dual ascent.

The root's arcs to the copies at depth 0 are too dear ever to be reached. A tree with the centre c has to enter each cut
that does not hold c's copy there. So the raises that a cut had before that copy joined it, summed over the vertices,
bound the trees around c. For a central edge a cut counts until either end has joined. A graph's root is the only
centre, so the arc to its copy is free, and a cut stops growing there.

The reduced cost of most arcs never comes near zero. So the dear arcs into a node are replaced by one from the root,
which is no dearer than any of them. That is a relaxation, and where such an arc is used up, the next ascent gets more
of the real ones.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.kernels.compiled import kernel, signed, unsigned
from algorithms.kernels.neighbours import Neighbours, sort_arcs
from algorithms.layered.ascent import OUTSIDE, Ascent, continue_ascent, new_ascent, raised_cuts, start_ascent
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph
from instances.arrays import FloatArray, IntArray

_FIRST_ARCS = 12  # into each node
_ARCS_PER_STEP, _LOOKS_PER_STEP = 4_000_000, 50  # a small graph gets so many looks at each arc
_MOST_ARCS = 20_000_000
_ROOM = 2.5  # a node's cap, in what the last ascent took off its arc from the root


class CentreBounds(NamedTuple):
    """A lower bound on the trees around each possible centre."""

    ends: IntArray  # as from `Subproblem.centres`, like `cost`
    cost: FloatArray
    lower: FloatArray
    cuts: Cuts  # of the last ascent

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return sum(array.nbytes for array in (*self[:3], *self.cuts))


def bound_all_centres(subproblem: Subproblem) -> Generator[None, None, CentreBounds | None]:
    """Bound every centre; None if the graph is too large. Publishes the least bound as it rises, and yields after each
    step.
    """
    n, depths = subproblem.graph.n, subproblem.depths
    lower, near = np.zeros(len(subproblem.centres()[1])), sort_arcs(subproblem.arcs, lambda: False)
    assert near is not None
    cap = np.tile(near.cost[np.minimum(near.start[:-1] + _FIRST_ARCS, near.start[1:] - 1)] + 1, (depths, 1))
    dearest, never = near.cost[near.start[1:] - 1], 1000 * n * (abs(subproblem.target) + 1 + subproblem.premium)
    cap[:2] = never  # the centre's own edges are the longest, and all stay
    if subproblem.root is not None:
        cap[0, subproblem.root] = 0.0
    cuts = None
    while layers := _lay_out(near, cap := np.where(cap > dearest, never, cap)):
        cuts = yield from _ascend_until_stuck(subproblem, layers, lower)
        from_root = layers.start[1:-1].reshape(depths, n)[2:] - 1
        taken = np.where(cap[2:] < never, layers.cost[from_root] - layers.reduced[from_root], 0.0)
        if lower.min() >= subproblem.target or not ((layers.reduced[from_root] <= 0) & (cap[2:] < never)).any():
            break
        cap[2:] = np.maximum(cap[2:], _ROOM * np.maximum(taken, np.quantile(taken, 0.9, axis=1, keepdims=True)))
    return None if cuts is None else CentreBounds(*subproblem.centres(), lower, cuts)


def all_arcs(subproblem: Subproblem) -> LayeredGraph:
    """The whole layered graph of a subproblem, with no arcs from the root."""
    n, depths = subproblem.graph.n, subproblem.depths
    near = sort_arcs(subproblem.arcs, lambda: False)
    assert near is not None
    above = np.arange(depths - 1, dtype=np.uint32)[:, None]
    arcs, cost = (depths - 1) * len(near.head), np.tile(near.cost, depths - 1)
    start = np.concatenate([np.zeros(n), (near.start[:-1] + above * len(near.head)).ravel(), [arcs, arcs]])
    return LayeredGraph(n, depths, start.astype(np.uint32), (near.head + above * n).ravel(), cost, np.empty(arcs))


def _lay_out(near: Neighbours, cap: FloatArray) -> LayeredGraph | None:
    """Each node gets the arcs that are cheaper than its `cap`, and last one from the root. None if too many."""
    depths, n = cap.shape
    start = np.zeros(depths * n + 2, np.uint32)
    if (arcs := _count_arcs(near, cap, start)) > _MOST_ARCS:
        return None
    layers = LayeredGraph(n, depths, start, np.empty(arcs, np.uint32), np.empty(arcs), np.empty(arcs))
    _fill_arcs(near, cap, layers)
    return layers


@kernel
def _count_arcs(near: Neighbours, cap: FloatArray, start: IntArray) -> int:
    arcs = 0
    for depth in range(cap.shape[0]):
        for v in range(cap.shape[1]):
            start[depth * cap.shape[1] + v], arc = arcs, signed(near.start[v])
            while depth and arc < near.start[v + 1] and near.cost[arc] < cap[depth, v]:
                arc += 1
            arcs += arc - signed(near.start[v]) + 1
    start[-2] = start[-1] = arcs
    return arcs


@kernel
def _fill_arcs(near: Neighbours, cap: FloatArray, layers: LayeredGraph) -> None:
    n = layers.n
    for node in range(layers.depths * n):
        v, first, last = node % n, signed(layers.start[node]), signed(layers.start[node + 1]) - 1
        for arc in range(first, last):
            own = near.start[v] + arc - first
            layers.tail[arc], layers.cost[arc] = node - v - n + near.head[own], near.cost[own]
        layers.tail[last], layers.cost[last] = layers.depths * n, cap[node // n, v]


def _ascend_until_stuck(subproblem: Subproblem, layers: LayeredGraph, lower: FloatArray) -> Generator[None, None, Cuts]:
    """Raises `lower`. The least bound can rise no more once its centre is in every cut that is still growing."""
    (ends, centre_cost), ascent, n = subproblem.centres(), new_ascent(layers), layers.n
    before, reached, total, steps = np.empty((n, n)), np.zeros(len(centre_cost)), 0.0, 0
    work = float(min(_ARCS_PER_STEP, _LOOKS_PER_STEP * len(layers.tail)))
    start_ascent(layers, ascent)
    while True:
        # Looking at all the centres takes a while, so it is done less often as the ascent goes on.
        for _ in range(1 + steps // 8 + int(len(centre_cost) * n / work)):
            total, steps = continue_ascent(layers, ascent, total, math.inf, work, 0.0), steps + 1
            yield
        _raises_before(ascent, before)
        weakest = _bound_centres(before, ends, centre_cost, reached)
        np.maximum(lower, reached, out=lower)
        subproblem.publish(lower.min())
        growing = np.isfinite(ascent.queue.key[:n])
        if lower.min() >= subproblem.target or (ascent.joined[growing][:, ends[weakest]] < OUTSIDE).any(axis=1).all():
            return raised_cuts(layers, ascent)


@kernel
def _raises_before(ascent: Ascent, before: FloatArray) -> None:
    """`before[c, v]` is the sum of the raises of v's cut before c's copy in layer 0 joined it."""
    for v in range(len(before)):
        for centre in range(len(before)):
            before[centre, v] = ascent.raised[v, min(ascent.joined[v, centre], ascent.raises[v])]


@kernel
def _bound_centres(before: FloatArray, ends: IntArray, centre_cost: FloatArray, reached: FloatArray) -> int:
    """Returns the centre with the least bound. A bound only rises, so one that is well above that is passed over."""
    weakest, least = signed(0), np.inf
    for centre in range(len(centre_cost)):
        if reached[centre] < 1.02 * least or least < 0:
            first, second, total = before[ends[centre, 0]], before[ends[centre, 1]], centre_cost[centre]
            for v in range(len(first)):
                total += min(first[unsigned(v)], second[unsigned(v)])
            reached[centre] = total
            if total < least:
                weakest, least = centre, total
    return weakest
