"""The cells of each layer. A good tree says how long the links are in each place, which only steers the work."""

import numpy as np

from algorithms.cores import in_parallel
from algorithms.dual_ascent.cells.range_search import Nodes, units_between
from algorithms.dual_ascent.centres import TopLayer
from algorithms.dual_ascent.sorted_arcs import MOST_UNITS
from algorithms.kernels.forests import shape_of
from instances import Graph
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.spatial.forests import breadth_first_forest
from instances.spatial.kd_tree import kd_tree, nearest, spread_order
from instances.spatial.sites import distinct_links, index_of

_SITES_PER_SAMPLE = 8
_LINKS = 8  # near a sample, from which the length of its links is estimated


class SiteLayers:
    """Makes the nodes and the top layer for any limit of an implicit graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self.sites = graph, index_of(graph).sites
        self.tree = tree = kd_tree(self.sites.points, leaf_size=1)
        free = distinct_links(graph.n, np.concatenate([graph.rules.existing, graph.rules.kept]))
        self.free = np.argsort(tree.item)[np.concatenate([free, free[:, ::-1]])]  # the arcs that cost nothing
        self._diagonal = np.linalg.norm(tree.box[1:, 3:] - tree.box[1:, :3], axis=1)  # by node, less 1
        self._least_depth = np.zeros(graph.n, np.int32)
        if graph.root is not None and not graph.complete:
            self._least_depth = breadth_first_forest(graph, graph.rules.roots)[1][tree.item]
        order = spread_order(graph.n)
        self.order = order[~np.isin(tree.item[order], graph.rules.roots)]  # of the sites that need a link

    def blocks(self, count: int) -> IntArray:
        """The bounds of up to so many compact ranges of sites. Each cell lies in one, or is a union of some."""
        count = min(1 << count.bit_length() - 1, len(self.tree.span) // 2)
        return np.append(self.tree.span[count : 2 * count, 0], self._graph.n).astype(np.int64)

    def nodes(self, forest: IntArray, hops: int, width: float) -> tuple[Nodes, FloatArray]:
        """The nodes down to a depth, and the length of a typical link into each.

        `forest` is a good tree, which hangs from its centre. A cell is `width` times as wide as the links out of it.
        """
        n, depth = self._graph.n, shape_of(forest).depth
        lengths = in_parallel(lambda layer: self._typical_links(forest, depth, layer), range(2, hops + 1))
        bounds = [*(self._cells(width * own) for own in lengths), np.arange(n + 1)]
        first = n + np.cumsum([0, *(len(own) - 1 for own in bounds)])
        copy = np.array([_range_of(own) + np.int32(start) for own, start in zip(bounds, first, strict=False)])
        owner, box, typical = np.zeros(first[-1], np.int32), np.empty((first[-1], 6)), np.zeros(first[-1])
        for layer, own in enumerate(bounds):
            nodes = slice(first[layer], first[layer + 1])
            owner[nodes], box[nodes] = own[:-1], self._boxes(own, self._least_depth <= layer + 1)
            if layer:
                typical[nodes] = lengths[layer - 1][(own[:-1] + own[1:]) // 2 // _SITES_PER_SAMPLE]
        typical[n:][box[n:, 0] == np.inf] = np.inf  # so that no arc enters a node without sites
        return Nodes(first, copy, owner, box), typical

    def top_layer(self, nodes: Nodes, groups: int, unit: float) -> tuple[TopLayer, IntArray | None]:
        """The top layer above some nodes. Without roots, also the least cost of a link between any two groups."""
        graph, item, highest = self._graph, self.tree.item, slice(*nodes.first[:2])
        if graph.root is not None:
            costs, kept = graph.edge_costs(np.column_stack([np.full(graph.n, graph.root), item])), graph.rules.kept
            costs[np.isin(item, kept[(kept == graph.root).any(axis=1)])] = 0.0
            reduced = np.minimum(np.minimum.reduceat(costs, nodes.owner[highest]), (MOST_UNITS - 1) * unit) / unit
            before = np.zeros((graph.n, 1), np.int32)
            return TopLayer(np.full(graph.n, -1), reduced.astype(np.int32)[:, None], before), None
        bounds = self.blocks(groups)
        group, boxes, (u, v) = _range_of(bounds).astype(np.int64), self._boxes(bounds), self.free.T
        reduced, between = (units_between(self.sites, each, boxes, unit) for each in (nodes.box[highest], boxes))
        reduced[nodes.copy[0, u] - graph.n, group[v]] = between[group[u], group[v]] = 0
        return TopLayer(group, reduced, np.zeros((graph.n, len(boxes)), np.int32)), between

    def _typical_links(self, forest: IntArray, depth: IntArray, layer: int) -> FloatArray:
        """Around each sample of the sites, the mean length of a tree's links into a layer."""
        points, heads = self.sites.points, np.flatnonzero(depth == min(layer, depth.max()))
        lengths = np.linalg.norm(points[heads] - points[forest[heads]], axis=1)
        return lengths[nearest(kd_tree(points[heads]), self.tree.points[::_SITES_PER_SAMPLE], _LINKS)[0]].mean(axis=1)

    def _cells(self, width: FloatArray) -> IntArray:
        """The first site of each cell, and then n. A cell is a largest node within the width of its middle sample."""
        middle = self.tree.span[1:].sum(axis=1) // 2
        is_split, count = self._diagonal > np.sqrt(2) * width[middle // _SITES_PER_SAMPLE], 1
        while 2 * count < len(is_split):
            is_split[2 * count - 1 : 4 * count - 1] &= np.repeat(is_split[count - 1 : 2 * count - 1], 2)
            count *= 2
        is_bound = np.zeros(self._graph.n + 1, bool)
        is_bound[middle[is_split]] = is_bound[[0, -1]] = True
        return np.flatnonzero(is_bound)

    def _boxes(self, bounds: IntArray, is_member: BoolArray | None = None) -> FloatArray:
        """The box of each range of sites, or of its members. One without any is infinitely far from all others."""
        low = high = self.tree.points
        if is_member is not None and not is_member.all():
            low, high = (np.where(is_member[:, None], self.tree.points, far) for far in (np.inf, -np.inf))
        return np.hstack([np.minimum.reduceat(low, bounds[:-1]), np.maximum.reduceat(high, bounds[:-1])])


def _range_of(bounds: IntArray) -> IntArray:
    """For each site, the number of the range that holds it."""
    return np.repeat(np.arange(len(bounds) - 1, dtype=np.int32), np.diff(bounds))
