"""One limit of a graph with side limits, as the branch-and-bound and the dives see it."""

from collections.abc import Callable

import numpy as np

from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.incumbents import Incumbents
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import Tree
from algorithms.layered.cuts import Cuts
from algorithms.layered.degrees import DegreeRows
from algorithms.layered.layers import LayeredGraph, arc_heads, chosen_arcs
from algorithms.layered.search_node import Centres, SearchNode
from algorithms.scale import Scale
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.problem import has_central_edge
from instances.rules.roots import relaxed, with_super_root
from instances.rules.side_limits import rounding_slack


class SideLimitSubproblem(Subproblem):
    """One limit of a graph with side limits. If it has roots, they lie at depth 1, below a super-root."""

    def __init__(
        self,
        graph: Graph,
        incumbents: Incumbents,
        max_diameter: int,
        seconds_left: Callable[[], float],
        scale: Scale | None = None,
    ) -> None:
        super().__init__(graph, incumbents, max_diameter, seconds_left, scale)
        self.own_graph = graph
        if graph.root is not None:
            self._full_graph = with_super_root(graph)
            self.root, self.depths = graph.n, min(self.depths, _most_hops(graph) + 1) + 1

    def _cheapest(self) -> Tree:
        return minimum_spanning_tree(relaxed(self._full_graph))

    def _offer(self, parent: IntArray) -> IntArray:
        forest = parent[: self.own_graph.n]
        forest[self.own_graph.rules.roots] = -1
        return super()._offer(forest)

    def offer_arcs(self, layers: LayeredGraph, x: FloatArray, first: int, second: int) -> None:
        """Offer the tree that has the arcs of a whole solution, around the centre with these ends."""
        heads, parent = arc_heads(layers), np.full(layers.n, -1, np.int32)
        used = (x > 0.5) & (heads >= layers.n)
        parent[heads[used] % layers.n] = layers.tail[used] % layers.n
        parent[second], parent[first] = first, -1
        # Each arc leads one depth down, so there is no cycle if each has its tail entered.
        if np.count_nonzero(parent < 0) == 1 and np.isin(layers.tail[used], heads[x > 0.5]).all():
            self._offer(parent)

    def first_node(self, layers: LayeredGraph, centres: Centres, cuts: Cuts) -> SearchNode:
        """The node with these arcs, but for those that would put a root below a site."""
        graph, n = self.own_graph, layers.n
        if graph.root is not None:
            heads = arc_heads(layers)
            is_above_sites = np.isin(heads % n, [*graph.rules.roots, graph.n])
            layers = chosen_arcs(layers, np.flatnonzero(~is_above_sites | (layers.tail == graph.n)))
        if graph.rules.side_limits.max_degree is None:
            return SearchNode(layers, centres, cuts)
        children = np.full((layers.depths, n), n, np.int64)
        children[:, : graph.n] = np.minimum(graph.rules.side_limits.max_degree, graph.n) - 1
        children[:, graph.rules.roots] += 1
        if graph.root is None and not has_central_edge(graph, self.max_diameter):
            children[0] += 1
        # A multiplier that makes no arc cheaper may as well start high.
        multiplier = np.where(children == 0, np.inf, 0.0)
        return SearchNode(layers, centres, cuts, DegreeRows(children.ravel(), multiplier.ravel()))


def _most_hops(graph: Graph) -> int:
    """A link's capacity bounds the number of vertices behind it."""
    limits = graph.rules.side_limits
    if limits.capacity is None:
        return graph.n
    demands = np.sort(np.delete(limits.demands(graph.n), graph.rules.roots))
    return int(np.searchsorted(np.cumsum(demands), limits.capacity + 2 * rounding_slack(limits.capacity), "right"))
