"""An algorithm that only makes whole fronts, on a problem with a diameter limit."""

from dataclasses import dataclass
from typing import cast

from algorithms import Algorithm, Budget, Sink
from algorithms.protocol import Traits
from harness.runs.recorder import Recorder
from instances import Graph


@dataclass(frozen=True)
class ReadAtLimit:
    """Runs an algorithm as it is, and keeps only its cheapest tree within the limit."""

    algorithm: Algorithm
    max_diameter: int

    def prepare(self, graph: Graph) -> None:
        """Let the algorithm prepare, if it does."""
        if prepare := Traits.of(self.algorithm).prepare:
            prepare(graph)

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        """Run the algorithm."""
        cast(Recorder, sink).fix_limit(self.max_diameter)
        self.algorithm.solve(graph, budget, seed, sink)
