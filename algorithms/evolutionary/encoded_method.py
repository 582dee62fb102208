"""The parameters of the population methods that take an encoding."""

from dataclasses import dataclass
from typing import Any, ClassVar

from algorithms.encodings.variation import DEFAULT_ENCODING, Variation, check_choice, usual_operators
from algorithms.evolutionary.population_method import PopulationMethod
from instances import Graph


@dataclass(frozen=True, kw_only=True)
class EncodedMethod(PopulationMethod):
    """The base of the population methods whose encoding and operators can be chosen.

    Each is a name, or the user's own class or function. Null stands for the thesis's encoding, or for an encoding's
    usual operator.
    """

    code_params: ClassVar[tuple[str, ...]] = ("encoding", "crossover", "mutation")

    encoding: Any = None
    crossover: Any = None
    mutation: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(self.encoding, self.crossover, self.mutation)

    @classmethod
    def canonical_params(cls, params: dict[str, Any]) -> dict[str, Any]:
        """The parameters with null for each name that null stands for, so that both give the same runs."""
        usual = {"encoding": DEFAULT_ENCODING} | usual_operators(params["encoding"])
        return params | {key: None for key, name in usual.items() if params[key] == name}

    def variation(self, graph: Graph, limits: range, seed: int) -> Variation:
        """Its encoding and operators for a graph whose front lies within these diameter limits."""
        return Variation(self.encoding, self.crossover, self.mutation, graph, limits, seed)
