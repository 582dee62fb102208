"""The diameter limits that are worked on: a few over the whole range at first, and then those between."""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import pairwise

from algorithms.incumbents import Incumbents

_LEAST_ACTIVE = 24


class LimitSchedule:
    """The active limits of a search.

    Any other limit has the tree of the active one below it, and can gain at most the step to the one above.
    """

    def __init__(self, incumbents: Incumbents) -> None:
        self._incumbents = incumbents
        self.active: list[int] = []

    def refine(self, limits: Sequence[int], tolerance: float, *, spread: bool) -> Iterator[int]:
        """Adds and yields active limits, largest step first, until no step in cost is above `tolerance`.

        With `spread`, wide steps are split even if they are low. Give each its tree before asking for the next.
        """
        places = {max_diameter: place for place, max_diameter in enumerate(limits)}
        for end in sorted({limits[0], limits[-1]}.difference(self.active)):
            insort(self.active, end)
            yield end
        while steps := [
            (
                self._step(low, high, len(limits) / _LEAST_ACTIVE if spread else math.inf, tolerance),
                places[low],
                places[high],
            )
            for low, high in pairwise(self.active)
            if places[high] > places[low] + 1
        ]:
            step, low, high = max(steps)
            if step < tolerance:
                return
            # Costs fall fastest at the short end, so the middle is the geometric one.
            middle = limits[min(max(round(math.sqrt((low + 1) * (high + 1))) - 1, low + 1), high - 1)]
            insort(self.active, middle)
            yield middle

    def _step(self, low: int, high: int, widest: float, tolerance: float) -> float:
        dearer, cheaper = self._incumbents.best(low).cost, self._incumbents.best(high).cost
        step = 1 - cheaper / dearer if dearer else 0.0
        return max(step, tolerance * (high - low > widest and step > tolerance / 100))
