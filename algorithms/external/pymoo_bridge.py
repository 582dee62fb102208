"""A problem, a crossover and a mutation in pymoo's terms."""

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
from algorithms.encodings.encoding import single
from algorithms.encodings.variation import Variation
from algorithms.evolutionary.population_reporter import PopulationReporter
from algorithms.external.pymoo_method import PymooMethod
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import Tree, score
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph
from instances.arrays import IntArray
from instances.problem import Problem

_CHILD = 2  # its row; the parents have the two before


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
    """An encoding and its operators, on one genotype at a time. pymoo keeps each genotype as a flat row."""

    def __init__(self, variation: Variation, seed: int, check_budget: Callable[[], None]) -> None:
        self._variation, self.encoding, self._check_budget = variation, variation.encoding, check_budget
        self._genotypes, self._parents = self.encoding.new_genotypes(3), np.empty((3, self.encoding.graph.n), np.int32)
        self._rows = self._genotypes.reshape(3, -1)
        self._batch = single(_CHILD, 0, 1, random_stream(seed))

    def encoded(self, parent: IntArray) -> np.ndarray:
        self._genotypes[_CHILD] = self.encoding.encode(parent)
        return self._child()

    def random(self) -> np.ndarray:
        self.encoding.randomise(self._genotypes, self._batch)
        return self._child()

    def recombined(self, mother: np.ndarray, father: np.ndarray) -> np.ndarray:
        self._rows[:_CHILD] = mother, father
        self._variation.cross(self._genotypes, self._batch)
        return self._child()

    def mutated(self, genotype: np.ndarray) -> np.ndarray:
        self._rows[_CHILD] = genotype
        self._variation.mutate(self._genotypes, self._batch)
        return self._child()

    def decoded(self, genotype: np.ndarray) -> tuple[Tree, np.ndarray]:
        """Its tree, and the genotype as a repair leaves it."""
        self._rows[_CHILD] = genotype
        self.encoding.decode(self._genotypes, self._batch, self._parents)
        return score(self.encoding.graph, self._parents[_CHILD]), self._child()

    def _child(self) -> np.ndarray:
        self._check_budget()
        return self._rows[_CHILD].copy()


class _Trees(PymooProblem):
    """The problem as pymoo sees it. Objectives are scaled by the two ends of the front, since MOEA/D adds them up."""

    def __init__(self, operators: _Operators, extremes: tuple[Tree, Tree], sink: Sink, offering: bool) -> None:
        super().__init__(n_var=operators.encoding.new_genotypes(1).size, n_obj=2)
        self._operators, self._sink = operators, sink
        ends = np.array([tree[:2] for tree in extremes])
        self._ideal, self._span = ends.min(axis=0), np.where(np.ptp(ends, axis=0) > 0, np.ptp(ends, axis=0), 1)
        self._least = np.full(operators.encoding.graph.n, np.inf if offering else -np.inf)

    def _evaluate(self, genotypes: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        trees, repaired = [], []
        for tree, genotype in map(self._operators.decoded, genotypes):
            if tree.cost < self._least[tree.diameter]:
                self._least[tree.diameter] = tree.cost
                self._sink.offer(tree.parent)
            self._sink.count(evaluations=1)
            trees.append(tree)
            repaired.append(genotype)
        out["F"] = (np.array([tree[:2] for tree in trees]) - self._ideal) / self._span
        out["parent"] = np.array([tree.parent for tree in trees])
        if self._operators.encoding.repairs[0]:
            out["X"] = np.array(repaired)


class _Crossover(Crossover):
    """The encoding's crossover."""

    def __init__(self, operators: _Operators) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)
        self._operators = operators

    def _do(self, problem: PymooProblem, parents: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        return np.array([[self._operators.recombined(*pair) for pair in zip(*parents, strict=True)]])


class _Mutation(Mutation):
    """The encoding's mutation."""

    def __init__(self, operators: _Operators, rate: float) -> None:
        super().__init__(prob=float(rate))
        self._operators = operators

    def _do(self, problem: PymooProblem, genotypes: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        return np.array([self._operators.mutated(genotype) for genotype in genotypes])


def run(chosen: PymooMethod, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
    """Run one of pymoo's algorithms until the budget is spent."""
    size, archived = chosen.population, chosen.front != "population"

    def check_budget() -> None:
        if budget.spent(sink):
            raise _BudgetSpentError

    opening = open_problem(Problem(graph), sink, budget.timer(sink), report=False)
    if not opening:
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
    operators = _Operators(chosen.variation(graph, opening.incumbents.limits, seed), seed, check_budget)
    with suppress(_BudgetSpentError), np.errstate(all="ignore"):  # pymoo divides by the range of equal objectives
        start = [operators.encoded(tree.parent) for tree in extremes if operators.encoding.can_encode]
        start += [operators.random() for _ in range(size - len(start))]
        variation = {"crossover": _Crossover(operators), "mutation": _Mutation(operators, chosen.mutation_rate)}
        algorithm = METHODS[chosen.method](pop_size=size, sampling=np.array(start), **variation)
        algorithm.setup(_Trees(operators, extremes, sink, archived), termination=NoTermination(), seed=seed)
        while True:
            algorithm.next()
            sink.count(generations=max(0, sink.evaluations // size - 1) - sink.generations)
            if reporter:
                members = list(algorithm.pop.get("parent").astype(np.int32))
                reporter.report_if_due(size)
    if reporter:
        reporter.report(size)
    if operators.encoding.repairs[0]:
        sink.note("repaired_trees", operators.encoding.repairs[0])
