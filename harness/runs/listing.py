"""An algorithm that reads lists of edges, on an implicit graph.

It gets all edges if they fit into memory, and otherwise a shortlist. Its trees are those of the sites either way.
"""

from dataclasses import replace
from typing import Any

from algorithms.kernels.shortlist import shortlist
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.runs.recorder import Recorder
from instances import Graph, limits
from instances.problem import Problem
from instances.rules.roots import relaxed


def needs_shortlist(graph: Graph) -> bool:
    """Whether a graph has too many edges for any list."""
    return graph.is_implicit and graph.n > limits.MAX_COMPLETE_VERTICES


def listed_problem(problem: Problem) -> Problem:
    """The problem on a graph that lists its edges."""
    graph = problem.graph
    return replace(problem, graph=shortlist(graph, problem.start) if needs_shortlist(graph) else graph.listed)


class ShortlistSink:
    """A sink that drops lower bounds, which hold only for the shortlist, and gives one that holds for all links."""

    def __init__(self, problem: Problem, sink: Recorder) -> None:
        self.problem, self._sink = problem, sink
        sink.bound(problem.graph.n - 1, minimum_spanning_tree(relaxed(sink.problem.graph)).cost)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._sink, name)

    def bound(self, diameter: int, cost: float) -> None: ...

    def root_bound(self, diameter: int, cost: float) -> None: ...
