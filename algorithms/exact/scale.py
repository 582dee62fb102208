"""Costs as a solver should see them, whatever their unit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.tolerance import LARGEST_EXACT_SPAN, LARGEST_EXACT_SUM, PROOF_TOLERANCE
from instances.arrays import FloatArray

_TREE_COST = 1e6  # a solver's absolute tolerances, about 1e-6, are then 1e-12 of a tree
_TINY_EXPONENT = 800


@dataclass(frozen=True)
class Scale:
    """Every tree has n - 1 edges, so taking the least cost off each edge changes no comparison."""

    shift: float
    factor: float
    edges: int
    whole: bool  # all scaled costs are whole numbers
    exponent: int = 0  # costs are first multiplied by this power of two, where `factor` alone would overflow

    @classmethod
    def fit(cls, costs: FloatArray, n: int, upper: float, *, may_be_whole: bool = True) -> "Scale":
        """For trees that cost at most `upper`."""
        shift = float(costs.min())
        span = upper - (n - 1) * shift
        is_small = span <= LARGEST_EXACT_SPAN and upper <= LARGEST_EXACT_SUM
        if may_be_whole and is_small and np.array_equal(costs, np.rint(costs)):
            return cls(shift, 1.0, n - 1, whole=True)
        if span <= 0:
            return cls(shift, 1.0, n - 1, whole=False)
        exponent = _TINY_EXPONENT if span < 2.0**-_TINY_EXPONENT else 0
        return cls(shift, _TREE_COST / math.ldexp(span, exponent), n - 1, whole=False, exponent=exponent)

    def of_edges(self, costs: FloatArray) -> FloatArray:
        return self._scaled(costs - self.shift)

    def of_tree(self, cost: float) -> float:
        return self._scaled(cost - self.edges * self.shift)

    def restore(self, scaled: float) -> float:
        return math.ldexp(scaled / self.factor, -self.exponent) + self.edges * self.shift

    def restore_bound(self, scaled: float) -> float:
        """Errs on the low side, then rounds up where trees cost whole numbers."""
        if not math.isfinite(scaled):
            return scaled
        safe = scaled - 1e-5 - 1e-9 * abs(scaled)
        return self.restore(math.ceil(safe) if self.whole else safe)

    def target(self, upper: float) -> float:
        """A scaled bound at or above this shows that no tree is cheaper than `upper`."""
        # The other half of the tolerance is for a certificate's rounding.
        return self.of_tree(upper) - (0.999 if self.whole else self._scaled(upper) * PROOF_TOLERANCE / 2)

    def bound_at_target(self, upper: float) -> float:
        """The lower bound, in the graph's own costs, of a search that has reached `target(upper)`."""
        return upper if self.whole else upper * (1 - 0.51 * PROOF_TOLERANCE)

    def resolved_by(self, precision: float, upper: float) -> bool:
        """Whether a solver of this relative precision cannot mistake one tree's cost for another's."""
        return self.whole and precision * self.of_tree(upper) < 0.5

    def too_coarse_for(self, cost: float) -> bool:
        """Whether a tree is so much cheaper than the one that set the scale that tolerances would matter."""
        return self.factor != 1 and 0 < self.of_tree(cost) < _TREE_COST / 100

    def _scaled(self, costs: Any) -> Any:
        return costs * 2.0**self.exponent * self.factor
