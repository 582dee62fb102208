from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree


@dataclass(frozen=True)
class NodeBias:
    """An encoding with a number for each vertex. It is added to the vertex's edges, and the cheapest tree is taken."""

    strength: float = 1.0

    def random(self, graph, random):
        return random.random(graph.n) ** random.uniform(0, 1)

    def decode(self, genotype, graph):
        ends, costs = graph.edges()
        biased = costs + self.strength * costs.max() * genotype[ends].sum(axis=1)
        ranks = 1 + biased.argsort().argsort()  # SciPy would take a cost of 0 for no edge
        return np.column_stack(minimum_spanning_tree(coo_array((ranks, ends.T), shape=(graph.n, graph.n))).nonzero())
