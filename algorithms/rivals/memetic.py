"""The thesis's NSGA-II with a local search on each new tree, as its last chapter proposes."""

from dataclasses import dataclass
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.budget import Budget
from algorithms.encodings.variation import keeps_trees
from algorithms.evolutionary.nsga2 import Nsga2
from algorithms.protocol import Sink
from algorithms.rivals.local_search import LocalSearch
from instances import Graph, InputError
from instances.parameters import require_count


@dataclass(frozen=True, kw_only=True)
class Memetic(Nsga2):
    """NSGA-II with a local search on each new tree.

    The search lowers a tree's cost within its own diameter, by the moves of `anneal` with no temperature.
    """

    revision: ClassVar[int] = MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a tree and its local search"

    moves_per_vertex: int = 14

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("moves_per_vertex", self.moves_per_vertex)
        if not keeps_trees(self.encoding):
            raise InputError(
                "the local search writes its trees back into genotypes, which this encoding cannot do. Choose one "
                "other than permutation, or give your own a method `encode`."
            )

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve a population of improved trees until the budget is spent."""
        self.evolve(graph, budget, seed, sink, LocalSearch(graph, self.moves_per_vertex, seed, budget.timer(sink)))
