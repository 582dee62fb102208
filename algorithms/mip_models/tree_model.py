"""A MIP for the cheapest tree within one limit, whatever its formulation."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

import mip
import numpy as np

from algorithms.incumbents import Incumbents
from algorithms.kernels.offers import as_parents
from algorithms.kernels.trees import InvalidTreeError, score
from algorithms.mip_models.solver import (
    CBC_PRECISION,
    SolveResult,
    has_none_below,
    new_model,
    solve_mip,
    solve_relaxation,
)
from algorithms.protocol import Sink
from algorithms.scale import Scale
from instances import Graph

Edge = tuple[int, int]
Choice = tuple[int, int, mip.Var | mip.LinExpr]  # the ends of an edge, and what is 1 if the tree has it
Formulate = Callable[[mip.Model, Graph, list[Edge], int], Iterable[Choice]]  # see `Formulation.formulate`


class FormulationError(Exception):
    """A model does not describe the trees within its limit."""


class TreeModel:
    """The variables and rows of a formulation, with the objective and the kept links added."""

    def __init__(
        self,
        formulate: Formulate,
        graph: Graph,
        limit: int,
        upper: float,
        stop: Callable[[], bool],
        *,
        solver: str,
        reduces: bool = True,
    ) -> None:
        """`upper` is the cost of a tree within the limit, or else the graph's `cost_ceiling`.

        If it `reduces`, edges that cost more are left out. Raises OutOfTimeError once `stop` says so.
        """
        self._rebuilt = partial(TreeModel, formulate, graph, limit, upper, stop, reduces=reduces)
        self._graph, self._limit, self.scale = graph, limit, Scale.fit(graph, upper)
        self._model = model = new_model(solver, stop)
        ends, costs = graph.edges()
        edges = [(u, v) for u, v in (ends[costs <= upper] if reduces else ends).tolist()]
        self._choices = list(formulate(model, graph, edges, limit))
        costs = graph.edge_costs([choice[:2] for choice in self._choices])
        if math.inf in costs:
            raise FormulationError(f"the model chooses {self._choices[costs.argmax()][:2]}, which is no edge")
        # An edge that costs more than a whole tree is useless at any such cost, and could ruin the scaling.
        scaled, span = self.scale.of_edges(costs), self.scale.of_tree(upper)
        scaled = np.minimum(scaled, 2 * span) if span > 0 else np.sign(scaled)
        model.objective = mip.xsum(
            cost * used for cost, (_, _, used) in zip(scaled.tolist(), self._choices, strict=True)
        )
        # The scale counts on the free edges that join several roots.
        roots = graph.rules.roots.tolist()
        required = [*graph.rules.kept.tolist(), *((roots[0], other) for other in roots[1:])]
        by_edge = self._by_edge() if required else {}
        for u, v in required:
            model += mip.xsum(by_edge[min(u, v), max(u, v)]) == 1
        model.stop = None

    def solve_root(self, incumbents: Incumbents, sink: Sink, seconds: float) -> float | None:
        """Solve the LP relaxation, report it as the root bound, and return it. None if it has no value in time."""
        relaxation = solve_relaxation(self._model, seconds)
        if relaxation is None:
            return None
        self._require_plausible(relaxation)
        sink.root_bound(self._limit, self.scale.restore(relaxation))
        incumbents.raise_lower(self._limit, self.scale.restore_bound(relaxation))
        return self.scale.restore(relaxation)

    def solve(self, incumbents: Incumbents, sink: Sink, seconds: float) -> SolveResult:
        """Solve the MIP, and give its tree and its bound to the incumbents."""
        limit, scale, deadline = self._limit, self.scale, time.perf_counter() + seconds
        solved = solve_mip(self._model, seconds, may_be_infeasible=True)
        sink.count(nodes=solved.nodes)
        self._require_plausible(solved.bound)
        edges = self._offer_solution(incumbents) if solved.has_solution else []
        best, doubt = incumbents.cost_to_beat(limit), CBC_PRECISION * abs(solved.bound)
        if solved.bound == math.inf:
            incumbents.close(limit)
            return solved
        if solved.optimal and self._model.solver_name == "cbc" and not scale.resolved_by(CBC_PRECISION, best):
            incumbents.raise_lower(limit, scale.restore_bound(solved.bound - doubt))
            if not self._stands_alone(edges, solved.bound + 2 * doubt, deadline - time.perf_counter()):
                return self._rebuilt(solver="highs").solve(incumbents, sink, deadline - time.perf_counter())
        if solved.optimal and not scale.too_coarse_for(best):
            if scale.restore(solved.bound) < best - CBC_PRECISION * scale.upper:
                raise FormulationError("the model's optimum pays less than the cost of its tree")
            incumbents.close(limit, scale.bound_at_target(best))
        elif solved.optimal:
            incumbents.raise_lower(limit, scale.restore_bound(solved.bound - doubt))
        else:
            incumbents.raise_lower(limit, scale.restore_bound(solved.bound))
        return solved

    def _offer_solution(self, incumbents: Incumbents) -> list[Edge]:
        """Offer the tree of the last solution, and return its edges."""
        edges = [edge for edge, choices in self._by_edge().items() if sum(used.x for used in choices) > 0.5]
        try:
            tree = score(self._graph, as_parents(self._graph.n, edges))
        except InvalidTreeError as error:
            raise FormulationError(f"a solution of the model is no spanning tree: {error}") from None
        if tree.diameter > self._limit:
            raise FormulationError(
                f"a solution of the model has {self._graph.objective} {tree.diameter}, above the limit {self._limit}"
            )
        incumbents.offer(tree.parent)
        return edges

    def _require_plausible(self, scaled_bound: float) -> None:
        upper = self.scale.upper
        if upper < self._graph.cost_ceiling and self.scale.restore_bound(scaled_bound) > upper * (1 + CBC_PRECISION):
            raise FormulationError(f"the model rules out a tree of cost {upper:.10g} within the limit {self._limit}")

    def _stands_alone(self, edges: list[Edge], cost: float, seconds: float) -> bool:
        """Whether every other tree has at least this scaled cost."""
        by_edge = self._by_edge()
        self._model.add_constr(mip.xsum(used for edge in edges for used in by_edge[edge]) <= len(edges) - 1)
        return has_none_below(self._model, cost, seconds)

    def _by_edge(self) -> dict[Edge, list[mip.Var | mip.LinExpr]]:
        choices = defaultdict(list)
        for u, v, used in self._choices:
            choices[min(u, v), max(u, v)].append(used)
        return choices
