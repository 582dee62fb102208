"""What an algorithm is, and how it reports."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from numpy.typing import ArrayLike

from algorithms.budget import Budget, Progress
from instances import Graph
from instances.arrays import FloatArray
from instances.problem import Problem

Offer = ArrayLike | Iterable[tuple[int, int]]  # each vertex's parent, -1 at the root; or the tree's edges


class Score(NamedTuple):
    """The two objectives of a tree."""

    diameter: int
    cost: float


class Sink(Progress, Protocol):
    """Takes what a run finds, as it finds it, and keeps the run's clock and counts."""

    @property
    def problem(self) -> Problem:
        """What the run is to solve. A tree beyond its limits does not count, even if the algorithm ignores this."""

    def offer(self, parent: Offer) -> Score:
        """Report a spanning tree. The sink copies it, and returns its diameter and cost."""

    def population(self, parents: Iterable[Offer]) -> None:
        """Report a whole population, in place of `offer`. The run's front is then that of the last one reported."""

    def retrace(self, steps: FloatArray) -> None:
        """Date the trees offered since the last look at the budget, and list the improvements that came between.

        For compiled code that makes many trees between two looks. A row is evaluation, generation, diameter and cost.
        """

    def bound(self, diameter: int, cost: float) -> None:
        """Report that no tree of at most this diameter is cheaper than `cost`; infinity if there is none."""

    def root_bound(self, diameter: int, cost: float) -> None:
        """Record the lower bound of a limit before any branching. It is only for comparisons, so call `bound` too."""

    def count(self, evaluations: int = 0, generations: int = 0, nodes: int | None = None) -> None:
        """Add to the work done. `nodes` are those of a branch-and-bound."""

    def restrict(self, diameter: int) -> None:
        """Keep only the cheapest tree within this diameter. It has no effect if the problem has a limit of its own."""

    def note(self, name: str, value: float | str | None) -> None:
        """Record a figure about the run, for the `details` column."""


class Algorithm(Protocol):
    """A frozen dataclass of parameters with a method `solve`. It may also declare any of the `Traits`."""

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> object:
        """Offer trees and bounds to the sink until done or until `budget.spent(sink)`."""


class Traits(NamedTuple):
    """All that an algorithm may declare about itself, as attributes of these names, with the defaults."""

    seeded: bool = True  # false if it ignores its seed, so that a sweep runs it once
    evaluation_unit: str | None = None  # what it counts as one, such as "a tree"
    generation_unit: str | None = None
    revision: int = 0  # for ours: raised by each release that changes the trees that it finds
    obeys_rules: bool = False  # it knows roots and kept links, and so needs no reduction
    obeys_side_limits: bool = False  # it knows those too, and so gets the graph with them and not its relaxation
    reads_sites: bool = False  # it takes a graph that `is_implicit`, and so needs no list of its edges
    program_files: Sequence[Any] = ()  # paths of files that decide what it does, and so enter its runs' `code`
    prepare: Callable[[Graph], object] | None = None  # called before the run's clock starts
    code_params: Sequence[str] = ()  # the parameters that may be the user's own functions or classes
    # A class method that maps all the ways to write the same parameters to one, which enters a run's id.
    canonical_params: Callable[[dict[str, Any]], dict[str, Any]] | None = None

    @classmethod
    def of(cls, algorithm: object) -> "Traits":
        """The traits of an algorithm, which need not inherit from any class of ours."""
        return cls._make(getattr(algorithm, name, default) for name, default in cls._field_defaults.items())
