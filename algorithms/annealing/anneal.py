"""`anneal`, our heuristic: simulated annealing of a tree around its centre."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from algorithms.annealing.revision import MOVES_REVISION
from algorithms.annealing.schedule import Schedule
from algorithms.annealing.start import AnySearch, open_search
from algorithms.budget import Budget
from algorithms.protocol import Sink
from instances import Graph


@dataclass(frozen=True, kw_only=True)
class Anneal(Schedule):
    """Simulated annealing on levels and edges, with recombination. docs/reference/algorithms.md has the method.

    An evaluation is one move tried, and a generation one round over the diameter limits.
    """

    revision: ClassVar[int] = 7 + MOVES_REVISION
    obeys_rules: ClassVar[bool] = True
    obeys_side_limits: ClassVar[bool] = True
    reads_sites: ClassVar[bool] = True
    evaluation_unit: ClassVar[str] = "a move"
    generation_unit: ClassVar[str] = "a round of annealings"

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Anneal until the budget is spent or all is proven."""
        problem = replace(sink.problem, graph=graph)
        search = open_search(problem, sink, self, seed, budget.timer(sink), partial(budget.allowed_evaluations, sink))
        if search and not budget.spent(sink):
            deque(self._slices(search, budget, sink), maxlen=0)

    def _slices(self, search: AnySearch, budget: Budget, sink: Sink) -> Iterator[None]:
        """Yields after each slice of the search that leaves some of the budget."""
        for _ in search.run(sink.count):
            sink.count(generations=search.rounds - sink.generations)
            if budget.spent(sink):
                return
            yield
