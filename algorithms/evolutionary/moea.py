"""Saha and Kumar's MOEA as adapted in the thesis, sections 5.3 and 5.4."""

from dataclasses import dataclass

from algorithms.budget import Budget
from algorithms.evolutionary.evolution import run_evolution
from algorithms.evolutionary.population_method import PopulationMethod
from algorithms.evolutionary.state import EvolutionSettings
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_choice, require_count, require_flag, require_probability


@dataclass(frozen=True, kw_only=True)
class Moea(PopulationMethod):
    """The thesis's MOEA.

    Children take the edges of both parents first and are mutated; survival is by rank alone, unless `crowding`.
    """

    population: int | None = None
    children: int | None = None
    ranking: str = "count"
    edge_replace_rate: float = 0.5
    edge_delete_rate: float = 0.5
    histogram_patience: int | None = None
    crowding: bool | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("population", self.population, least=2, optional=True)
        require_count("children", self.children, optional=True)
        require_choice("ranking", self.ranking, "count", "peel")
        require_flag("crowding", False if self.crowding is None else self.crowding)
        require_probability("edge_replace_rate", self.edge_replace_rate)
        require_probability("edge_delete_rate", self.edge_delete_rate)
        require_count("histogram_patience", self.histogram_patience, optional=True)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve a population until the budget is spent, or the histogram of ranks stands still."""
        size = self.population or max(graph.n, 2)
        settings = EvolutionSettings(
            size=size,
            children=self.children or size,
            peel=self.ranking == "peel",
            crowd=bool(self.crowding),
            shared_first=True,
            delete_rate=float(self.edge_delete_rate),
            mutation_rate=float(self.edge_replace_rate),
        )
        run_evolution(graph, settings, budget, seed, sink, self.front, patience=self.histogram_patience)
