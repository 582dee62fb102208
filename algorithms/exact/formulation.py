"""The base class of every algorithm that solves a python-mip model for each limit."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import mip

from algorithms.budget import Budget
from algorithms.incumbents import NO_TREE, Incumbents
from algorithms.mip_models.solver import OutOfTimeError, require_solver, usable_seconds
from algorithms.mip_models.tree_model import Choice, Edge, TreeModel
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_flag
from instances.problem import Problem

_SHORTEST_USEFUL_SOLVE = 0.25
_MOST_RESERVE = 0.1  # of the time left


@dataclass(frozen=True, kw_only=True)
class Formulation:
    """A MIP for the cheapest tree within a limit. A subclass states its variables and rows in `formulate`.

    This class adds the objective, keeps to the budget, and reports the trees, the bounds and the nodes. With
    `shortcuts` it starts from the two ends of the front, skips the limits that those settle, and leaves out the edges
    that cost more than a known tree. Without them, every tree and every bound comes from the model.
    """

    seeded: ClassVar[bool] = False
    evaluation_unit: ClassVar[str] = "a solve of a model"
    generation_unit: ClassVar[str] = "a solve for each open bound"

    solver: str = "highs"
    shortcuts: bool | None = True  # None is the canonical form of True

    def __post_init__(self) -> None:
        require_solver(self.solver)
        if self.shortcuts is not None:
            require_flag("shortcuts", self.shortcuts)

    @classmethod
    def canonical_params(cls, params: dict[str, Any]) -> dict[str, Any]:
        """A run's id leaves out null parameters, so stored runs that lack `shortcuts` keep theirs."""
        return params | {"shortcuts": None} if params["shortcuts"] is True else params

    def formulate(self, model: mip.Model, graph: Graph, edges: list[Edge], limit: int) -> Iterable[Choice]:
        """Add variables and rows whose solutions are the trees of these `edges` that have a diameter within the limit.

        Return or yield triples (u, v, variable), in which the variable, or an expression, is 1 if the tree has that
        edge. An edge may have several, such as one for each direction. The limit is at least 2. If the subclass sets
        `obeys_rules` and `graph.root` is not None, the limit is on the hops from that vertex, and at least 1.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method formulate(model, graph, edges, limit)")

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Solve the open limits in passes, each with an equal share of the time left, until all are proven."""
        problem, least = replace(sink.problem, graph=graph), 2 if graph.root is None else 1
        is_trivial = graph.n <= 2 or (problem.limit is not None and problem.limit < least)
        shortcuts = self.shortcuts is not False or is_trivial
        sink.count(nodes=0)
        opening = open_problem(problem, sink, budget.timer(sink), report=shortcuts)
        if shortcuts and not opening:
            return
        known = opening.incumbents if opening else None
        if opening and shortcuts:
            incumbents, least = opening.incumbents, max(least, opening.least)
        else:
            loosest = min(problem.limit or graph.n, graph.n - 1)
            incumbents = Incumbents(graph, NO_TREE._replace(cost=0.0), sink, loosest)
        with suppress(OutOfTimeError):
            _Passes(self, problem, budget, sink, incumbents, known).run(least, shortcuts)


@dataclass
class _Passes:
    """One run of a formulation. The `known` trees set the scale of its costs, also where they are no `incumbents`."""

    formulation: Formulation
    problem: Problem
    budget: Budget
    sink: Sink
    incumbents: Incumbents
    known: Incumbents | None

    def run(self, least: int, reduces: bool) -> None:
        """No tree is within a limit below the `least`."""
        incumbents, sink, begun = self.incumbents, self.sink, set[int]()
        while limits := self._open_limits(least):
            for place, limit in enumerate(limits):
                if limit >= incumbents.limits.start and incumbents.proven(limit):
                    continue
                if self.budget.spent(sink):
                    return
                began = sink.seconds
                model = self._model(limit, reduces)
                # A solver overruns by more on a larger model, which has also taken longer to build.
                seconds = self._seconds_left() - min(sink.seconds - began, _MOST_RESERVE * self._seconds_left())
                deadline = sink.seconds + max(seconds / (len(limits) - place), min(seconds, _SHORTEST_USEFUL_SOLVE))
                if limit not in begun and model.solve_root(incumbents, sink, deadline - sink.seconds) is not None:
                    begun.add(limit)
                if self._seconds_left() <= 0:
                    return
                solved = model.solve(incumbents, sink, deadline - sink.seconds)
                sink.count(evaluations=1)
                if solved.optimal and not solved.has_solution:
                    least = limit + 1
                if len(limits) == 1 and not solved.optimal:
                    return  # it had all the time, and another solve would begin anew
            sink.count(generations=1)

    def _open_limits(self, least: int) -> list[int]:
        """The limits whose incumbent is not proven, and the loosest one that may have a tree but has none yet."""
        incumbents, limit = self.incumbents, self.problem.limit
        treeless = incumbents.limits.start - 1 if limit is None else min(limit, incumbents.loosest)
        unproven = []
        if limit is None or treeless >= incumbents.limits.start:
            unproven = [each for each in incumbents.wanted(limit) if not incumbents.proven(each)]
        return [*unproven, treeless] if least <= treeless < incumbents.limits.start else unproven

    def _model(self, limit: int, reduces: bool) -> TreeModel:
        upper = self.incumbents.cost_to_beat(limit)
        if self.known:
            upper = min(upper, self.known.cost_to_beat(min(limit, self.known.loosest)))
        formulation, graph = self.formulation, self.problem.graph
        return TreeModel(
            formulation.formulate,
            graph,
            limit,
            upper,
            lambda: self._seconds_left() <= 0,
            solver=formulation.solver,
            reduces=reduces,
        )

    def _seconds_left(self) -> float:
        return usable_seconds(self.budget.seconds_left(self.sink))
