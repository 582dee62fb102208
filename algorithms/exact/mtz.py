"""The whole front by the thesis's models, one limit after another."""

from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from algorithms.budget import Budget
from algorithms.mip_models.flow_model import build_cost_model, check_flow_model_fits
from algorithms.mip_models.mtz_model import build_mtz, check_mtz_fits
from algorithms.mip_models.solver import require_solver, usable_seconds
from algorithms.mip_models.tree_model import ModelBuilder
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph

_SHORTEST_USEFUL_SOLVE = 0.25


@dataclass(frozen=True, kw_only=True)
class Mtz:
    """The thesis's Models 1 and 2, solved for each diameter limit. Each open limit gets an equal share of the time
    left.
    """

    seeded: ClassVar[bool] = False
    evaluation_unit: ClassVar[str] = "a solve of a model"
    generation_unit: ClassVar[str] = "a solve for each open bound"

    solver: str = "highs"

    def __post_init__(self) -> None:
        require_solver(self.solver)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Solve the open limits in passes, until all are proven or the budget is spent."""
        problem = replace(sink.problem, graph=graph)
        build = self._builder(graph)
        opening = open_problem(problem, sink, budget.timer(sink))
        if not opening:
            return
        incumbents = opening.incumbents

        def out_of_time() -> bool:
            return budget.spent(sink) or usable_seconds(budget.seconds_left(sink)) <= 0

        while unproven := [
            max_diameter for max_diameter in incumbents.wanted(problem.limit) if not incumbents.proven(max_diameter)
        ]:
            for place, max_diameter in enumerate(unproven):
                if incumbents.proven(max_diameter):
                    continue
                model_for = partial(build, graph, max_diameter, incumbents.best(max_diameter).cost, out_of_time)
                model = model_for(self.solver)
                if model is None:
                    return
                seconds = usable_seconds(budget.seconds_left(sink))
                share = max(seconds / (len(unproven) - place), min(seconds, _SHORTEST_USEFUL_SOLVE))
                model.solve_into(incumbents, share, model_for)
                sink.count(evaluations=1)
            sink.count(generations=1)

    def _builder(self, graph: Graph) -> ModelBuilder:
        check_mtz_fits(graph)
        return build_mtz


@dataclass(frozen=True, kw_only=True)
class Flow(Mtz):
    """Model 3 with its cost objective (15), and the diameter (16) held at each limit in turn."""

    def _builder(self, graph: Graph) -> ModelBuilder:
        check_flow_model_fits(graph)
        return build_cost_model
