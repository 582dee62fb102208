"""The search for a tree that beats the incumbent of one diameter limit, in scaled costs."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from algorithms.branch_and_bound.useful_edges import edge_surcharges
from algorithms.incumbents import Incumbents
from algorithms.kernels.levels import hang_by_level
from algorithms.kernels.trees import Tree
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph, build_layers, drop_arcs, new_layers
from algorithms.layered.search_node import Centres, SearchNode
from algorithms.scale import Scale
from instances import Graph
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.graph import Adjacency
from instances.problem import has_central_edge, max_depth
from instances.tolerance import PROOF_TOLERANCE

# Past these a limit's layered graph would not fit in about a gigabyte, and it is left to annealing.
_MOST_EDGES, _MOST_ARCS, _MOST_SET_ENTRIES = 1_000_000, 15_000_000, 30_000_000
_SIZE_OF_QUICK_PROOFS = 100
_SIDE_LIMIT_MOVES = 100  # times as many: good trees are harder to find, and rounding finds few


def can_lay_out(graph: Graph, max_diameter: int) -> bool:
    """Whether the dual ascent for a limit fits into memory."""
    if graph.is_implicit:
        return False
    return graph.m <= _MOST_EDGES and graph.n**2 * (max_depth(graph, max_diameter) + 1) <= _MOST_SET_ENTRIES


def opening_moves(graph: Graph) -> float:
    """How long to anneal each limit before any search of it starts. A small sparse graph is proven sooner."""
    density = 1.0 if graph.n > _SIZE_OF_QUICK_PROOFS else 2 * graph.m / (graph.n * max(graph.n - 1, 1))
    return graph.n**3.5 / 30 * math.sqrt(density) * (_SIDE_LIMIT_MOVES if graph.has_side_limits else 1)


class Centre(NamedTuple):
    """The centre of a tree: a vertex for an even diameter limit, and an edge for an odd one."""

    first: int
    second: int  # the same vertex again for an even limit
    cost: float = 0.0  # of the central edge, scaled, less the premiums that every tree pays


class Subproblem:
    """One diameter limit of a graph, with only the edges that a tree cheaper than the incumbent could have.

    Kept links are priced into the arcs. Every other arc into an end of one costs a premium more, and the centre's cost
    takes off what a tree with all kept links pays that way. So such a tree has its own cost, and any other is too dear.
    """

    def __init__(
        self,
        graph: Graph,
        incumbents: Incumbents,
        max_diameter: int,
        seconds_left: Callable[[], float],
        scale: Scale | None = None,
    ) -> None:
        self._full_graph = graph
        self._incumbents = incumbents
        self.max_diameter = max_diameter
        self.root, self.depths = graph.root, max_depth(graph, max_diameter) + 1
        self.seconds_left = seconds_left
        self.mip_nodes, self.lower_before_mip = 0, math.inf  # of the MIPs that have been solved for it
        self.scale = scale or Scale.fit(graph, self.upper)
        self.premium = self.scale.scaled_premium if graph.has_kept_links else 0.0

    @cached_property
    def graph(self) -> Graph:
        """The graph of the useful edges, in scaled costs."""
        ends, costs = self._useful
        return Graph(name=self._full_graph.name, n=self._full_graph.n, ends=ends, costs=self.scale.of_edges(costs))

    @cached_property
    def arcs(self) -> Adjacency:
        """The arcs of the useful edges. A vertex's row has the costs of those into it, premiums included."""
        arcs = self.graph.adjacency
        if not self.premium:
            return arcs
        heads = np.repeat(np.arange(arcs.n), np.diff(arcs.start))
        pays = self._has_kept_link[heads] & ~self._is_kept(np.column_stack([heads, arcs.neighbour]))
        costs = arcs.cost + self.premium * pays
        costs.setflags(write=False)
        return arcs._replace(cost=costs)

    @cached_property
    def _has_kept_link(self) -> BoolArray:
        return np.isin(np.arange(self._full_graph.n), self._full_graph.rules.kept)

    def _is_kept(self, ends: IntArray) -> BoolArray:
        graph = self._full_graph
        return np.isin(graph.edge_places(ends), graph.edge_places(graph.rules.kept))

    @cached_property
    def _useful(self) -> tuple[IntArray, FloatArray]:
        cheapest, (ends, costs) = self._cheapest(), self._full_graph.edges()
        useful = cheapest.cost + edge_surcharges(self._full_graph.discounted, cheapest) <= self.upper * (
            1 + PROOF_TOLERANCE
        )
        return ends[useful], costs[useful]

    def _cheapest(self) -> Tree:
        return self._incumbents.best(self._incumbents.loosest)

    @property
    def can_branch(self) -> bool:
        """Whether its whole layered graph fits into memory."""
        return self.size <= _MOST_ARCS

    @property
    def size(self) -> int:
        """About how many arcs its layered graph has."""
        return self.graph.m * (self.max_diameter if self.root is None else 2 * (self.depths - 1))

    @property
    def upper(self) -> float:
        """The incumbent's cost."""
        return self._incumbents.cost_to_beat(self.max_diameter)

    @property
    def target(self) -> float:
        """The scaled lower bound at which a part of the search can hold no better tree."""
        return self.scale.target(self.upper)

    def centres(self) -> tuple[IntArray, FloatArray]:
        """The two ends of each possible centre, and its `Centre.cost`."""
        if has_central_edge(self._full_graph, self.max_diameter):
            ends, costs = map(np.array, self.graph.edges())
        else:
            vertices = np.arange(self.graph.n, dtype=np.int32) if self.root is None else np.full(1, self.root, np.int32)
            ends, costs = np.repeat(vertices, 2).reshape(-1, 2), np.zeros(len(vertices))
        if self.premium:
            first, second = self._has_kept_link[ends.T].astype(int)
            entered = self._has_kept_link.sum() - first - second * (ends[:, 0] != ends[:, 1])
            costs -= self.premium * (entered - len(self._full_graph.rules.kept) + self._is_kept(ends))
        return ends, costs

    def lay_out(self, centre: Centre) -> LayeredGraph | None:
        """The layered graph around one centre; None if no tree has that centre."""
        layers = new_layers(self.graph.n, self.depths, 2 * self.graph.m + 1)
        return layers if build_layers(self.arcs, *centre[:2], layers, np.empty(self.graph.n)) else None

    def first_node(self, layers: LayeredGraph, centres: Centres, cuts: Cuts) -> SearchNode:
        """The node at the top of its search tree."""
        return SearchNode(layers, centres, cuts)

    def reduce(self, layers: LayeredGraph, lower: float) -> FloatArray | None:
        """Eliminate arcs by their reduced costs, given the bound `lower`.

        Returns each node's distance from the root in reduced costs, or None if no better tree is left.
        """
        distance = np.empty(len(layers.start) - 1)
        return distance if lower < self.target and drop_arcs(layers, self.target - lower, distance) else None

    def offer_copies(self, centre: Centre, chosen: BoolArray) -> None:
        """Offer the tree in which each vertex has the depth of its highest chosen copy, if there is such a tree."""
        by_depth = chosen[:-1].reshape(-1, self._full_graph.n)
        self.offer_depths(centre, np.where(by_depth.any(axis=0), by_depth.argmax(axis=0), len(by_depth) - 1))

    def offer_depths(self, centre: Centre, depths: IntArray) -> IntArray | None:
        """Offers and returns the cheapest tree in which each vertex hangs from a less deep one, if there is any."""
        level, parent = depths.astype(np.int32), np.empty(self._full_graph.n, np.int32)
        level[[centre.first, centre.second]] = 0
        hang_by_level(self._full_graph.discounted.adjacency, level, *centre[:2], parent)
        if np.count_nonzero(parent < 0) > 1:
            return None
        return self._offer(parent)

    def _offer(self, parent: IntArray) -> IntArray:
        self._incumbents.offer(parent)
        return parent

    def publish(self, lower: float) -> None:
        """Report a scaled lower bound, which must hold for all trees that are not ruled out yet."""
        if self.scale.too_coarse_for(self.upper):
            return
        if lower >= self.target:
            self._incumbents.close(self.max_diameter, self.scale.bound_at_target(self.upper))
        else:
            self._incumbents.raise_lower(self.max_diameter, self.scale.restore_bound(lower))
