"""Raising a node's bound step by step, and rounding its fractional tree on the way."""

from collections.abc import Callable, Iterator

import numpy as np

from algorithms.branch_and_bound.subproblem import Centre, Subproblem
from algorithms.layered.search_node import Centres, CertificateWriter, SearchNode
from instances.arrays import IntArray

Polish = Callable[[IntArray, int], None]  # a local search for a tree within a limit

_STEPS_BETWEEN_TREES = 3
_LIKELY = 0.4  # the primal value of a centre at which rounding is worth trying


def tighten(
    node: SearchNode, subproblem: Subproblem, polish: Polish, writer: CertificateWriter | None = None
) -> Iterator[None]:
    """Raise a node's bound until it reaches the target or stalls. Yields after each step."""
    steps = 0
    while node.lower < subproblem.target and not node.stalled(subproblem.target):
        node.tighten(subproblem.target, writer)
        steps += 1
        if steps % _STEPS_BETWEEN_TREES == 0 and node.centres.primal.max(initial=0) > _LIKELY:
            round_node(node, subproblem, polish)
        yield
    if node.lower < subproblem.target:
        node.reduce(node.cuts, subproblem.target, writer)


def round_node(node: SearchNode, subproblem: Subproblem, polish: Polish) -> None:
    """Try the centre with the largest primal value, with each vertex at the depth that it mostly has."""
    centre = centre_at(node.centres, node.centres.primal.argmax())
    parent = subproblem.offer_depths(centre, node.entered().argmax(axis=0) + 1)
    if parent is not None:
        polish(parent, subproblem.max_diameter)


def centre_at(centres: Centres, place: int | np.intp) -> Centre:
    """One of some centres."""
    return Centre(int(centres.ends[place, 0]), int(centres.ends[place, 1]), float(centres.centre_cost[place]))
