"""Costs as a solver should see them, whatever their unit."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances import Graph
from instances.arrays import FloatArray
from instances.tolerance import PROOF_TOLERANCE, Tolerance

_TREE_COST = 1e6  # a solver's absolute tolerances, about 1e-6, are then 1e-12 of a tree
_TINY_EXPONENT = 800


@dataclass(frozen=True)
class Scale:
    """An affine change of costs that makes them suit a solver's tolerances.

    Every tree has as many `edges` to pay for, so taking the least cost off each changes no comparison. The edges that
    join several roots stay free.
    """

    shift: float
    factor: float
    edges: int
    whole: bool  # all scaled costs are whole numbers
    upper: float  # the cost of the tree for which it was made
    exact_up_to: float  # the cost up to which the graph has to be solved in whole numbers
    exponent: int = 0  # costs are first multiplied by this power of two, where `factor` alone would overflow
    root_links: int = field(default=0, repr=False)  # checkpoints hash the repr, and the graph settles this anyway

    @classmethod
    def fit(cls, graph: Graph, upper: float) -> "Scale":
        """The scale for trees that cost at most `upper`."""
        shift, exact_up_to = graph.least_link_cost, Tolerance(lambda: graph).largest_exact_cost
        edges, whole = graph.n - 1 - graph.root_links, upper <= exact_up_to
        span, factor, exponent = upper - edges * shift, 1.0, 0
        if not whole and span > 0:
            exponent = _TINY_EXPONENT if span < 2.0**-_TINY_EXPONENT else 0
            factor = _TREE_COST / math.ldexp(span, exponent)
        return cls(shift, factor, edges, whole, upper, exact_up_to, exponent, graph.root_links)

    @property
    def premium(self) -> float:
        """What a tree pays for each kept link that it lacks: so much that it cannot beat `upper`.

        It is a power of two, so that a certificate has it exactly.
        """
        return math.ldexp(1.0, math.frexp(self.upper - self.edges * self.shift)[1])

    @property
    def scaled_premium(self) -> float:
        """The `premium` in scaled costs."""
        return self._scaled(self.premium)

    def of_edges(self, costs: FloatArray) -> FloatArray:
        """The scaled costs of some edges."""
        return self._scaled(np.maximum(costs - self.shift, 0.0))

    def of_tree(self, cost: float) -> float:
        """The scaled cost of a tree."""
        return self._scaled(cost - self.edges * self.shift)

    def restore(self, scaled: float) -> float:
        """The cost of a tree from its scaled cost."""
        return math.ldexp(scaled / self.factor, -self.exponent) + self.edges * self.shift

    def restore_bound(self, scaled: float) -> float:
        """A lower bound from a scaled one. It errs low, and then rounds up where trees cost whole numbers."""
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
        return not self.whole and (cost <= self.exact_up_to or 0 < self.of_tree(cost) < _TREE_COST / 100)

    def _scaled(self, costs: Any) -> Any:
        return costs * 2.0**self.exponent * self.factor
