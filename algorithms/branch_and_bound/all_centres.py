"""The start of a limit's search: a lower bound for every centre, and the first multipliers, from one dual ascent."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.dual_ascent.ascent import PathAscent, Thoroughness, dual_of_vertices
from algorithms.dual_ascent.centres import Candidates, new_top_layer
from algorithms.dual_ascent.farthest_points import farthest_points
from algorithms.dual_ascent.grades import GRADES
from algorithms.dual_ascent.raises import Dual
from algorithms.dual_ascent.sorted_arcs import sorted_arcs
from algorithms.kernels.neighbours import sort_arcs
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph
from instances.arrays import FloatArray, IntArray

SMALL_SIZE = 100_000  # arcs; up to here the root gives ascents of their own to the centres that are left
_MOST_KEPT_POTENTIALS = 250_000  # a megabyte; more are turned into cuts at once, which take less room
_SMALL_THOROUGHNESS = Thoroughness(overlap=1000, growth=1.3, margin=1e4)  # all vertices and all arcs


class CentreBounds(NamedTuple):
    """A lower bound on the trees around each possible centre."""

    ends: IntArray  # as from `Subproblem.centres`, like `cost`
    cost: FloatArray
    lower: FloatArray
    dual: Cuts | Dual  # the ascent's solution. A small subproblem often needs no cuts, so they are not made yet.

    @property
    def cuts(self) -> Cuts:
        """The cuts that the ascent has raised."""
        return self.dual if isinstance(self.dual, Cuts) else _raised_cuts(self.dual)

    @property
    def nbytes(self) -> int:
        """The memory that it takes, roughly."""
        arrays = self.dual if isinstance(self.dual, Cuts) else (self.dual.potential, self.dual.costs.stored)
        return sum(array.nbytes for array in (*self[:3], *arrays))


def bound_all_centres(subproblem: Subproblem, *, ranks: bool = True) -> Generator[None, None, CentreBounds]:
    """Bound every centre. Publishes the least bound as it rises, and yields after each step.

    If it `ranks` them, more centres are ruled out at once. But it leaves more cuts, which slow the steps on a node.
    """
    n, (ends, cost) = subproblem.graph.n, subproblem.centres()
    *_, arcs = sorted_arcs(subproblem.arcs, shift=0.0)
    assert arcs
    arcs = arcs.for_trees_up_to(subproblem.target - min(cost.min(), 0.0) + 1)
    units = np.floor(cost / arcs.unit).astype(np.int64)
    candidates = Candidates(ends.astype(np.int64), units, units.copy())
    top = new_top_layer(arcs, np.arange(n))
    ascent = PathAscent(dual_of_vertices(arcs, subproblem.depths, top, keeps_potentials=True), candidates, ranks=ranks)
    thoroughness = _SMALL_THOROUGHNESS if subproblem.size <= SMALL_SIZE else GRADES[-1].thoroughness
    for _ in ascent.run(farthest_points(subproblem.arcs, n).order, thoroughness, subproblem.target / arcs.unit):
        subproblem.publish(ascent.lower * arcs.unit)
        yield
    dual = ascent.dual if ascent.dual.potential.size <= _MOST_KEPT_POTENTIALS else _raised_cuts(ascent.dual)
    return CentreBounds(ends, cost, candidates.lower * arcs.unit, dual)


def _raised_cuts(dual: Dual) -> Cuts:
    """The cuts of an ascent, which are the level sets of each vertex's potential.

    The cut of a vertex's copies alone is left out, since its multiplier is implied.
    """
    n, potential = dual.arcs.graph.n, dual.potential
    potential[:, :n] = potential[:, n : 2 * n].diagonal()[:, None] - dual.top.before
    owner, nodes = np.nonzero(potential)
    is_other = nodes % n != owner
    owner, nodes = owner[is_other], nodes[is_other]
    order = np.lexsort((-potential[owner, nodes], owner))
    owner, nodes = owner[order], nodes[order]
    level = potential[owner, nodes]
    drop = level - np.append(level[1:] * (owner[1:] == owner[:-1]), 0)
    last = np.flatnonzero(drop)
    first, multiplier = np.searchsorted(owner, owner[last]), drop[last] * dual.arcs.unit
    return Cuts(owner[last].astype(np.int32), first, last + 1, multiplier, nodes.astype(np.uint32))


def all_arcs(subproblem: Subproblem) -> LayeredGraph:
    """The whole layered graph of a subproblem, with no arcs from the root."""
    n, depths = subproblem.graph.n, subproblem.depths
    near = sort_arcs(subproblem.arcs, lambda: False)
    assert near is not None
    above = np.arange(depths - 1, dtype=np.uint32)[:, None]
    arcs, cost = (depths - 1) * len(near.head), np.tile(near.cost, depths - 1)
    start = np.concatenate([np.zeros(n), (near.start[:-1] + above * len(near.head)).ravel(), [arcs, arcs]])
    return LayeredGraph(n, depths, start.astype(np.uint32), (near.head + above * n).ravel(), cost, np.empty(arcs))
