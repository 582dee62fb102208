"""Biased random keys with NSGA-II survival: the next step that the thesis proposes in section 7."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.budget import Budget
from algorithms.constructive.growth import new_growth
from algorithms.evolutionary.evolution import check_population_fits
from algorithms.evolutionary.population_method import PopulationMethod
from algorithms.evolutionary.population_reporter import PopulationReporter
from algorithms.evolutionary.random_keys import KeySettings, decode, evolve_keys
from algorithms.kernels.archive import new_archive, report
from algorithms.kernels.random import random_stream
from algorithms.opening import open_problem
from algorithms.operators.survival import new_ranking
from algorithms.protocol import Sink
from instances import Graph
from instances.arrays import IntArray
from instances.parameters import require_choice, require_count, require_probability
from instances.problem import Problem

_ARCS_PER_SLICE = 200_000


@dataclass(frozen=True, kw_only=True)
class Brkga(PopulationMethod):
    """A biased random-key genetic algorithm with the survival of NSGA-II.

    A key for each vertex orders them for the decoder, which is that of `rgh`; one more key sets the limit.
    """

    population: int = 100
    elite_share: float = 0.2
    mutant_share: float = 0.1
    elite_bias: float = 0.7
    ranking: str = "peel"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("population", self.population, least=2)
        for name in ("elite_share", "mutant_share", "elite_bias"):
            require_probability(name, getattr(self, name))
        require_choice("ranking", self.ranking, "count", "peel")

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Evolve the keys until the budget is spent."""
        size = self.population
        elite = min(max(1, round(self.elite_share * size)), size - 1)
        children = size - elite
        check_population_fits(graph, size + children)
        opening = open_problem(Problem(graph), sink, budget.timer(sink), report=False)
        if not opening:
            return
        extremes = opening.shortest, opening.cheapest
        limits, mutants = opening.incumbents.limits, min(round(self.mutant_share * size), children)
        settings = KeySettings(
            size, elite, mutants, float(self.elite_bias), self.ranking == "peel", limits[0], len(limits)
        )
        keys, ranking = np.empty((size + children, graph.n + 1)), new_ranking(size + children, graph.n)
        growth, archive, stream = new_growth(graph.n), new_archive(graph.n, limits[-1] + 1), random_stream(seed)
        per_slice = _ARCS_PER_SLICE // (2 * graph.m + 50 * graph.n)

        def members() -> Iterator[IntArray]:
            for slot in ranking.members[: min(sink.evaluations, size)]:
                decode(graph.adjacency, settings, keys[slot], growth)
                yield growth.parent.copy()

        reporter = PopulationReporter(budget, sink, members) if self.front == "population" else None
        # The keys would take long to find the two ends, which the other population methods start with.
        for tree in () if reporter else extremes:
            sink.offer(tree.parent)
        while not budget.spent(sink):
            done = sink.evaluations
            count = budget.allowed_evaluations(sink, 1 + min(per_slice, done // 4))
            if budget.generations:
                count = min(count, size + budget.generations * children - done)
            if reporter:
                count = min(count, size + reporter.milestone * children - done)
            evolve_keys(graph.adjacency, settings, keys, ranking, growth, archive, stream, done, count)
            sink.count(evaluations=count, generations=max(0, done + count - size) // children - sink.generations)
            if reporter:
                archive.logged[0] = 0
                reporter.report_if_due(size)
            else:
                report(archive, sink, size, children, extremes)
        if reporter:
            reporter.report(size)
