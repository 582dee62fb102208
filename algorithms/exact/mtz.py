"""The whole front by the thesis's Models 1 and 2, one bound after another."""

from dataclasses import dataclass
from typing import ClassVar

from algorithms.budget import Budget
from algorithms.exact.mtz_model import build_mtz, check_mtz_fits
from algorithms.exact.solver import require_solver, usable_seconds
from algorithms.extremes import find_extremes
from algorithms.ledger import Ledger
from algorithms.parameters import require_count
from algorithms.protocol import Sink
from instances import Graph

_SHORTEST_USEFUL_SOLVE = 0.25


@dataclass(frozen=True, kw_only=True)
class Mtz:
    """Each open bound gets an equal share of the time left. An evaluation is one solve of a model."""

    seeded: ClassVar[bool] = False

    diameter: int | None = None
    solver: str = "highs"

    def __post_init__(self) -> None:
        require_count("diameter", self.diameter, least=0, optional=True)
        require_solver(self.solver)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        check_mtz_fits(graph)
        if not (extremes := find_extremes(graph, budget, sink, self.diameter)):
            return
        ledger = Ledger(graph, extremes, sink)

        def out_of_time() -> bool:
            return budget.spent(sink) or usable_seconds(budget.seconds_left(sink)) <= 0

        while unproven := [bound for bound in extremes.bounds(self.diameter) if not ledger.proven(bound)]:
            for place, bound in enumerate(unproven):
                if ledger.proven(bound):
                    continue
                model = build_mtz(graph, bound, ledger.best(bound).cost, self.solver, out_of_time)
                if model is None:
                    return
                seconds = usable_seconds(budget.seconds_left(sink))
                share = max(seconds / (len(unproven) - place), min(seconds, _SHORTEST_USEFUL_SOLVE))
                model.solve_into(ledger, share)
                sink.count(evaluations=1)
            sink.count(generations=1)
