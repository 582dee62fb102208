"""The thesis's two-phase method, section 3.2: the least diameter, then the least cost at that diameter."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

import mip

from algorithms.budget import Budget
from algorithms.incumbents import Incumbents
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import Tree, score, tree_from_edges
from algorithms.mip_models.flow_model import add_flows
from algorithms.mip_models.mtz_model import add_mtz
from algorithms.mip_models.solver import (
    OutOfTimeError,
    new_model,
    require_solver,
    solve_mip,
    solve_relaxation,
    usable_seconds,
)
from algorithms.mip_models.tree_model import TreeModel
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_choice


@dataclass(frozen=True, kw_only=True)
class TwoPhase:
    """The thesis's method for the first point of the front. It notes the figures of the thesis's Table 1."""

    seeded: ClassVar[bool] = False
    evaluation_unit: ClassVar[str] = "a solve of a model"
    generation_unit: ClassVar[str] = "both phases"

    phase_one: str = "flow"
    solver: str = "highs"
    phase_two: str | None = None

    def __post_init__(self) -> None:
        require_choice("phase_one", self.phase_one, "flow", "bfs")
        require_choice("phase_two", self.phase_two or "mtz", "mtz", "flow")
        require_solver(self.solver)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Find the least diameter, and then the cheapest tree of that diameter."""
        sink.count(nodes=0)

        def seconds_left() -> float:
            return usable_seconds(budget.seconds_left(sink))

        if self.phase_one == "flow" and graph.n > 2:
            shortest = self._minimise_diameter(graph, budget, sink)
        else:
            shortest = least_diameter_tree(graph, lambda: budget.spent(sink))
        phase_one_seconds = sink.seconds
        sink.note("phase1_seconds", phase_one_seconds)
        if shortest is None:
            return

        max_diameter = shortest.diameter
        sink.restrict(max_diameter)
        incumbents = Incumbents(graph, minimum_spanning_tree(graph), sink)
        incumbents.offer(shortest.parent)
        if max_diameter:
            sink.bound(max_diameter - 1, math.inf)
        formulate = add_flows if self.phase_two == "flow" else add_mtz
        with suppress(OutOfTimeError):
            while not incumbents.proven(max_diameter):
                upper = incumbents.best(max_diameter).cost
                model = TreeModel(
                    formulate, graph, max_diameter, upper, lambda: seconds_left() <= 0, solver=self.solver
                )
                relaxation = model.solve_root(incumbents, sink, seconds_left())
                if relaxation is not None:
                    sink.note("phase2_relaxation", relaxation)
                solved = model.solve(incumbents, sink, seconds_left())
                sink.count(evaluations=1)
                sink.note("phase2_nodes", solved.nodes)
                if not solved.optimal:
                    break
        sink.note("phase2_seconds", sink.seconds - phase_one_seconds)

    def _minimise_diameter(self, graph: Graph, budget: Budget, sink: Sink) -> Tree | None:
        """None unless the least diameter was proven."""
        model = new_model(self.solver, lambda: usable_seconds(budget.seconds_left(sink)) <= 0)
        try:
            diameter = model.add_var(obj=1, lb=1, var_type=mip.INTEGER)
            choices = add_flows(model, graph, [(u, v) for u, v in graph.edges()[0].tolist()], diameter)
        except OutOfTimeError:
            return None
        relaxation = solve_relaxation(model, usable_seconds(budget.seconds_left(sink)))
        sink.note("phase1_relaxation", relaxation)
        if relaxation is None:
            return None
        solved = solve_mip(model, usable_seconds(budget.seconds_left(sink)))
        sink.count(evaluations=1, nodes=solved.nodes)
        sink.note("phase1_nodes", solved.nodes)
        sink.bound(math.ceil(max(relaxation, solved.bound) - 1e-4) - 1, math.inf)
        if not solved.has_solution:
            return None
        tree = score(graph, tree_from_edges(graph.n, [(u, v) for u, v, used in choices if used.x > 0.5]))
        sink.offer(tree.parent)
        return tree if solved.optimal else None


@dataclass(frozen=True, kw_only=True)
class TwoPhaseBfs(TwoPhase):
    """The two-phase method with breadth-first search as its first phase, for graphs beyond the reach of Model 3."""

    phase_one: str = "bfs"
