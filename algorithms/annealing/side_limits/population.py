"""A few good forests for one limit. Annealing hardly changes the top of a forest, so each keeps one of its own."""

import math
from typing import NamedTuple

from instances.arrays import IntArray

_MOST_MEMBERS, _MOST_VERTICES = 6, 400  # the second is over all members, since a large graph gains more from time


class Member(NamedTuple):
    """The result of an annealing. Its cost is that in `graph.discounted`."""

    cost: float
    parent: IntArray


class Population:
    """Some results of annealings, the cheapest first. No two cost the same."""

    def __init__(self, n: int) -> None:
        self.size = min(_MOST_VERTICES // n, _MOST_MEMBERS)
        self.members: list[Member] = []

    def add(self, new: Member, replaced: int) -> None:
        """Put a member in the place of another, or after the last."""
        if not any(math.isclose(new.cost, member.cost) for member in self.members):
            self.members[replaced : replaced + 1] = [new]
            self.members.sort(key=lambda member: member.cost)
