"""An algorithm that knows no side limits, on a problem that has them.

It solves the graph without them. Its lower bounds hold all the same, but only its trees within the limits count.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from algorithms.kernels.offers import as_parents
from algorithms.kernels.trees import InvalidTreeError, Tree, score
from algorithms.protocol import Offer, Score
from harness.runs.recorder import Recorder
from instances.problem import Problem
from instances.rules.roots import relaxed


def relaxed_problem(problem: Problem) -> Problem:
    """The problem without its side limits."""
    return replace(problem, graph=relaxed(problem.graph))


class RelaxedSink:
    """A sink that passes on the trees of a `relaxed_problem` whose roots are joined, as a tree for each root."""

    def __init__(self, problem: Problem, sink: Recorder) -> None:
        self.problem, self._sink = problem, sink

    def __getattr__(self, name: str) -> Any:
        return getattr(self._sink, name)

    def offer(self, parent: Offer) -> Score:
        return self._sink.offer(self.problem.graph.rules.forest(self._scored(parent).parent))

    def population(self, parents: Iterable[Offer]) -> None:
        self._sink.population([self.problem.graph.rules.forest(self._scored(parent).parent) for parent in parents])

    def _scored(self, parent: Offer) -> Tree:
        try:
            return score(self.problem.graph, as_parents(self.problem.graph.n, parent))
        except InvalidTreeError as error:
            self._sink.note_invalid_tree(error)
            raise
