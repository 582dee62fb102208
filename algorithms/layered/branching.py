"""The branching rules: how a node's trees are shared between two children."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from algorithms.layered.cuts import potentials
from algorithms.layered.layers import arc_heads
from algorithms.layered.search_node import SearchNode
from instances.arrays import FloatArray, IntArray

_LEAST_FRACTIONALITY = 0.02
_CENTRES_WEIGHED, _ENDS_TRIED = 24, 10


class Split(NamedTuple):
    """A branching decision, with the two children.

    In the trees of the first, one of `vertices` has at most this depth. For a depth above 0 there is only one vertex.
    """

    vertices: IntArray
    depth: int
    parts: tuple[SearchNode, SearchNode]
    likelier: int  # the part that has more of the node's fractional tree


def is_fractional(node: SearchNode) -> bool:
    """Whether its fractional tree leaves the centre open, or the depth of some vertex."""
    return len(node.centres.centre_cost) > 1 or _fractionality(node).max(initial=0) > _LEAST_FRACTIONALITY


def split(node: SearchNode) -> Split | None:
    """Split a node: by centres while it has several, and then by a vertex's depth. None if each vertex has only one
    left.
    """
    if len(node.centres.centre_cost) > 1:
        vertices = _one_side(node)
        inside = np.isin(node.centres.ends, vertices).max(axis=1)
        likelier = int(node.centres.primal[inside].sum() < node.centres.primal[~inside].sum())
        return Split(vertices, 0, (node.part(inside), node.part(~inside)), likelier)
    n, fractionality = node.layers.n, _fractionality(node)
    if not fractionality.any():
        return None
    # A vertex near the centre carries many others.
    weight = (
        fractionality
        * np.where(fractionality > _LEAST_FRACTIONALITY, 1, 1e-9)
        * np.maximum(0.6 ** np.arange(len(fractionality)), 1e-6)[:, None]
    )
    above, v = divmod(int(weight.argmax()), n)
    heads, everywhere = arc_heads(node.layers), slice(None)
    other, high = heads % n != v, heads // n <= above + 1
    parts = node.part(everywhere, other | high), node.part(everywhere, other | ~high)
    return Split(np.array([v]), above + 1, parts, int(node.entered()[: above + 1, v].sum() <= 0.5))


def _fractionality(node: SearchNode) -> FloatArray:
    """For each depth from 1 and each vertex, the lesser of its primal value down to that depth, and that below."""
    entered = node.entered()
    entered[:, node.centres.ends[0]] = 0
    return np.minimum(np.cumsum(entered, axis=0)[:-1], np.cumsum(entered[::-1], axis=0)[-2::-1])


def _one_side(node: SearchNode) -> IntArray:
    """Vertices that part the likely centres into two groups, far apart and of about equal primal value.

    Peeling off one centre would leave its neighbours to take its place. Distance is measured in the potentials, so it
    needs no positions.
    """
    ends, _, lower, primal = node.centres
    likely = np.lexsort((lower, -primal))[:_CENTRES_WEIGHED]
    place, weight = potentials(node.layers, node.cuts, depths=1)[:, :, 0].T, primal[likely] + 1e-6
    spots = place[ends[likely]].max(axis=1)
    apart = (np.abs(spots[:, None] - spots).sum(axis=2) + 1e-9) * np.outer(weight, weight)
    shared = [v for v in ends[0] if (ends == v).any(axis=1).all()]
    tried = [v for v in dict.fromkeys(ends[likely].ravel().tolist()) if v not in shared][:_ENDS_TRIED]
    distances = [np.abs(place - place[v]).sum(axis=1) for v in tried]
    vertices = np.arange(node.layers.n)
    sides = [near < far for near, far in permutations(distances, 2)] + [vertices == v for v in tried]
    sides = [side & ~np.isin(vertices, shared) for side in sides]
    insides = [side[ends[likely]].any(axis=1) for side in sides]
    best = sides[int(np.argmax([apart[inside][:, ~inside].sum() for inside in insides]))]
    return np.intersect1d(np.flatnonzero(best), ends)
