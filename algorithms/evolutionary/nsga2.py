"""NSGA-II, by default as in the thesis, sections 5.1 and 5.2."""

from dataclasses import dataclass
from typing import Any

from algorithms.budget import Budget
from algorithms.evolutionary.encoded_method import EncodedMethod
from algorithms.evolutionary.evolution import Improver, run_evolution
from algorithms.evolutionary.state import EvolutionSettings
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_choice, require_count, require_flag, require_probability

_USUAL_MUTATION_RATE = 0.5


@dataclass(frozen=True, kw_only=True)
class Nsga2(EncodedMethod):
    """NSGA-II. By default it is the thesis's: each child is a random spanning tree of the union of two random parents.

    `mutation_rate` is the share of children that are mutated once. Null means 0 as in the thesis, or 0.5 if another
    encoding or a mutation is chosen.
    """

    population: int | None = None
    ranking: str = "count"
    crowding: bool = True
    mutation_rate: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("population", self.population, least=2, optional=True)
        require_choice("ranking", self.ranking, "count", "peel")
        require_flag("crowding", self.crowding)
        require_probability("mutation_rate", 0 if self.mutation_rate is None else self.mutation_rate)

    @classmethod
    def canonical_params(cls, params: dict[str, Any]) -> dict[str, Any]:
        """The parameters with null for each usual name, and with a number for the mutation rate."""
        canonical = super().canonical_params(params)
        if params["mutation_rate"] is None:
            is_mutating = canonical["encoding"] is not None or params["mutation"] is not None
            canonical["mutation_rate"] = _USUAL_MUTATION_RATE if is_mutating else 0
        return canonical

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve a population until the budget is spent."""
        self.evolve(graph, budget, seed, sink)

    def evolve(self, graph: Graph, budget: Budget, seed: int, sink: Sink, improver: Improver | None = None) -> None:
        """The same, with an optional local search on each new tree."""
        params, size = self.canonical_params(vars(self)), self.population or max(graph.n, 2)
        settings = EvolutionSettings(
            size=size,
            children=size,
            peel=self.ranking == "peel",
            crowd=self.crowding,
            shared_first=False,
            delete_rate=0.0,
            mutation_rate=float(params["mutation_rate"]),
        )
        variation_for = self.variation if any(params[key] is not None for key in self.code_params) else None
        run_evolution(graph, settings, budget, seed, sink, self.front, improver=improver, variation_for=variation_for)
