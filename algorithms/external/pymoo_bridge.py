"""A problem, a crossover and a mutation in pymoo's terms. An individual is a parent array rooted at vertex 0."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from algorithms.budget import Budget
from algorithms.evolutionary.operators import new_scratch, random_tree, replace_edge_greedily
from algorithms.evolutionary.population import new_population, settle
from algorithms.evolutionary.population_reporter import PopulationReporter
from algorithms.evolutionary.recombination import new_union, span, unite, write_child
from algorithms.external.pymoo_method import PymooMethod
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import Tree, link_costs, order_from_root, score
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph
from instances.arrays import IntArray
from instances.problem import Problem


def _moead(pop_size: int, **operators: Any) -> MOEAD:
    weights = np.linspace(0, 1, pop_size)
    return MOEAD(np.column_stack([weights, 1 - weights]), n_neighbors=min(20, pop_size), **operators)


METHODS: dict[str, Callable[..., Any]] = {
    "sms_emoa": lambda **options: SMSEMOA(eliminate_duplicates=False, **options),
    "nsga2": lambda **options: NSGA2(eliminate_duplicates=False, **options),
    "moead": _moead,
}


class _BudgetSpentError(Exception):
    """Ends a run in the middle of a generation, where pymoo would not look at its termination."""


class _Operators:
    """The compiled operators of `nsga2`, on one tree at a time."""

    def __init__(self, graph: Graph, seed: int, check_budget: Callable[[], None]) -> None:
        self._graph, self._check_budget = graph.adjacency, check_budget
        self._trees, self._union = new_population(2, graph.n), new_union(graph.n)
        self._work = new_scratch(self._graph)
        self._union.stream[:] = random_stream(seed)
        self._child = self._trees.parent[2], self._trees.link_cost[2]

    def rooted(self, parent: IntArray | None = None) -> IntArray:
        """A copy of the given tree, or of the last one made."""
        self._check_budget()
        if parent is not None:
            self._trees.parent[2] = parent
        settle(self._trees, 2)
        return self._trees.parent[2].copy()

    def random(self) -> IntArray:
        random_tree(self._graph, *self._child, self._work, self._union.stream)
        return self.rooted()

    def recombined(self, mother: IntArray, father: IntArray) -> IntArray:
        self._trees.parent[:2] = mother, father
        unite(self._trees.parent[0], self._trees.parent[1], self._union)
        span(self._union)
        write_child(self._trees, 0, 1, 2, self._union, self._work.order)
        return self.rooted()

    def mutated(self, parent: IntArray) -> IntArray:
        self._trees.parent[2] = parent
        link_costs(self._graph, *self._child)
        order_from_root(self._child[0], self._work.order, self._work.marked)
        replace_edge_greedily(self._graph, *self._child, self._work, self._union.stream)
        return self.rooted()


class _Trees(PymooProblem):
    """The problem as pymoo sees it. Objectives are scaled by the two ends of the front, since MOEA/D adds them up."""

    def __init__(
        self, graph: Graph, extremes: tuple[Tree, Tree], sink: Sink, check_budget: Callable[[], None], offering: bool
    ) -> None:
        super().__init__(n_var=graph.n, n_obj=2, vtype=int)
        self._graph, self._sink, self._check_budget = graph, sink, check_budget
        ends = np.array([tree[:2] for tree in extremes])
        self._ideal, self._span = ends.min(axis=0), np.where(np.ptp(ends, axis=0) > 0, np.ptp(ends, axis=0), 1)
        self._least = np.full(graph.n, np.inf if offering else -np.inf)

    def _evaluate(self, parents: IntArray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        points = []
        for parent in parents.astype(np.int32):
            self._check_budget()
            diameter, cost, _ = score(self._graph, parent)
            if cost < self._least[diameter]:
                self._least[diameter] = cost
                self._sink.offer(parent)
            self._sink.count(evaluations=1)
            points.append((diameter, cost))
        out["F"] = (np.array(points) - self._ideal) / self._span


class _Union(Crossover):
    """The crossover: PrimRST on the union of two parents."""

    def __init__(self, operators: _Operators) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)
        self._operators = operators

    def _do(self, problem: PymooProblem, parents: IntArray, *args: Any, **kwargs: Any) -> IntArray:
        return np.array([[self._operators.recombined(*pair) for pair in zip(*parents, strict=True)]])


class _Replacement(Mutation):
    """The mutation: greedy replacement of an edge."""

    def __init__(self, operators: _Operators, rate: float) -> None:
        super().__init__(prob=float(rate))
        self._operators = operators

    def _do(self, problem: PymooProblem, parents: IntArray, *args: Any, **kwargs: Any) -> IntArray:
        return np.array([self._operators.mutated(parent) for parent in parents])


def run(chosen: PymooMethod, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
    """Run one of pymoo's algorithms until the budget is spent."""
    size, archived = chosen.population, chosen.front != "population"

    def check_budget() -> None:
        if budget.spent(sink):
            raise _BudgetSpentError

    if not (opening := open_problem(Problem(graph), sink, budget.timer(sink), report=False)):
        return
    extremes = opening.shortest, opening.cheapest
    members = [tree.parent for tree in extremes]
    reporter = None if archived else PopulationReporter(budget, sink, lambda: members)
    for parent in members if archived else ():
        sink.offer(parent)
    if reporter:
        reporter.report(size)
    if graph.m == graph.n - 1:
        return  # the graph is its only tree
    operators = _Operators(graph, seed, check_budget)
    with suppress(_BudgetSpentError), np.errstate(all="ignore"):  # pymoo divides by the range of equal objectives
        start = [*(operators.rooted(tree.parent) for tree in extremes), *(operators.random() for _ in range(size - 2))]
        variation = {"crossover": _Union(operators), "mutation": _Replacement(operators, chosen.mutation_rate)}
        algorithm = METHODS[chosen.method](pop_size=size, sampling=np.array(start), **variation)
        algorithm.setup(_Trees(graph, extremes, sink, check_budget, archived), termination=NoTermination(), seed=seed)
        while True:
            algorithm.next()
            sink.count(generations=max(0, sink.evaluations // size - 1) - sink.generations)
            if reporter:
                members = [each.X for each in algorithm.pop]
                reporter.report_if_due(size)
    if reporter:
        reporter.report(size)
