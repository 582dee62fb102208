"""Runs the generations in slices, between which it reports and looks at the budget."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from algorithms.budget import Budget
from algorithms.encodings.variation import Variation
from algorithms.evolutionary.generations import Breeder, evolve
from algorithms.evolutionary.genotype_breeder import GenotypeBreeder
from algorithms.evolutionary.population_reporter import PopulationReporter
from algorithms.evolutionary.state import Evolution, EvolutionSettings
from algorithms.evolutionary.union_breeder import new_union_breeder
from algorithms.kernels.archive import LONGEST_SLICE, Archive, new_archive, report
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import link_costs
from algorithms.opening import open_problem
from algorithms.operators.population import Population, new_population, settle
from algorithms.operators.survival import Ranking, new_ranking
from algorithms.protocol import Sink
from instances import Graph, InputError
from instances.arrays import IntArray
from instances.problem import Problem

_STEPS_PER_SLICE, _SECONDS_PER_SLICE = 100_000, 0.002  # vertices or arcs visited, and what that takes
_MOST_BYTES, _BYTES_PER_LINK = 6 * 10**9, 12


class Improver(Protocol):
    """A local search that is applied to each new tree."""

    steps: int  # that it takes for a tree

    def __call__(self, trees: Population, ranking: Ranking, slots: IntArray, archive: Archive, done: int) -> None:
        """Changes the trees in these slots, which follow `done` others, and enters them in table and archive."""


@dataclass(frozen=True)
class _ImprovingBreeder:
    """A `Breeder` whose trees are improved before they count, and before they can be parents."""

    breeder: Breeder
    improver: Improver

    def breed(self, run: Evolution, slots: IntArray, done: int) -> int:
        closed, before = run.archive._replace(cost=np.full(1, -np.inf)), int(run.archive.logged[0])  # it takes no tree
        self.breeder.breed(run._replace(archive=closed), slots, done)
        self.improver(run.trees, run.ranking, slots, run.archive, done)
        if isinstance(self.breeder, GenotypeBreeder):
            self.breeder.adopt(run.trees, slots)
        return int(run.archive.logged[0]) - before


def check_population_fits(graph: Graph, slots: int, genotype_bytes: int = 0) -> None:
    """Raise InputError if so many trees, each with a genotype of some bytes, would not fit into memory."""
    if slots * (_BYTES_PER_LINK * graph.n + genotype_bytes) > _MOST_BYTES:
        raise InputError(
            f"{graph.name}: {slots:,} trees of {graph.n:,} vertices need more than 6 GB. Lower `population`."
        )


def run_evolution(
    graph: Graph,
    settings: EvolutionSettings,
    budget: Budget,
    seed: int,
    sink: Sink,
    front: str | None,
    *,
    patience: int | None = None,
    improver: Improver | None = None,
    variation_for: Callable[[Graph, range, int], Variation] | None = None,
) -> None:
    """Evolve a population of trees until the budget is spent.

    With `patience`, stop once the front and the histogram of ranks have stood for that many generations.
    `variation_for` gives the encoding and operators for a graph, its limits and a seed, if they are not the thesis's.
    """
    n, slots = graph.n, settings.size + settings.children
    check_population_fits(graph, slots)
    opening = open_problem(Problem(graph), sink, budget.timer(sink), report=False)
    if not opening:
        return
    is_a_tree, genotypes = graph.m == n - 1, None
    if variation_for and not is_a_tree:
        variation = variation_for(graph, opening.incumbents.limits, seed)
        check_population_fits(graph, slots, variation.encoding.new_genotypes(1).nbytes)
        genotypes = GenotypeBreeder(variation, slots)
    breeder: Breeder = genotypes or new_union_breeder(graph.adjacency)
    breeder = _ImprovingBreeder(breeder, improver) if improver else breeder
    population, ranking = new_population(slots, n), new_ranking(slots, n)
    archive = new_archive(n, opening.cheapest.diameter)
    run = Evolution(settings, population, ranking, archive, random_stream(seed))
    reporter = None
    if front == "population":
        reporter = PopulationReporter(
            budget, sink, lambda: population.parent[ranking.members[: min(sink.evaluations, settings.size)]]
        )
    known = (opening.cheapest, opening.shortest)[: budget.allowed_evaluations(sink, 2)]
    for slot, tree in enumerate(known):
        # The ends of the front are the first members, unless the encoding has no genotype for a given tree.
        if not genotypes or genotypes.encoding.can_encode:
            population.parent[slot] = tree.parent
            link_costs(graph.adjacency, tree.parent, population.link_cost[slot])
            ranking.diameter[slot], ranking.cost[slot] = tree.diameter, settle(population, slot)
            sink.count(evaluations=1)
        if not reporter:
            sink.offer(tree.parent)
    if genotypes:
        genotypes.adopt(population, np.arange(sink.evaluations))
    if reporter:
        reporter.report(settings.size)
    if is_a_tree:
        return

    histogram, improved, unchanged, pace = np.empty(0, np.int64), 0, 0, _Pace()
    while not budget.spent(sink) and unchanged != patience:
        done, generations = sink.evaluations, sink.generations
        steps = (n if graph.complete or done >= settings.size else graph.m) + (improver.steps if improver else 0)
        count = budget.allowed_evaluations(sink, _slice_length(budget, sink, steps))
        if genotypes:  # their trees take far more or less time than `steps` say, above all with the user's operators
            count = pace.next_count(count, sink.seconds, budget.seconds_left(sink), settings.size - done)
        last_generation = generations + 1 if patience else budget.generations
        if last_generation:
            count = min(count, settings.size + last_generation * settings.children - done)
        if reporter:
            count = max(1, min(count, settings.size + reporter.milestone * settings.children - done))
        improved += evolve(breeder, run, done, count)
        finished = max(0, done + count - settings.size) // settings.children
        sink.count(evaluations=count, generations=finished - generations)
        if reporter:
            archive.logged[0] = 0
            reporter.report_if_due(settings.size)
        else:
            report(archive, sink, settings.size, settings.children, known)
        if patience and finished > generations:
            previous, histogram = histogram, np.bincount(ranking.rank[ranking.members[: settings.size]])
            unchanged = unchanged + 1 if not improved and np.array_equal(previous, histogram) else 0
            improved = 0
    if reporter:
        reporter.report(settings.size)
    if genotypes and genotypes.encoding.repairs[0]:
        sink.note("repaired_trees", genotypes.encoding.repairs[0])


def _slice_length(budget: Budget, sink: Sink, steps: int) -> int:
    """The number of trees until the next look at the clock. A tree takes so many `steps`.

    Slices start small, so that the trace shows the early progress, and are small again near the time limit.
    """
    count = int(_stretch(budget.seconds_left(sink)) * _STEPS_PER_SLICE) // steps
    return 1 + min(count, sink.evaluations // 2, LONGEST_SLICE - 1)


def _stretch(seconds_left: float) -> float:
    return min(max(1.0, 5 * seconds_left), 25.0)


class _Pace:
    """Cuts slices down to what fits their time, going by the slice before."""

    def __init__(self) -> None:
        self._count, self._began = 0, 0.0

    def next_count(self, wanted: int, seconds: float, seconds_left: float, random_trees_left: int) -> int:
        """Children may take far longer than random trees, so their slices start again from one."""
        fitting = self._count * _stretch(seconds_left) * _SECONDS_PER_SLICE / max(seconds - self._began, 1e-9)
        most = random_trees_left if random_trees_left > 0 else 1 if random_trees_left == 0 else 4 * self._count
        self._count, self._began = max(1, min(wanted, most, int(fitting))), seconds
        return self._count
