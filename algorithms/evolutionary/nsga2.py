"""NSGA-II as in the thesis, sections 5.1 and 5.2."""

from dataclasses import dataclass
from typing import ClassVar

from algorithms.budget import Budget
from algorithms.evolutionary.evolution import run_evolution
from algorithms.evolutionary.generations import EvolutionSettings
from algorithms.evolutionary.population_reporter import require_front
from algorithms.parameters import require_choice, require_count, require_flag, require_probability
from algorithms.protocol import Sink
from instances import Graph


@dataclass(frozen=True, kw_only=True)
class Nsga2:
    """The thesis's NSGA-II. Each child is a random spanning tree of the union of two random parents."""

    evaluation_unit: ClassVar[str] = "a tree"
    generation_unit: ClassVar[str] = "a population's children"

    population: int | None = None
    ranking: str = "count"
    crowding: bool = True
    mutation_rate: float = 0.0
    front: str | None = None

    def __post_init__(self) -> None:
        require_front(self.front)
        require_count("population", self.population, least=2, optional=True)
        require_choice("ranking", self.ranking, "count", "peel")
        require_flag("crowding", self.crowding)
        require_probability("mutation_rate", self.mutation_rate)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve a population until the budget is spent."""
        run_evolution(graph, self.settings(graph), budget, seed, sink, self.front)

    def settings(self, graph: Graph) -> EvolutionSettings:
        """The settings of the generation loop for a graph."""
        size = self.population or max(graph.n, 2)
        return EvolutionSettings(
            size=size,
            children=size,
            peel=self.ranking == "peel",
            crowd=self.crowding,
            shared_first=False,
            delete_rate=0.0,
            replace_rate=float(self.mutation_rate),
        )
