"""An algorithm that takes no time, so that only the harness is measured."""

from dataclasses import dataclass

from algorithms import Budget, Sink
from instances import Graph


@dataclass(frozen=True)
class Star:
    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> None:
        sink.offer([-1 if v == seed % graph.n else seed % graph.n for v in range(graph.n)])
