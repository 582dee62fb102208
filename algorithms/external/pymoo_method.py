"""pymoo's algorithms over the tree operators of `nsga2`. Needs the extra `pymoo`."""

import importlib
from dataclasses import dataclass, field

from algorithms.budget import Budget
from algorithms.evolutionary.encoded_method import EncodedMethod
from algorithms.protocol import Sink
from instances import Graph, InputError
from instances.parameters import require_choice, require_count, require_probability

_BRIDGE = "algorithms.external.pymoo_bridge"


@dataclass(frozen=True, kw_only=True)
class PymooMethod(EncodedMethod):
    """One of pymoo's algorithms, with the start, encodings and operators of `nsga2`."""

    method: str = field(repr=False)
    population: int = 100
    mutation_rate: float = 0.5

    def __post_init__(self) -> None:
        try:
            methods = importlib.import_module(_BRIDGE).METHODS  # now, so that no run pays for the import
        except ModuleNotFoundError:
            raise InputError("it needs pymoo. In Treefront's folder, run: pip install '.[pymoo]'") from None
        require_choice("method", self.method, *methods)
        super().__post_init__()
        require_count("population", self.population, least=4)
        require_probability("mutation_rate", self.mutation_rate)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Run the method until the budget is spent."""
        bridge = importlib.import_module(_BRIDGE)
        bridge.run(self, graph, budget, seed, sink)
