"""How far a user's own network is from the front."""

import math
from dataclasses import dataclass, replace
from typing import Any

from algorithms import Budget
from algorithms.front import Point
from harness.runs.execution import INTERRUPTED
from harness.workflows.solve.one_run import Solver, variant_of
from harness.workflows.solve.own_network import examine
from instances.parameters import require_positive
from instances.problem import Problem
from instances.tolerance import least_equal


@dataclass(frozen=True)
class Scorecard:
    """The measures of a user's network, beside the best trees that were found under the same rules."""

    cost: float  # NaN if it has a link that the graph lacks
    hops: int | None  # from the roots, or else its diameter; None if it is no tree
    largest_degree: int
    broken: list[str]  # a sentence for each rule that it breaks
    best_cost: float | None  # within its hops
    gap: float | None  # its cost over `best_cost`, in percent
    fewest_hops: int | None  # at no more than its cost


def score_network(problem: Problem, links: Any, seconds: float, seed: int) -> Scorecard:
    """Measure some links. `anneal` then searches the whole front and their own limit, each for half the time."""
    require_positive("time_limit", seconds)
    own = examine(problem, "tree", links)
    solver, budget = Solver(variant_of("anneal", {}, None), seed), Budget(seconds=seconds / 2)
    points: list[Point] = []
    for limit in dict.fromkeys([None, own.hops]):
        start = [point.parent for point in points if limit and point.hops <= limit][-1:]
        if own.parent is not None:
            start.append(own.parent)
        outcome = solver.run(replace(problem.with_limit(limit), start=tuple(start)), budget).outcome
        if outcome.error == INTERRUPTED:
            raise KeyboardInterrupt
        if outcome.error:
            raise RuntimeError(f"the search for the front failed: {outcome.error}")
        points += outcome.front
    best = min((point.cost for point in points if own.hops is not None and point.hops <= own.hops), default=None)
    no_dearer = (point for point in points if own.hops is not None and least_equal(point.cost) <= own.cost)
    fewest = min((point.hops for point in no_dearer), default=None)
    gap = None if not best or math.isnan(own.cost) else 100 * (own.cost / best - 1)
    return Scorecard(own.cost, own.hops, own.largest_degree, own.broken, best, gap, fewest)
