"""The whole front by the thesis's models, one bound after another."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from algorithms.budget import Budget
from algorithms.exact.flow_model import build_cost_model, check_flow_model_fits
from algorithms.exact.mtz_model import build_mtz, check_mtz_fits
from algorithms.exact.solver import require_solver, usable_seconds
from algorithms.exact.tree_model import ModelBuilder
from algorithms.extremes import find_extremes
from algorithms.ledger import Ledger
from algorithms.parameters import require_count
from algorithms.protocol import Sink
from instances import Graph

_SHORTEST_USEFUL_SOLVE = 0.25


@dataclass(frozen=True, kw_only=True)
class Mtz:
    """Models 1 and 2. Each open bound gets an equal share of the time left."""

    seeded: ClassVar[bool] = False
    evaluation_unit: ClassVar[str] = "a solve of a model"
    generation_unit: ClassVar[str] = "a solve for each open bound"

    diameter: int | None = None
    solver: str = "highs"

    def __post_init__(self) -> None:
        require_count("diameter", self.diameter, least=0, optional=True)
        require_solver(self.solver)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        build = self._builder(graph)
        if not (extremes := find_extremes(graph, budget, sink, self.diameter)):
            return
        ledger = Ledger(graph, extremes, sink)

        def out_of_time() -> bool:
            return budget.spent(sink) or usable_seconds(budget.seconds_left(sink)) <= 0

        while unproven := [bound for bound in ledger.wanted(self.diameter) if not ledger.proven(bound)]:
            for place, bound in enumerate(unproven):
                if ledger.proven(bound):
                    continue
                model_for = partial(build, graph, bound, ledger.best(bound).cost, out_of_time)
                if (model := model_for(self.solver)) is None:
                    return
                seconds = usable_seconds(budget.seconds_left(sink))
                share = max(seconds / (len(unproven) - place), min(seconds, _SHORTEST_USEFUL_SOLVE))
                model.solve_into(ledger, share, model_for)
                sink.count(evaluations=1)
            sink.count(generations=1)

    def _builder(self, graph: Graph) -> ModelBuilder:
        check_mtz_fits(graph)
        return build_mtz


@dataclass(frozen=True, kw_only=True)
class Flow(Mtz):
    """Model 3 with its cost objective (15), and the diameter (16) held at each bound in turn."""

    def _builder(self, graph: Graph) -> ModelBuilder:
        check_flow_model_fits(graph)
        return build_cost_model
