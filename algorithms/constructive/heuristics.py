"""The thesis's two constructive heuristics. A generation is one tree for every limit."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from algorithms.budget import Budget
from algorithms.constructive.growth import grow_at_random, grow_into, new_growth
from algorithms.kernels.archive import new_archive, report
from algorithms.kernels.random import random_stream
from algorithms.opening import open_problem
from algorithms.protocol import Sink
from instances import Graph
from instances.parameters import require_flag

# Arcs visited between two looks at the clock: about a millisecond.
_ARCS_PER_SLICE = 200_000


@dataclass(frozen=True, kw_only=True)
class Ott:
    """One-time tree (thesis 2.3.1): Prim that refuses an edge which would break the limit.

    It starts at the cheapest edge, or with `every_start` from each vertex in turn.
    """

    seeded: ClassVar[bool] = False
    evaluation_unit: ClassVar[str] = "a tree"
    generation_unit: ClassVar[str] = "a tree for each bound"

    every_start: bool = False

    def __post_init__(self) -> None:
        require_flag("every_start", self.every_start)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Grow a tree for each limit, from one start or from all."""
        problem = replace(sink.problem, graph=graph)
        opening = open_problem(problem, sink, budget.timer(sink), report=False)
        if not opening:
            return
        adjacency, growth = graph.adjacency, new_growth(graph.n)
        archive = new_archive(graph.n, opening.cheapest.diameter + 1)
        first = int(np.searchsorted(adjacency.start, adjacency.cost.argmin(), side="right")) - 1
        # Where costs tie, Prim from this start may need a longer diameter than the tree at hand: end unbounded.
        limits = [*opening.incumbents.limits, graph.n] if problem.limit is None else [problem.limit]
        for offset in range(graph.n if self.every_start else 1):
            for max_diameter in limits:
                if budget.spent(sink):
                    return
                grow_into(adjacency, growth, archive, max_diameter, (first + offset) % graph.n, True, sink.evaluations)
                sink.count(evaluations=1)
                report(archive, sink, 0, len(limits))
            sink.count(generations=1)


@dataclass(frozen=True, kw_only=True)
class Rgh:
    """Randomised greedy heuristic (thesis 2.3.2): vertices join in random order, each by its cheapest link
    that keeps the limit. Repeated for every limit until the budget ends."""

    evaluation_unit: ClassVar[str] = "a tree"
    generation_unit: ClassVar[str] = "a tree for each bound"

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Grow random trees until the budget is spent."""
        problem = replace(sink.problem, graph=graph)
        opening = open_problem(problem, sink, budget.timer(sink), report=False)
        if not opening:
            return
        growth, stream = new_growth(graph.n), random_stream(seed)
        archive = new_archive(graph.n, opening.cheapest.diameter)
        limits = np.array(opening.incumbents.limits if problem.limit is None else [problem.limit])
        trees_per_slice = max(1, _ARCS_PER_SLICE // (2 * graph.m + 20 * graph.n))
        while not budget.spent(sink):
            done = sink.evaluations
            count = budget.allowed_evaluations(sink, min(trees_per_slice, 1 + done // 8))
            if budget.generations is not None:
                count = min(count, budget.generations * len(limits) - done)
            turn = limits[np.arange(done, done + count) % len(limits)]
            grow_at_random(graph.adjacency, growth, archive, stream, turn, done)
            sink.count(evaluations=count, generations=(done + count) // len(limits) - done // len(limits))
            report(archive, sink, 0, len(limits))
