"""What a run's trees and its checked claims show together."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from harness.checker.certificate import Claim
from harness.checker.network import Network
from instances.arrays import IntArray

TOLERANCE = Fraction(1, 10**9)  # a tree is certified if no other can be cheaper by a larger share of its cost


class Certification(NamedTuple):
    """What some accepted certificates show of a run's trees."""

    certified: list[int]  # the diameters of the trees that are the cheapest within those
    trees: int
    complete: bool  # the trees are the whole front; or, under a limit, the cheapest within it, or none if there is none
    tolerance: Fraction  # that those statements need
    gap: Fraction  # the largest share of a tree's cost that a tree might save before the front's next diameter


def judge(
    network: Network,
    parents: Sequence[IntArray],
    claims: Sequence[Claim],
    limit: int | None,
    exact_up_to: float = -math.inf,
) -> Certification:
    """What the claims certify of some trees. `limit` is the diameter that the run was after, or None for a front.

    A tree that costs at most `exact_up_to` gets no tolerance.
    """
    points = sorted(point for point in map(network.measure, parents) if limit is None or point[0] <= limit)
    longest = network.n - network.super_roots - 1
    if not points:
        is_ruled_out = rules_out(network, claims, longest if limit is None else limit)
        return Certification([], 0, is_ruled_out, Fraction(), Fraction())

    def shortfall(diameter: int, cost: Fraction) -> Fraction:
        return 1 - lower_bound(network, claims, diameter) / cost if cost else Fraction()

    def holds(diameter: int, cost: Fraction) -> bool:
        return shortfall(diameter, cost) <= (0 if cost <= exact_up_to else TOLERANCE)

    own = {diameter: shortfall(diameter, cost) for diameter, cost in points if holds(diameter, cost)}
    # Each tree must stay the cheapest until the next one's diameter.
    lasts = [*(diameter - 1 for diameter, _ in points[1:]), longest if limit is None else limit]
    steps = [(last, cost) for last, (_, cost) in zip(lasts, points, strict=True)]
    gap = max(shortfall(*step) for step in steps)
    complete = all(holds(*step) for step in steps)
    complete = complete and (limit is not None or rules_out(network, claims, points[0][0] - 1))
    return Certification(
        list(own), len(points), complete, gap if complete else max(own.values(), default=Fraction()), gap
    )


def rules_out(network: Network, claims: Sequence[Claim], diameter: int) -> bool:
    """Whether it is shown that no tree is within a diameter: by the graph, or by a bound above the cost of any tree."""
    return not network.may_have_tree_within(diameter) or lower_bound(network, claims, diameter) > network.dearest_tree


def lower_bound(network: Network, claims: Sequence[Claim], diameter: int) -> Fraction:
    """The best lower bound on the trees within a diameter. A claim also holds for all smaller diameters."""
    diameter = min(diameter, network.n - network.super_roots - 1)
    claimed = (claim.lower(network.links, network.whole) for claim in claims if claim.diameter >= diameter)
    return max([network.least_cost, *claimed])
