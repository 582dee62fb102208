"""Our heuristic."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.search import Search
from algorithms.budget import Budget
from algorithms.opening import open_front
from algorithms.parameters import require_count
from algorithms.protocol import Sink
from instances import Graph


@dataclass(frozen=True, kw_only=True)
class Anneal(Schedule):
    """An evaluation is one move tried, and a generation one round over the bounds."""

    revision: ClassVar[int] = 4 + MOVES_REVISION
    evaluation_unit: ClassVar[str] = "a move"
    generation_unit: ClassVar[str] = "a round of annealings"

    diameter: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("diameter", self.diameter, least=0, optional=True)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        if not (opened := open_front(graph, budget, sink, self.diameter)) or budget.spent(sink):
            return
        ledger, shortening = opened
        search, wanted = Search(graph, ledger, self, budget, seed, sink), partial(ledger.wanted, self.diameter)
        for _ in search.run(
            wanted, lambda moves: sink.count(evaluations=moves), shortening if self.diameter is None else iter(())
        ):
            sink.count(generations=search.rounds - sink.generations)
            if budget.spent(sink):
                return
