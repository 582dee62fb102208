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
    """A graph as a matrix of costs, with the checker's own algorithms on it.

    Roots under side limits stay apart. The network then has one more vertex, a super-root with a free edge to each.
    """

    def __init__(self, graph: Graph) -> None:
        if graph.n > MOST_VERTICES:
            raise Rejected(f"the graph has over {MOST_VERTICES:,} vertices")
        self.roots, self.kept, self.hash = graph.rules.roots, graph.rules.kept, graph.content_hash
        self.super_roots = int(graph.has_side_limits and graph.root is not None)  # 0 or 1
        self.n, self.root = graph.n + self.super_roots, graph.n if self.super_roots else graph.root
        self.ends, costs = graph.edges()
        self.whole = bool(np.all(costs == np.floor(costs)))
        if self.super_roots:
            stays = ~np.isin(self.ends, self.roots).all(axis=1)
            self.ends = np.concatenate([self.ends[stays], [(root, graph.n) for root in self.roots]])
            costs = np.append(costs[stays], np.zeros(len(self.roots)))
        self.cost = np.full((self.n, self.n), np.inf)  # infinite where there is no edge
        self.cost[tuple(self.ends.T)] = self.cost[tuple(self.ends.T[::-1])] = costs
        self.is_kept = np.zeros(self.cost.shape, bool)
        self.is_kept[tuple(self.kept.T)] = self.is_kept[tuple(self.kept.T[::-1])] = True
        self.dearest_tree = (graph.n - 1) * Fraction(costs.max(initial=0.0))  # or more
        self.links = graph.n - max(len(self.roots), 1)  # a tree has at least so many edges that do not join two roots
        self.least_link = self.cost[np.setdiff1d(np.arange(graph.n), self.roots)].min(initial=np.inf)
        # The most edges at each vertex, that to the super-root included.
        self.max_degree = np.full(self.n, self.n)
        if graph.rules.side_limits.max_degree is not None:
            self.max_degree[: graph.n] = np.minimum(graph.rules.side_limits.max_degree, graph.n)
            self.max_degree[self.roots] += 1

    def measure(self, parent: IntArray) -> tuple[int, Fraction]:
        """A tree's diameter, or its most hops from a root, and its cost."""
        if self.super_roots and len(parent) == self.n - 1:
            parent = np.append(parent, -1)
            parent[self.roots] = self.root
        elif len(self.roots) > 1 and len(parent) == self.n:  # the first root stands for the others
            parent = np.where(np.isin(parent, self.roots), self.roots[0], parent)
            parent[self.roots[1:]] = self.roots[0]
        below = np.flatnonzero(parent >= 0)
        if len(parent) != self.n or len(below) != self.n - 1 or parent.max() >= self.n:
            raise Rejected("a tree does not have a parent for each vertex but one")
        links, costs = np.column_stack([below, parent[below]]), self.cost[below, parent[below]]
        from_first = self._hops(links, 0)
        if np.isinf(from_first).any() or np.isinf(costs).any():
            raise Rejected("a tree does not span the graph")
        if self.is_kept[tuple(links.T)].sum() < len(self.kept):
            raise Rejected("a tree lacks a kept link")
        if (np.bincount(links.ravel(), minlength=self.n) > self.max_degree).any():
            raise Rejected("a tree has too many links at a vertex")
        start = from_first.argmax() if self.root is None else self.root
        hops = int(self._hops(links, start).max()) - self.super_roots
        return hops, sum(map(Fraction, costs.tolist()), Fraction())

    def may_have_tree_within(self, diameter: int) -> bool:
        """False only if no tree is within a limit. Without kept links and side limits, true only if one is."""
        diameter += self.super_roots
        if self._most_vertices(diameter) < self.n:
            return False
        along_kept = self._hops(self.kept, None) if len(self.kept) else np.where(np.eye(self.n), 0, np.inf)
        joined = along_kept < np.inf
        farthest = along_kept.max(axis=1, where=joined, initial=0)
        if self.root is None:
            return bool(farthest.max() <= diameter) and self._has_centre(diameter)
        # Vertices that kept links join are entered at one of them, and from there those links lead to the farthest.
        from_root = self._hops(self.ends, self.root)
        needed = np.where(joined, from_root + farthest, np.inf).min(axis=1)
        return bool(max(from_root.max(), needed.max(), farthest[self.root]) <= diameter)

    def _most_vertices(self, diameter: int) -> int:
        """How many vertices the limits on degrees allow, with those that may have most edges nearest to the centre."""
        degrees = self.max_degree.tolist()
        if self.super_roots:
            centre, depth = [degrees[root] - 1 for root in self.roots], diameter - 1
            waiting = sorted(degrees[v] for v in set(range(self.n - 1)).difference(self.roots))
        elif self.root is None and self.n > 1:
            waiting, depth = sorted(degrees), diameter // 2
            centre = [waiting.pop() - 1, waiting.pop() - 1] if diameter % 2 else [waiting.pop()]
        else:
            return self.n
        room = sum(centre)
        for _ in range(min(depth, self.n)):
            room = sum(waiting.pop() - 1 for _ in range(min(room, len(waiting))))
        return self.n - len(waiting)

    def _has_centre(self, diameter: int) -> bool:
        """Whether some vertex, or for an odd diameter some edge, has every vertex within half of it."""
        if diameter < 2 or self.n <= 2:
            return diameter >= self.n - 1
        too_far = self._hops(self.ends, None) > diameter // 2
        if diameter % 2 == 0:
            return not too_far.any(axis=1).all()
        return any(not (too_far[u] & too_far[v]).any() for u, v in self.ends.tolist())

    @cached_property
    def least_cost(self) -> Fraction:
        """The cost of the cheapest tree with all kept links."""
        return sum(map(Fraction, self.cheapest[0].tolist()), Fraction())

    @cached_property
    def cheapest(self) -> tuple[FloatArray, FloatArray]:
        """Prim's algorithm, kept links first: the costs of its edges, and of the dearest unkept one on each path."""
        rank = np.where(self.is_kept, -1.0, self.cost)
        outside, nearest, link = np.ones(self.n, bool), np.zeros(self.n, int), rank[0].copy()
        outside[0], link[0], dearest = False, 0.0, np.zeros_like(self.cost)
        for _ in range(self.n - 1):
            v = int(np.where(outside, link, np.inf).argmin())
            dearest[v] = dearest[:, v] = np.where(outside, 0.0, np.maximum(dearest[nearest[v]], link[v]))
            outside[v] = False
            closer = outside & (rank[v] < link)
            nearest[closer], link[closer] = v, rank[v, closer]
        return self.cost[np.arange(1, self.n), nearest[1:]], dearest

    def _hops(self, edges: IntArray, source: np.intp | int | None) -> FloatArray:
        # Only now, since whatever writes certificates imports this module too, and SciPy is slow to load.
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import shortest_path

        ends = edges.T.astype(np.int32)  # SciPy 1.14 takes no larger indices
        matrix = csr_array((np.ones(len(edges)), tuple(ends)), (self.n, self.n))
        return shortest_path(matrix, "D", directed=False, unweighted=True, indices=source)
