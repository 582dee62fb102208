"""Algorithms that look at their budget only once a generation, as most evolutionary algorithms do."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Batch:
    """Random trees. `counting` says when it counts them: before or after each, or after all of a generation."""

    population: int = 1
    counting: str = "before"
    evaluation_unit = "a tree"

    def solve(self, graph, budget, seed, sink):
        random = np.random.default_rng(seed)
        while not budget.spent(sink):
            for _ in range(self.population):
                sink.count(evaluations=self.counting == "before")
                order, parent = random.permutation(graph.n), np.full(graph.n, -1)
                parent[order[1:]] = order[random.integers(np.arange(1, graph.n))]
                sink.offer(parent)
                sink.count(evaluations=self.counting == "after")
            sink.count(evaluations=self.population * (self.counting == "after all"), generations=1)


@dataclass(frozen=True)
class Raises:
    def solve(self, graph, budget, seed, sink):
        raise RuntimeError("always")
