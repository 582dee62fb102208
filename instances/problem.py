"""A problem: a graph, and what is asked of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from instances.graph import Graph
from instances.tolerance import Tolerance


class ProblemKey(NamedTuple):
    """The identity of a problem without its graph, by which runs, references and certificates are matched."""

    graph_hash: str
    max_diameter: int | None = None


@dataclass(frozen=True)
class Problem:
    """The Pareto front of a graph, or with `max_diameter` its bounded-diameter minimum spanning tree.

    A further constraint on the trees becomes a field here and in `ProblemKey`, with a default that leaves it out.
    """

    graph: Graph
    max_diameter: int | None = None

    @property
    def key(self) -> ProblemKey:
        """Its identity, which depends on the graph's content and not on its name."""
        return ProblemKey(self.graph.content_hash, self.max_diameter)

    @cached_property
    def tolerance(self) -> Tolerance:
        """The tolerance of proofs on its graph."""
        return Tolerance(lambda: self.graph)
