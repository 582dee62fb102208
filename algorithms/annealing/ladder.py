"""The bounds that are worked on: a few over the whole range at first, and then those between."""

import math
from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import pairwise

from algorithms.ledger import Ledger

_LEAST_RUNGS = 24


class Ladder:
    """A bound that is no rung has the tree of the rung below, and can gain at most the step to the rung above."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.rungs: list[int] = []

    def refine(self, bounds: Sequence[int], tolerance: float, *, spread: bool) -> Iterator[int]:
        """Adds and yields rungs, largest step first, until no step in cost is above `tolerance`.

        With `spread`, wide steps are split even if they are low. Give each its tree before asking for the next.
        """
        places = {bound: place for place, bound in enumerate(bounds)}
        for end in sorted({bounds[0], bounds[-1]}.difference(self.rungs)):
            insort(self.rungs, end)
            yield end
        while steps := [
            (
                self._step(low, high, len(bounds) / _LEAST_RUNGS if spread else math.inf, tolerance),
                places[low],
                places[high],
            )
            for low, high in pairwise(self.rungs)
            if places[high] > places[low] + 1
        ]:
            step, low, high = max(steps)
            if step < tolerance:
                return
            # Costs fall fastest at the short end, so the middle is the geometric one.
            middle = bounds[min(max(round(math.sqrt((low + 1) * (high + 1))) - 1, low + 1), high - 1)]
            insort(self.rungs, middle)
            yield middle

    def _step(self, low: int, high: int, widest: float, tolerance: float) -> float:
        dearer, cheaper = self._ledger.best(low).cost, self._ledger.best(high).cost
        step = 1 - cheaper / dearer if dearer else 0.0
        return max(step, tolerance * (high - low > widest and step > tolerance / 100))
