"""What can be worked out about a graph without any certificate: exactly, and in polynomial time."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from instances import Graph
from instances.arrays import FloatArray, IntArray

MOST_VERTICES = 4000  # `proof_node` relies on this to stay within 64 bits


class Rejected(Exception):
    """A claim does not hold up, or cannot be checked."""


class Network:
    """A graph as a matrix of costs, with the checker's own algorithms on it."""

    def __init__(self, graph: Graph) -> None:
        if graph.n > MOST_VERTICES:
            raise Rejected(f"the graph has over {MOST_VERTICES:,} vertices")
        self.n, self.hash = graph.n, graph.content_hash
        self.ends, costs = graph.edges()
        self.whole = bool(np.all(costs == np.floor(costs)))
        self.cost = np.full((graph.n, graph.n), np.inf)  # infinite where there is no edge
        self.cost[tuple(self.ends.T)] = self.cost[tuple(self.ends.T[::-1])] = costs

    def measure(self, parent: IntArray) -> tuple[int, Fraction]:
        """A tree's diameter and cost."""
        below = np.flatnonzero(parent >= 0)
        if len(parent) != self.n or len(below) != self.n - 1 or parent.max() >= self.n:
            raise Rejected("a tree does not have a parent for each vertex but one")
        links, costs = np.column_stack([below, parent[below]]), self.cost[below, parent[below]]
        from_first = self._hops(links, 0)
        if np.isinf(from_first).any() or np.isinf(costs).any():
            raise Rejected("a tree does not span the graph")
        return int(self._hops(links, from_first.argmax()).max()), sum(map(Fraction, costs.tolist()), Fraction())

    def has_tree_within(self, diameter: int) -> bool:
        """Whether some vertex, or for an odd diameter some edge, has every vertex within half of it."""
        if diameter < 2 or self.n <= 2:
            return diameter >= self.n - 1
        too_far = self._hops(self.ends, None) > diameter // 2
        if diameter % 2 == 0:
            return not too_far.any(axis=1).all()
        return any(not (too_far[u] & too_far[v]).any() for u, v in self.ends.tolist())

    @cached_property
    def least_cost(self) -> Fraction:
        """The cost of a minimum spanning tree."""
        return sum(map(Fraction, self.cheapest[0].tolist()), Fraction())

    @cached_property
    def cheapest(self) -> tuple[FloatArray, FloatArray]:
        """Prim's algorithm: the costs of a minimum spanning tree's edges, and of the dearest on each of its paths."""
        outside, nearest, link = np.ones(self.n, bool), np.zeros(self.n, int), self.cost[0].copy()
        outside[0], link[0], dearest = False, 0.0, np.zeros_like(self.cost)
        for _ in range(self.n - 1):
            v = int(np.where(outside, link, np.inf).argmin())
            dearest[v] = dearest[:, v] = np.where(outside, 0.0, np.maximum(dearest[nearest[v]], link[v]))
            outside[v] = False
            closer = outside & (self.cost[v] < link)
            nearest[closer], link[closer] = v, self.cost[v, closer]
        return link[1:], dearest

    def _hops(self, edges: IntArray, source: np.intp | int | None) -> FloatArray:
        # Only now, since whatever writes certificates imports this module too, and SciPy is slow to load.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import shortest_path

        matrix = csr_array((np.ones(len(edges)), tuple(edges.T)), (self.n, self.n))
        return shortest_path(matrix, "D", directed=False, unweighted=True, indices=source)
