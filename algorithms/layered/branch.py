"""A part of the search for a better tree: some centres, some arcs, and prices that bound the trees made of them."""

import copy
from typing import NamedTuple

import numpy as np

from algorithms.kernels.compiled import kernel
from algorithms.layered.haggling import Core, haggle
from algorithms.layered.layers import Layers, arc_heads, chosen_arcs
from algorithms.layered.prices import Sets, charge
from algorithms.layered.separation import broken_sets
from instances.arrays import BoolArray, FloatArray, IntArray

_STIFFNESS, _CORE = 0.17, 0.04  # in mean edges of a tree
_IN_USE = 0.01
_STALL_STEPS, _STALL_SHARE = 5, 0.15
_DROPPED, _KEPT, _IN_CORE = range(3)


class Centres(NamedTuple):
    ends: IntArray  # the same vertex twice for an even bound
    paid: FloatArray  # the cost of the central edge
    lower: FloatArray  # the best bound so far on the trees around each
    use: FloatArray

    def chosen(self, which: BoolArray | IntArray | slice) -> "Centres":
        return Centres(*(np.ascontiguousarray(each[which]) for each in self))


class Branch:
    """Layer 0 has the ends of the centres. Only trees that cost less than the last `target` are kept in."""

    def __init__(self, layers: Layers, centres: Centres, sets: Sets) -> None:
        self.layers, self.centres, self.sets = layers, centres, sets
        self.use = np.zeros(len(layers.tail))
        self._entering: FloatArray | None = None
        self._best_by_step: list[float] = []

    @property
    def lower(self) -> float:
        return float(self.centres.lower.min(initial=np.inf))

    @property
    def size(self) -> int:
        """In bytes, roughly."""
        return 28 * len(self.use) + 4 * len(self.sets.nodes) + 28 * len(self.sets.price)

    def stalled(self, target: float) -> bool:
        """Whether its last steps have gained little of what is missing. A larger graph needs more of them."""
        best, steps = self._best_by_step[2:], max(_STALL_STEPS, self.layers.n**2 // 12_500)
        return len(best) > steps and best[-1] - best[-1 - steps] <= _STALL_SHARE * (target - best[-1])

    def tighten(self, target: float) -> None:
        """One step: see what the prices rule out, adjust them, and add the sets that the uses break."""
        n, unit = self.layers.n, max(target, 1.0) / self.layers.n
        # A price beyond the target is never needed, and a huge one would swamp the costs in rounding.
        np.minimum(self.sets.price, 2 * n * unit, out=self.sets.price)
        if not self._best_by_step and len(self.centres.use) == 1:
            self._drop_sets_with_the_centre()
        room = np.full(n, np.inf) if self._entering is None else self._entering[:n] + unit
        lower, least = charge(self.layers, self.sets, self.centres.ends, self.centres.paid, room)
        self.centres = self.centres._replace(lower=np.maximum(self.centres.lower, lower))
        self.centres, lower = self.centres.chosen(left := self.centres.lower < target), lower[left]
        if not len(lower):
            return
        self._best_by_step.append(max([float(lower.min()), *self._best_by_step[-1:]]))
        least = np.where(np.isfinite(least), least, 0.0)
        if self._entering is None:
            self._entering = np.append(least, lower.min() - self.sets.price.sum() - least.sum())
        arcs = self._reduce(lower, target, _CORE * unit + np.maximum(self._entering[:n] - least, 0))
        centres = np.flatnonzero((lower < lower.min() + 2 * _CORE * unit) | (self.centres.use > 0))
        small, (ends, paid, _, use) = chosen_arcs(self.layers, arcs), self.centres.chosen(centres)
        core = Core(*small[:4], ends, np.append(small.cost, paid), np.append(self.use[arcs], use))
        haggle(core, self.sets, self._entering, _STIFFNESS * unit)
        self.use[arcs], self.centres.use[centres] = np.split(core.use, [len(arcs)])
        self.sets = self.sets.chosen(self.sets.price > 0).joined(self._broken_sets())

    def _drop_sets_with_the_centre(self) -> None:
        """They served only to tell centres apart. Their price goes to the centres' equation."""
        seen = np.append(0, np.cumsum(np.isin(self.sets.nodes, self.centres.ends)))
        idle = seen[self.sets.last] > seen[self.sets.first]
        if self._entering is not None:
            self._entering[-1] += self.sets.price[idle].sum()
        self.sets = self.sets.chosen(~idle)

    def _reduce(self, lower: FloatArray, target: float, near: FloatArray) -> IntArray:
        """Drops the arcs that no tree below `target` has. Returns those in use, or with less than `near` left."""
        layers = self.layers
        reach, kind = np.full(len(layers.start) - 1, np.inf), np.empty(len(layers.tail), np.int8)
        np.minimum.at(reach, self.centres.ends.ravel(), np.repeat(lower, 2))
        _sort_out(layers, self.use, near, target, reach, kind)
        self.sets = self.sets.within(reach < np.inf)
        if not kind.all():
            self._keep(arcs := np.flatnonzero(kind != _DROPPED))
            kind = kind[arcs]
        return np.flatnonzero(kind == _IN_CORE)

    def _keep(self, arcs: IntArray) -> None:
        self.layers, self.use = chosen_arcs(self.layers, arcs), self.use[arcs]

    def _broken_sets(self) -> Sets:
        """Each centre is a node after the root, which feeds both its ends."""
        layers, arcs = self.layers, np.flatnonzero(self.use > _IN_USE)
        centres, root = self.centres.chosen(self.centres.use > 0), layers.n * layers.hops
        own = root + 1 + np.arange(len(centres.use))
        tails = np.concatenate([layers.tail[arcs], np.full(len(own), root), own, own])
        heads = np.concatenate([np.searchsorted(layers.start, arcs, "right") - 1, own, *centres.ends.T])
        use = np.append(self.use[arcs], np.tile(centres.use, 3))
        return broken_sets(layers.n, layers.hops, tails, heads, use, _IN_USE)

    def around_its_centre(self) -> Layers:
        """For a branch with one centre: its arcs, with the centre contracted to the root."""
        n, hops = self.layers.n, self.layers.hops - 1
        ends, tails = self.centres.ends[0], self.layers.tail
        usable = ~np.isin(arc_heads(self.layers) % n, ends) & ((tails >= n) | np.isin(tails, ends))
        layers = chosen_arcs(self.layers, np.flatnonzero(usable))
        tails = np.where(layers.tail < n, hops * n, layers.tail - n).astype(np.uint32)
        return layers._replace(hops=hops, start=layers.start[n:], tail=tails)

    def entered(self) -> FloatArray:
        """How much each vertex is used at each depth below the centre."""
        arcs, layers = np.flatnonzero(self.use), self.layers
        heads = np.searchsorted(layers.start, arcs, "right") - 1
        return np.bincount(heads, self.use[arcs], layers.n * layers.hops).astype(float).reshape(-1, layers.n)[1:]

    def split(self) -> "tuple[Branch, Branch] | None":
        """Two branches that share out its trees, the likelier first. None if neither centre nor depth is in doubt."""
        first, second = self._copy(), self._copy()
        if len(self.centres.paid) > 1:
            chosen = self._likeliest_centres()
            first.centres, second.centres = self.centres.chosen(chosen), self.centres.chosen(~chosen)
            return first, second
        n, above = self.layers.n, np.cumsum(self.entered(), axis=0)
        doubt = np.minimum(above, above[-1] - above)
        doubt[doubt < 2 * _IN_USE] = 0
        if not doubt.any():
            return None
        # A vertex near the centre carries many others.
        depth, v = np.unravel_index((doubt * 0.6 ** np.arange(len(doubt))[:, None]).argmax(), doubt.shape)
        heads = arc_heads(self.layers)
        other, high = heads % n != v, heads // n <= depth + 1
        first._keep(np.flatnonzero(other | high))
        second._keep(np.flatnonzero(other | ~high))
        return (first, second) if above[depth, v] > 0.5 else (second, first)

    def _likeliest_centres(self) -> BoolArray:
        """Those with the most used end, of the ends that they do not all share."""
        ends, _, lower, use = self.centres
        count = np.bincount(np.append(ends[:, 0], ends[ends[:, 0] != ends[:, 1], 1]), minlength=self.layers.n)
        weight = np.bincount(ends.ravel(), np.repeat(use + 1e-6 * (lower == lower.min()), 2), self.layers.n)
        return (ends == np.where((count > 0) & (count < len(use)), weight, -1).argmax()).any(axis=1)

    def _copy(self) -> "Branch":
        twin = copy.copy(self)
        twin.sets, twin.use = self.sets._replace(price=self.sets.price.copy()), self.use.copy()
        twin.centres, twin._entering = Centres(*map(np.copy, self.centres)), copy.copy(self._entering)
        twin._best_by_step = []
        return twin


@kernel
def _sort_out(
    layers: Layers, use: FloatArray, near: FloatArray, target: float, reach: FloatArray, kind: IntArray
) -> None:
    """`reach` bounds the trees through each node. `kind` gets what becomes of each arc."""
    for node in range(layers.n, layers.n * layers.hops):
        limit = near[node % layers.n]
        for arc in range(layers.start[node], layers.start[node + 1]):
            through = reach[layers.tail[arc]] + layers.reduced[arc]
            if through < target:
                kind[arc] = _IN_CORE if layers.reduced[arc] < limit or use[arc] > 0 else _KEPT
                reach[node] = min(reach[node], through)
            else:
                kind[arc] = _DROPPED
