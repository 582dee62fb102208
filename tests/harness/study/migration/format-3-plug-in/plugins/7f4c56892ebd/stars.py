from dataclasses import dataclass


@dataclass(frozen=True)
class Stars:
    """Offers a star and a path, and never calls sink.restrict."""

    diameter: int | None = None

    def solve(self, graph, budget, seed, sink):
        sink.offer([-1] + [0] * 1 * (graph.n - 1))
        sink.offer(range(-1, graph.n - 1))
        sink.count(evaluations=2)
