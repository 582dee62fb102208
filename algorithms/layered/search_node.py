"""A node of the search tree: some centres, some arcs, and multipliers that bound the trees made of them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from algorithms.layered.augmented_lagrangian import Core, update_multipliers
from algorithms.layered.cuts import Cuts, lagrangian_bounds
from algorithms.layered.degrees import DegreeRows
from algorithms.layered.layers import LayeredGraph, arc_heads, chosen_arcs
from algorithms.layered.separation import violated_cuts
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import kernel

_PENALTY, _RISE, _CORE = 0.15, 0.4, 0.04  # in mean edges of a tree
_SHORTFALL = 0.005
# Added to every primal value in turn. It favours cuts with few arcs into them, whose multipliers can rise far.
_CREEP = (5e-4, 5e-5)
# Separation takes most of a step on a large graph, and neighbours find much the same cuts. So the vertices take turns.
_VERTICES_PER_PART, _MOST_PARTS = 60, 4
_STALL_STEPS, _STALL_SHARE, _SIZE_OF_A_STEP = 5, 0.2, 200
_WORTH_WRITING = 0.5  # a step that leaves less than this share of the arcs, or of the centres


class Centres(NamedTuple):
    """The centres that a search node still allows."""

    ends: IntArray  # the same vertex twice for an even limit
    centre_cost: FloatArray  # the cost of the central edge
    lower: FloatArray  # the best bound so far on the trees around each
    primal: FloatArray

    def chosen(self, which: BoolArray | IntArray | slice) -> "Centres":
        """Some of the centres."""
        return Centres(*(np.ascontiguousarray(each[which]) for each in self))


class CertificateWriter(Protocol):
    """The writer of a certificate. With one, a node eliminates only what the recorded multipliers justify."""

    def rounded(
        self, layers: LayeredGraph, cuts: Cuts, degrees: DegreeRows | None, error: float
    ) -> tuple[Cuts, DegreeRows | None]:
        """The same rows with multipliers that it can write, and that change a bound by about `error`."""

    def write(self, left: LayeredGraph, cuts: Cuts, degrees: DegreeRows | None) -> None:
        """Record the multipliers that it last rounded, and the arcs that they leave."""

    def split(self, vertices: IntArray, depth: int) -> None:
        """Record a `Split`."""

    def take(self) -> bytes:
        """The records that it has written since the last call."""


class _Evaluation(NamedTuple):
    """The Lagrangian bounds of some multipliers, and what they eliminate."""

    lower: FloatArray  # by centre
    least: FloatArray  # by vertex: the multiplier of entering it
    reach: FloatArray  # by node: a bound on the trees through it
    kept: BoolArray  # by arc
    in_core: BoolArray


class SearchNode:
    """A node of the branch-and-bound. It holds its part of the trees that cost less than the last `target`."""

    def __init__(self, layers: LayeredGraph, centres: Centres, cuts: Cuts, degrees: DegreeRows | None = None) -> None:
        self.layers, self.centres, self.cuts, self.degrees = layers, centres, cuts, degrees
        self.primal = np.zeros(len(layers.tail))
        self._entering = np.empty(0)
        self._lower_by_step: list[float] = []

    def arrays(self) -> list[np.ndarray]:
        """The arrays that hold all its state, for `from_arrays`."""
        own = self.primal, self._entering, np.array(self._lower_by_step)
        return [np.array(self.layers[:2]), *self.layers[2:5], *self.centres, *self.cuts, *own, *(self.degrees or ())]

    @classmethod
    def from_arrays(cls, arrays: Sequence[np.ndarray]) -> "SearchNode":
        """The node that gave these `arrays`."""
        shape, start, tail, cost, *rest = arrays
        layers = LayeredGraph(int(shape[0]), int(shape[1]), start, tail, cost, np.empty_like(cost))
        node = cls(layers, Centres(*rest[:4]), Cuts(*rest[4:9]), DegreeRows(*rest[12:]) if rest[12:] else None)
        node.primal, node._entering, node._lower_by_step = rest[9], rest[10], list(rest[11])
        return node

    def part(self, centres: BoolArray | slice, arcs: BoolArray | None = None) -> "SearchNode":
        """A child with some of its centres or arcs, and the same multipliers."""
        part = SearchNode(self.layers, Centres(*map(np.copy, self.centres.chosen(centres))), self.cuts)
        part.cuts, part.primal = self.cuts._replace(multiplier=self.cuts.multiplier.copy()), self.primal.copy()
        part._entering = self._entering.copy()
        part.degrees = self.degrees and self.degrees._replace(multiplier=self.degrees.multiplier.copy())
        if arcs is not None:
            part._keep(np.flatnonzero(arcs))
        return part

    @property
    def lower(self) -> float:
        """The lower bound on its trees, in scaled costs."""
        return float(self.centres.lower.min(initial=np.inf))

    @property
    def nbytes(self) -> int:
        """The memory that it takes, roughly."""
        return 28 * len(self.primal) + 4 * len(self.cuts.nodes) + 28 * len(self.cuts.multiplier)

    def stalled(self, target: float) -> bool:
        """Whether its last steps have gained little of what is missing. A larger graph needs more of them."""
        best = np.maximum.accumulate(self._lower_by_step[2:])
        steps = max(_STALL_STEPS, self.layers.n**2 // _SIZE_OF_A_STEP**2)
        return len(best) > steps and best[-1] - best[-1 - steps] <= _STALL_SHARE * (target - best[-1])

    def tighten(self, target: float, writer: CertificateWriter | None = None) -> None:
        """Take one step: eliminate what the multipliers rule out, update them, and add the violated cuts."""
        n, unit, first = self.layers.n, self._unit(target), not len(self._entering)
        if not self._lower_by_step and len(self.centres.primal):
            self._begin(target, writer)
        if not len(self.centres.primal):
            return
        evaluation = self._evaluate(self.cuts, self.degrees, target, None if first else self._entering[:n] + unit)
        left = min(np.mean(evaluation.lower < target), np.count_nonzero(evaluation.kept) / max(1, len(evaluation.kept)))
        if first or not writer or left < _WORTH_WRITING:
            evaluation = self._eliminate(self.cuts, self.degrees, evaluation, target, writer)
        lower = evaluation.lower
        if not len(lower):
            return
        self._lower_by_step.append(float(lower.min()))
        if first:
            self._entering = np.append(
                evaluation.least, lower.min() - self.cuts.multiplier.sum() - evaluation.least.sum()
            )
        arcs = np.flatnonzero(evaluation.in_core)
        centres = np.flatnonzero((lower < lower.min() + 2 * _CORE * unit) | (self.centres.primal > 0))
        small, (ends, centre_cost, _, primal) = chosen_arcs(self.layers, arcs), self.centres.chosen(centres)
        core = Core(*small[:4], ends, np.append(small.cost, centre_cost), np.append(self.primal[arcs], primal))
        update_multipliers(core, self.cuts, self.degrees, self._entering, _PENALTY * unit, _RISE * unit)
        self.primal[arcs], self.centres.primal[centres] = np.split(core.primal, [len(arcs)])
        self.cuts = self.cuts.chosen(self.cuts.multiplier > 0).joined(self._violated_cuts(small, self.primal[arcs]))

    def reduce(
        self, cuts: Cuts, target: float, writer: CertificateWriter | None, degrees: DegreeRows | None = None
    ) -> None:
        """Drop what the multipliers of these cuts rule out, with its own `degrees` or others, and raise the bounds."""
        degrees = degrees or self.degrees
        evaluation = self._evaluate(cuts, degrees, target)
        if evaluation.lower.min() > self.lower or np.count_nonzero(evaluation.kept) < 0.95 * len(evaluation.kept):
            self._eliminate(cuts, degrees, evaluation, target, writer)

    def _begin(self, target: float, writer: CertificateWriter | None) -> None:
        if writer:
            # Arcs that a split has cut off would spoil every bound, so they cannot wait for a step worth writing.
            no_cuts = Cuts.of_copies([])
            self._eliminate(no_cuts, None, self._evaluate(no_cuts, None, target), target, writer)
        if len(self.centres.primal) == 1:
            self._drop_cuts_with_the_centre()

    def _unit(self, target: float) -> float:
        return max(target, 1.0) / self.layers.n

    def _evaluate(
        self, cuts: Cuts, degrees: DegreeRows | None, target: float, room: FloatArray | None = None
    ) -> _Evaluation:
        """Exactly, unless there is a `room` for `lagrangian_bounds`."""
        layers, n, unit = self.layers, self.layers.n, self._unit(target)
        # A multiplier beyond the target is never needed, and a huge one would swamp the costs in rounding.
        ends, centre_cost = self.centres[:2]
        most = 2 * (n * unit - centre_cost.min(initial=0.0))
        np.minimum(cuts.multiplier, most, out=cuts.multiplier)
        if degrees:  # the shifted costs are not in order, so no room applies
            np.minimum(degrees.multiplier, most, out=degrees.multiplier)
            layers, room = layers._replace(cost=degrees.arc_costs(layers)), None
            centre_cost = degrees.centre_costs(ends, centre_cost)
        lower, least = lagrangian_bounds(layers, cuts, ends, centre_cost, np.full(n, np.inf) if room is None else room)
        least = np.where(np.isfinite(least), least, 0.0)
        near = _CORE * unit + np.maximum((self._entering[:n] if len(self._entering) else least) - least, 0)
        reach, (kept, in_core) = np.full(len(layers.start) - 1, np.inf), np.empty((2, len(layers.tail)), np.bool_)
        left = np.maximum(lower, self.centres.lower) < target
        np.minimum.at(reach, self.centres.ends[left].ravel(), np.repeat(lower[left], 2))
        _sort_out(layers, self.primal, near, target, reach, kept, in_core)
        return _Evaluation(lower, least, reach, kept, in_core)

    def _eliminate(
        self,
        cuts: Cuts,
        degrees: DegreeRows | None,
        evaluation: _Evaluation,
        target: float,
        writer: CertificateWriter | None,
    ) -> _Evaluation:
        """Eliminate what an evaluation rules out. Returns the evaluation of what is left."""
        if writer:
            error = min(abs(target - evaluation.lower.min()), target / 100) / 16
            cuts, degrees = writer.rounded(self.layers, cuts, degrees, error)
            evaluation = self._evaluate(cuts, degrees, target)
        self.centres = self.centres._replace(lower=np.maximum(self.centres.lower, evaluation.lower))
        left = self.centres.lower < target
        self.centres = self.centres.chosen(left)
        self.cuts = self.cuts.within(evaluation.reach < np.inf)
        arcs = np.flatnonzero(evaluation.kept)
        self._keep(arcs)
        if writer:
            writer.write(self.layers, cuts, degrees)
        return evaluation._replace(
            lower=evaluation.lower[left], kept=evaluation.kept[arcs], in_core=evaluation.in_core[arcs]
        )

    def _drop_cuts_with_the_centre(self) -> None:
        """They served only to tell centres apart. Their multiplier goes to the centres' equation."""
        seen = np.append(0, np.cumsum(np.isin(self.cuts.nodes, self.centres.ends)))
        idle = seen[self.cuts.last] > seen[self.cuts.first]
        self._entering[-1:] += self.cuts.multiplier[idle].sum()
        self.cuts = self.cuts.chosen(~idle)

    def _keep(self, arcs: IntArray) -> None:
        if len(arcs) < len(self.primal):
            self.layers, self.primal = chosen_arcs(self.layers, arcs), self.primal[arcs]

    def _violated_cuts(self, core: LayeredGraph, primal: FloatArray) -> Cuts:
        """Each centre is a node after the root, which feeds both its ends."""
        centres, root = self.centres.chosen(self.centres.primal > 0), core.n * core.depths
        own = root + 1 + np.arange(len(centres.primal))
        tails = np.concatenate([core.tail, np.full(len(own), root), own, own])
        heads = np.concatenate([arc_heads(core), own, *centres.ends.T])
        parts = min(max(core.n // _VERTICES_PER_PART, 1), _MOST_PARTS)
        turn, part = divmod(len(self._lower_by_step), parts)
        primal = np.append(primal + _CREEP[(turn + part) % len(_CREEP)], np.tile(centres.primal, 3))
        return violated_cuts(core.n, core.depths, tails, heads, primal, _SHORTFALL, np.arange(part, core.n, parts))

    def entered(self) -> FloatArray:
        """The primal value of each vertex at each depth below the centre. It is 0 only where the vertex has no arc."""
        nodes = self.layers.n * self.layers.depths
        return (
            np.bincount(arc_heads(self.layers), self.primal + 1e-12, nodes).astype(float).reshape(-1, self.layers.n)[1:]
        )


@kernel
def _sort_out(
    layers: LayeredGraph,
    primal: FloatArray,
    near: FloatArray,
    target: float,
    reach: FloatArray,
    kept: BoolArray,
    core: BoolArray,
) -> None:
    """`reach` bounds the trees through each node. Fills in which arcs are `kept`, and which are in the `core`."""
    for node in range(layers.n, layers.n * layers.depths):
        limit = near[node % layers.n]
        for arc in range(layers.start[node], layers.start[node + 1]):
            through = reach[layers.tail[arc]] + layers.reduced[arc]
            kept[arc], core[arc] = through < target, (layers.reduced[arc] < limit) | (primal[arc] > 0)
            if through < target:
                reach[node] = min(reach[node], through)
