"""A problem: a graph, and what is asked of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from instances.arrays import IntArray
from instances.graph import Graph
from instances.phrases import counted
from instances.tolerance import Tolerance


class ProblemKey(NamedTuple):
    """The identity of a problem without its graph, by which runs, references and certificates are matched."""

    graph_hash: str
    max_diameter: int | None = None


@dataclass(frozen=True)
class Problem:
    """The Pareto front of a graph, or with `max_diameter` its bounded-diameter minimum spanning tree.

    The graph carries the problem's roots and link rules, and its hash covers them. With roots the second objective is
    the most hops from a vertex to its root. Throughout the solvers, `diameter` and `max_diameter` then stand for that.
    """

    graph: Graph
    max_diameter: int | None = None
    start: tuple[IntArray, ...] = ()  # trees to begin from, as parents

    @property
    def key(self) -> ProblemKey:
        """Its identity, which depends on the graph's content and not on its name."""
        return ProblemKey(self.graph.content_hash, self.max_diameter)

    @cached_property
    def tolerance(self) -> Tolerance:
        """The tolerance of proofs on its graph."""
        return Tolerance(lambda: self.graph)


def max_depth(graph: Graph, limit: int) -> int:
    """The most edges between the centre of a tree within a limit and any vertex. A root is a given centre."""
    return limit // 2 if graph.root is None else limit


def has_central_edge(graph: Graph, limit: int) -> bool:
    """Whether the centre of a tree within a limit is an edge, and not a vertex."""
    return graph.root is None and limit % 2 == 1


def described_limit(graph: Graph, limit: int) -> str:
    """A limit in words, to follow "within"."""
    return f"diameter {limit}" if graph.root is None else counted(limit, "hop")
