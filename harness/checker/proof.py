"""Checks that no tree within a diameter costs less than a bound.

Such a tree has a centre, a vertex or for an odd diameter an edge, with every vertex at a depth of at most half the
diameter. A node of the proof is some centres and some arcs, each arc being an edge at one depth. The nodes that are
pending always hold every tree below the bound, so if all end up without a centre, there is no such tree.

With a root, that is the only centre, and the depth is at most the limit. With kept links, each is made a premium
cheaper, and all those premiums are added to every tree. That leaves the cost of a tree that has them all as it is.

With a limit on degrees, a vertex at a depth has at most so many children, if it is there at all. A multiplier for that
inequality makes each arc out of there dearer, and each arc into there cheaper by so many times as much. That makes no
tree within the limit dearer.

All numbers are 64-bit integers. Costs are at most 2^46, potentials and multipliers 2^48, and there are under 2^12
vertices.
"""

from typing import BinaryIO, NamedTuple

import numpy as np
from numba import njit

from harness.checker.certificate import (
    MOST_BOUND,
    CentreSplit,
    Claim,
    DepthSplit,
    Step,
    read_claim,
    read_records,
    read_step,
)
from harness.checker.network import Network, Rejected
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.cache import cached

_NEVER = 2**49  # what it costs to enter a vertex that has no arc
_MOST_PENDING_ARCS = 2 * 10**8


class ProofNode(NamedTuple):
    """The trees that have one of some centres, and use only some arcs."""

    centres: IntArray  # rows of two ends, which are the same vertex for an even diameter
    arcs: IntArray  # three rows: the head's depth, from 1 and rising; the head; the tail


def check(network: Network, file: BinaryIO, most_steps: int | None = None) -> Claim:
    """Check a certificate, and return its claim. Raises `Rejected` if the claim is not shown."""
    claim = read_claim(file)
    if claim.graph != network.hash or claim.rooted != (network.root is not None):
        raise Rejected("it is for another graph, or for other roots or rules")
    n, depths = network.n, claim.depths + network.super_roots
    if claim.diameter >= n:
        raise Rejected("its claim is out of range")
    records, costs = read_records(file, n, depths, most_steps), _Costs(network, claim)
    pending = [_everything(network, claim)]
    for record in records:
        proof_node = pending.pop()
        if isinstance(record, Step):
            step = len(proof_node.centres) and read_step(file, record, n, depths)
            pending.append(_narrowed(proof_node, costs, *step) if step else proof_node)
        elif record is not None:
            pending += reversed(_parts(proof_node, record))
            if sum(each.arcs.shape[1] for each in pending) > _MOST_PENDING_ARCS:
                raise Rejected("it is too large: its branches would not fit into memory")
        elif len(proof_node.centres) and costs.cheapest < claim.bound:
            first, second = proof_node.centres[0].tolist()
            raise Rejected(
                f"a branch ends before it has ruled out the centre {first if first == second else f'{first}-{second}'}"
            )
    return claim


class _Costs:
    """The costs of a claim, scaled and rounded down, so that whatever bounds these also bounds the real ones."""

    def __init__(self, network: Network, claim: Claim) -> None:
        # Between whole numbers the subtraction is exact, or else far above the largest bound.
        if claim.offset and not (network.whole and claim.offset <= network.least_link):
            raise Rejected("its offset is above a cost, or the costs are not whole numbers")

        def scaled(costs: FloatArray) -> IntArray:
            with np.errstate(over="ignore"):
                return np.floor(
                    np.minimum(np.ldexp(np.maximum(costs - claim.offset, 0), claim.exponent), MOST_BOUND)
                ).astype(np.int64)

        links, dearest = map(scaled, network.cheapest)
        self.bound, self.edge, self.cheapest = claim.bound, scaled(network.cost), int(links.sum())
        np.fill_diagonal(self.edge, 0)  # a central vertex is free
        # The cheapest tree with an edge is the minimum spanning tree, less the dearest edge between its ends.
        self.too_dear = (self.cheapest - dearest + self.edge >= claim.bound) & ~network.is_kept
        self.edge[network.is_kept] -= claim.premium
        self.premiums = len(network.kept) * claim.premium
        # Each vertex has an edge to its parent, or the central edge. Only a central vertex has neither.
        self.children = np.tile(network.max_degree - 1, (claim.depths + network.super_roots, 1))
        if claim.rooted or claim.diameter % 2 == 0:
            self.children[0] += 1


