"""The fusion of two trees: the cheapest tree in which each vertex has its parent and level from one or the other.

A vertex needs a parent of lower level. So if it takes its link from one tree, its parent may be forced to take its
level from that tree too. The best choice under such implications is a maximum closure, which one minimum cut finds.
Where two trees differ in many separate places, their fusion has the better version of each.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from algorithms.annealing.state import State, measure
from instances import Graph
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import loading_code

# SciPy's capacities have 32 bits. All savings together stay below the capacity of an implication.
_SAVING_BITS, _UNCUTTABLE = 27, 1 << 28


class LevelledTree(NamedTuple):
    """A forest that hangs from a centre at level 0, with each other vertex on a higher level than its parent."""

    parent: IntArray
    level: IntArray
    link: FloatArray  # the cost of the edge to the parent; one end of a central edge has the cost of that


def levelled_tree(graph: Graph | None, state: State) -> LevelledTree:
    """A copy of the present tree of an annealing, with its depths as levels. A fixed centre needs no `graph`."""
    measure(state)
    link, (first, second) = state.link.copy(), state.centre
    if graph and first != second:
        link[second] = graph.edge_costs([(first, second)])[0]
    return LevelledTree(state.parent.copy(), state.depth.copy(), link)


def fuse(base: LevelledTree, donor: LevelledTree) -> LevelledTree:
    """The cheapest mixture of two trees, to about 10⁻⁸ of the savings at each vertex. Ties go to the `base`."""
    saving = base.link - donor.link
    from_donor = _maximum_closure(saving, *_implications(base, donor)) if np.any(saving > 0) else False
    return LevelledTree(*(np.where(from_donor, new, old) for old, new in zip(base, donor, strict=True)))


def _implications(base: LevelledTree, donor: LevelledTree) -> tuple[IntArray, IntArray]:
    """Pairs of vertices: if the first follows the donor, so must the second."""
    needs_parent = np.flatnonzero((donor.parent >= 0) & (base.level[donor.parent] >= donor.level))
    loses_parent = np.flatnonzero((base.parent >= 0) & (donor.level[base.parent] >= base.level))
    centres = np.flatnonzero((base.parent < 0) | (donor.parent < 0))  # in a cycle, so that they go together
    return (
        np.concatenate([needs_parent, base.parent[loses_parent], centres]),
        np.concatenate([donor.parent[needs_parent], loses_parent, np.roll(centres, 1)]),
    )


def _maximum_closure(weight: FloatArray, tails: IntArray, heads: IntArray) -> BoolArray:
    """The smallest set of greatest weight that no arc leaves. Some weight must be positive."""
    sparse = _sparse()
    n, total = len(weight), math.fsum(weight[weight > 0].data)
    source, sink, gaining, losing = n, n + 1, np.flatnonzero(weight > 0), np.flatnonzero(weight < 0)
    units = np.rint(np.minimum(np.abs(weight), 2 * total) / total * (1 << _SAVING_BITS))
    tails = np.concatenate([tails, np.full(len(gaining), source), losing]).astype(np.int32)
    capacity = np.concatenate([np.full(len(heads), _UNCUTTABLE), units[gaining], units[losing]]).astype(np.int32)
    heads = np.concatenate([heads, gaining, np.full(len(losing), sink)]).astype(np.int32)
    network = sparse.csr_array((capacity, (tails, heads)), shape=(n + 2, n + 2))
    residual = network - sparse.csgraph.maximum_flow(network, source, sink).flow
    residual.eliminate_zeros()
    closure = np.zeros(n + 2, bool)
    closure[sparse.csgraph.breadth_first_order(residual, source, return_predecessors=False)] = True
    return closure[:n]


@cache
def _sparse() -> Any:
    """SciPy's package, which takes longer to import than a small graph takes to solve."""
    with loading_code:
        import scipy.sparse.csgraph
    return scipy.sparse
