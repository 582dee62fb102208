"""What an algorithm is, and how it reports."""

from collections.abc import Iterable
from typing import Protocol

from numpy.typing import ArrayLike

from algorithms.budget import Budget, Progress
from instances import Graph
from instances.arrays import FloatArray

Offer = ArrayLike | Iterable[tuple[int, int]]  # each vertex's parent, -1 at the root; or the tree's edges


class Sink(Progress, Protocol):
    """Takes what a run finds, as it finds it, and keeps the run's clock and counts."""

    def offer(self, parent: Offer) -> None:
        """Report a spanning tree. The sink scores and copies it."""

    def population(self, parents: Iterable[Offer]) -> None:
        """Report a whole population, in place of `offer`. The run's front is then that of the last one reported."""

    def retrace(self, steps: FloatArray) -> None:
        """Date the trees offered since the last look at the budget, and list the improvements that came between.

        For compiled code that makes many trees between two looks. A row is evaluation, generation, diameter and cost.
        """

    def bound(self, diameter: int, cost: float) -> None:
        """Report that no tree of at most this diameter is cheaper than `cost`; infinity if there is none."""

    def count(self, evaluations: int = 0, generations: int = 0) -> None:
        """Add to the work done."""

    def restrict(self, diameter: int) -> None:
        """Say that the run is after one tree, the cheapest within this diameter, not the whole front."""

    def note(self, name: str, value: float | str | None) -> None:
        """Record a figure about the run, for the `details` column."""


class Algorithm(Protocol):
    """A frozen dataclass of parameters. One that ignores its seed sets the class variable `seeded = False`.

    The class variables `evaluation_unit` and `generation_unit` may say what it counts as one of each.
    """

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Offer trees and bounds to the sink until done or until `budget.spent(sink)`."""