def _everything(network: Network, claim: Claim) -> ProofNode:
    (u, v), deepest = network.ends.T, claim.depths + network.super_roots - 1
    vertices = np.arange(network.n) if network.root is None else np.array([network.root])
    depth = np.repeat(np.arange(1, deepest + 1), 2 * len(u))
    arcs = np.stack([depth, np.tile(np.append(u, v), deepest), np.tile(np.append(v, u), deepest)], dtype=np.int32)
    if network.super_roots:  # the roots hang from it, at depth 1
        is_site = ~np.isin(arcs[1], np.append(network.roots, vertices))
        arcs = arcs[:, is_site | ((arcs[0] == 1) & (arcs[2] == network.root))]
    centres = network.ends if claim.diameter % 2 and not claim.rooted else np.column_stack([vertices, vertices])
    return ProofNode(centres.astype(np.int64), arcs)


def _parts(proof_node: ProofNode, split: CentreSplit | DepthSplit) -> tuple[ProofNode, ProofNode]:
    """Each tree of the region is in one of them, or in both."""
    centres, arcs = proof_node
    if isinstance(split, CentreSplit):
        inside = split.vertices[centres].any(axis=1)
        return ProofNode(centres[inside], arcs), ProofNode(centres[~inside], arcs)
    other, high = arcs[1] != split.vertex, arcs[0] <= split.depth
    return ProofNode(centres, arcs[:, other | high]), ProofNode(centres, arcs[:, other | ~high])


def _narrowed(
    proof_node: ProofNode, costs: _Costs, potential: IntArray, multiplier: IntArray, kept: BoolArray
) -> ProofNode:
    """The region without the centres that the potentials rule out, and without the arcs that are not `kept`.

    Each vertex owns a potential on the (depth, vertex) pairs. Its path from the centre ends where that is at least
    `top`, so the path's arcs climb at least from the centre's potential to there. Charge each arc for what it climbs,
    for all owners together. Then a tree costs at least its central edge, plus all that its paths must climb, plus what
    is left of its arcs' costs. And it has one arc into each vertex outside the centre.
    """
    first, second = np.ascontiguousarray(proof_node.centres.T)  # one layout, so that a kernel is compiled once
    depth, head, tail = np.ascontiguousarray(proof_node.arcs)
    n = len(costs.edge)
    credit = costs.children * multiplier
    left = costs.edge[head, tail] + multiplier[depth - 1, tail] - credit[depth, head]
    left -= _charges(potential, depth, head, tail)
    least = np.full(n, _NEVER)
    np.minimum.at(least, head, left)
    if sum(map(abs, least.tolist())) > 2**61:
        raise Rejected("a step's numbers are too large")
    top = potential[:, np.arange(n), np.arange(n)].min(axis=0)
    entering = least.sum() - least[first] - np.where(first != second, least[second], 0)
    climbs = top.sum() - _head_starts(potential[0], first, second)
    central = costs.edge[first, second] - credit[0, first] - np.where(first != second, credit[0, second], 0)
    lower = central + climbs + entering + costs.premiums
    no_arc = (np.bincount(head, minlength=n) == 0).astype(int)  # such a vertex has to be in the centre
    spans = no_arc[first] + np.where(first != second, no_arc[second], 0) == no_arc.sum()
    alive = spans & (lower < costs.bound) & ~((first != second) & costs.too_dear[first, second])

    # A tree with a given arc also pays, beyond `least`, for that arc and for a path to its tail.
    reach, through = np.full((len(potential), n), costs.bound), np.empty_like(left)
    np.minimum.at(reach[0], proof_node.centres[alive].ravel(), np.repeat(lower[alive], 2))
    starts = np.searchsorted(depth, np.arange(len(potential) + 1))
    for level in range(1, len(potential)):
        own = slice(starts[level], starts[level + 1])
        through[own] = reach[level - 1, tail[own]] + left[own] - least[head[own]]
        np.minimum.at(reach[level], head[own], through[own])
    stays = kept[depth - 1, head, tail]
    wrong = ~stays & (through < costs.bound) & ~costs.too_dear[head, tail]
    if wrong.any():
        at, to, source = proof_node.arcs[:, wrong.argmax()].tolist()
        raise Rejected(f"a step drops the arc from {source} to {to} at depth {at} without cause")
    return ProofNode(proof_node.centres[alive], proof_node.arcs[:, stays])


@cached
@njit
def _charges(potential: IntArray, depth: IntArray, head: IntArray, tail: IntArray) -> IntArray:
    """For each arc, the sum of its climbs."""
    charges = np.zeros(len(depth), np.int64)
    for arc in range(len(depth)):
        after, before, total = potential[depth[arc], head[arc]], potential[depth[arc] - 1, tail[arc]], 0
        for owner in range(len(after)):
            total += max(after[owner] - before[owner], 0)
        charges[arc] = total
    return charges


@cached
@njit
def _head_starts(potential: IntArray, first: IntArray, second: IntArray) -> IntArray:
    """For each centre, the sum over the owners of the potential at its higher end."""
    sums = np.zeros(len(first), np.int64)
    for centre in range(len(first)):
        one, other, total = potential[first[centre]], potential[second[centre]], 0
        for owner in range(len(one)):
            total += max(one[owner], other[owner])
        sums[centre] = total
    return sums
