"""NSGA-II as in the thesis, sections 5.1 and 5.2."""

from dataclasses import dataclass

from algorithms.budget import Budget
from algorithms.evolutionary.evolution import run_evolution
from algorithms.evolutionary.generations import EvolutionSettings
from algorithms.evolutionary.population_method import PopulationMethod
from algorithms.parameters import require_choice, require_count, require_flag, require_probability
from algorithms.protocol import Sink
from instances import Graph


@dataclass(frozen=True, kw_only=True)
class Nsga2(PopulationMethod):
    """The thesis's NSGA-II. Each child is a random spanning tree of the union of two random parents."""

    population: int | None = None
    ranking: str = "count"
    crowding: bool = True
    mutation_rate: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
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
