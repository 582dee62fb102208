from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra


@dataclass(frozen=True)
class Detours:
    """Shortest-path trees from random roots. A higher power of the costs gives longer, cheaper trees."""

    highest_power: float = 8.0

    def solve(self, graph, budget, seed, sink):
        random, (ends, costs) = np.random.default_rng(seed), graph.edges()
        while not budget.spent(sink):
            lengths = (costs / (costs.max(initial=0) or 1)) ** random.uniform(0, self.highest_power) + 1e-300
            network = coo_array((lengths, tuple(ends.T)), shape=(graph.n, graph.n))
            parent = dijkstra(network, directed=False, indices=random.integers(graph.n), return_predecessors=True)[1]
            sink.offer(np.maximum(parent, -1))
            sink.count(evaluations=1)
