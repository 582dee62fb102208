"""Runs the compiled generations in slices, between which it reports and looks at the budget."""

from typing import Protocol

import numpy as np

from algorithms.budget import Budget
from algorithms.evolutionary.generations import EvolutionSettings, evolve
from algorithms.evolutionary.operators import new_scratch
from algorithms.evolutionary.population import Population, new_population, settle
from algorithms.evolutionary.population_reporter import PopulationReporter
from algorithms.evolutionary.recombination import new_union
from algorithms.evolutionary.survival import Ranking, new_ranking, select_survivors
from algorithms.kernels.archive import LONGEST_SLICE, Archive, new_archive, report
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import link_costs
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph, InputError
from instances.arrays import IntArray
from instances.problem import Problem

# Vertices or arcs visited between two looks at the clock: about two milliseconds.
_STEPS_PER_SLICE = 100_000
_MOST_LINKS = 500_000_000  # at 12 bytes each


class Improver(Protocol):
    """A local search that is applied to each new tree."""

    steps: int  # that it takes for a tree

    def __call__(self, trees: Population, ranking: Ranking, slots: IntArray, archive: Archive, done: int) -> None:
        """Changes the trees in these slots, which follow `done` others, and enters them in table and archive."""


def check_population_fits(graph: Graph, slots: int) -> None:
    """Raise InputError if so many trees would not fit into memory."""
    if slots * graph.n > _MOST_LINKS:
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
    patience: int | None = None,
    improver: Improver | None = None,
) -> None:
    """Evolve a population of trees until the budget is spent.

    With `patience`, stop once the front and the histogram of ranks have stood for that many generations.
    """
    n, slots = graph.n, settings.size + settings.children
    check_population_fits(graph, slots)
    if not (opening := open_problem(Problem(graph), sink, budget.timer(sink), report=False)):
        return
    population, unions = new_population(slots, n), (new_union(n), new_union(n), new_union(n))
    ranking, work, stream = new_ranking(slots, n), new_scratch(graph.adjacency), random_stream(seed)
    archive = new_archive(n, opening.cheapest.diameter)
    reporter = None
    if front == "population":
        reporter = PopulationReporter(
            budget, sink, lambda: population.parent[ranking.members[: min(sink.evaluations, settings.size)]]
        )
    known = (opening.cheapest, opening.shortest)[: budget.allowed_evaluations(sink, 2)]
    for slot, tree in enumerate(known):
        population.parent[slot] = tree.parent
        link_costs(graph.adjacency, tree.parent, population.link_cost[slot])
        ranking.diameter[slot], ranking.cost[slot] = tree.diameter, settle(population, slot)
        sink.count(evaluations=1)
        if not reporter:
            sink.offer(tree.parent)
    if reporter:
        reporter.report(settings.size)
    if graph.m == n - 1:
        return  # the graph is its only tree

    unimproved = archive._replace(cost=np.full(1, -np.inf)) if improver else archive  # which takes no tree
    histogram, improved, unchanged = np.empty(0, np.int64), 0, 0
    while not budget.spent(sink) and unchanged != patience:
        done, generations = sink.evaluations, sink.generations
        steps = (n if graph.complete or done >= settings.size else graph.m) + (improver.steps if improver else 0)
        # Slices start small, so that the trace shows the early progress, and are small again near the time limit.
        stretch = min(max(1.0, 5 * budget.seconds_left(sink)), 25.0)
        count = budget.allowed_evaluations(
            sink, 1 + min(int(stretch * _STEPS_PER_SLICE) // steps, done // 2, LONGEST_SLICE - 1)
        )
        if last_generation := (generations + 1 if patience else budget.generations):
            count = min(count, settings.size + last_generation * settings.children - done)
        if reporter:
            count = max(1, min(count, settings.size + reporter.milestone * settings.children - done))
        place = done if done < settings.size else settings.size + (done - settings.size) % settings.children
        if improver:  # a tree must be improved before it can be a parent
            count = min(count, (settings.size if place < settings.size else slots) - place)
        improved += evolve(
            graph.adjacency, settings, population, ranking, unions, work, unimproved, stream, done, count
        )
        if improver:
            improver(population, ranking, ranking.members[place : place + count], archive, done)
            if place + count == slots:
                select_survivors(ranking, settings.size, settings.peel, settings.crowd, stream)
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
