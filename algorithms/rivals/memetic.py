"""The thesis's NSGA-II with a local search on each new tree, as its last chapter proposes."""

from dataclasses import dataclass
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.budget import Budget
from algorithms.evolutionary.evolution import run_evolution
from algorithms.evolutionary.nsga2 import Nsga2
from algorithms.parameters import require_count
from algorithms.protocol import Sink
from algorithms.rivals.local_search import LocalSearch
from instances import Graph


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

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve a population of improved trees until the budget is spent."""
        search = LocalSearch(graph, self.moves_per_vertex, seed, budget.timer(sink))
        run_evolution(
            graph, self.settings(graph)._replace(selects=False), budget, seed, sink, self.front, improver=search
        )
