"""Sparse graphs of some links of an implicit graph, for methods that read lists of edges."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from instances import Graph
from instances.arrays import IntArray
from instances.editing import with_edges
from instances.graph import once_for_each
from instances.rules.rules import no_links
from instances.spatial.forests import breadth_first_forest, cheapest_links
from instances.spatial.kd_tree import kd_tree, nearest, spread_order
from instances.spatial.sites import distinct_links, index_of

_CENTRES_TRIED = 12
_NEIGHBOURS, _HUB_NEIGHBOURS = 8, 5
_THINNING = 4  # each level of hubs has one in so many of the level below


class Shallowest(NamedTuple):
    """A breadth-first forest from the roots, or else from the best centre that was found."""

    parent: IntArray
    least_diameter: int  # a lower bound, if there are no roots


@once_for_each
def shallowest(graph: Graph) -> Shallowest:
    """The shallowest forest of an implicit graph. The hops from any site are a floor on the depth around all others."""
    if graph.root is not None:
        return Shallowest(breadth_first_forest(graph, graph.rules.roots)[0], 0)
    points = index_of(graph).sites.points
    from_middle = np.square(points - points.mean(axis=0)).sum(axis=1)
    floor, radius, longest = np.ones(graph.n, np.int32), graph.n, min(graph.n - 1, 2)
    floor[graph.rules.forbidden] = 2
    for _ in range(_CENTRES_TRIED):
        centre = np.where(floor == floor.min(), from_middle, np.inf).argmin()
        parent, depth = breadth_first_forest(graph, np.array([centre]))
        floor[centre] = depth.max()
        if floor[centre] < radius:
            best, radius = parent, int(floor[centre])
        if floor.min() < radius:
            depth = breadth_first_forest(graph, np.array([depth.argmax()]))[1]
            floor, longest = np.maximum(floor, depth), max(longest, int(depth.max()))
        if floor.min() >= radius:
            break
    return Shallowest(best, max(2 * int(floor.min()) - 1, longest))


@once_for_each
def skeleton(graph: Graph) -> Graph:
    """The graph of a minimum spanning tree and the `shallowest` forest, under the same rules."""
    return _graph_of(graph, [cheapest_links(graph), links_of(shallowest(graph).parent)])


def shortlist(graph: Graph, trees: Iterable[IntArray]) -> Graph:
    """The `skeleton`, with the links of some trees and those to near neighbours.

    For few hops there are ever thinner levels of hubs. Each site has a link to the nearest hub of every level, and
    each hub to a few of its own.
    """
    index, everyone = index_of(graph), np.arange(graph.n)

    def to_nearest(sites: IntArray, targets: IntArray, count: int) -> IntArray:
        found = nearest(kd_tree(index.sites.points[targets]), index.sites.points[sites], count)[0]
        return np.column_stack([np.repeat(sites, found.shape[1]), targets[found].ravel()])

    pieces = [skeleton(graph).edges()[0], *map(links_of, trees), to_nearest(everyone, everyone, _NEIGHBOURS + 1)]
    if graph.root is not None:
        pieces.append(to_nearest(everyone, graph.rules.roots, 1))
    hubs = index.tree.item[spread_order(graph.n)]
    while len(hubs) > _THINNING**2:
        hubs = hubs[: len(hubs) // _THINNING]
        pieces += [to_nearest(everyone, hubs, 1), to_nearest(hubs, hubs, _HUB_NEIGHBOURS + 1)]
    return _graph_of(graph, pieces)


def links_of(parent: IntArray) -> IntArray:
    """The rows (child, parent) of a forest."""
    children = np.flatnonzero(parent >= 0)
    return np.column_stack([children, parent[children]])


def _graph_of(graph: Graph, pieces: list[IntArray]) -> Graph:
    pairs, rules = np.concatenate(pieces), graph.rules
    if len(rules.nearest_root):
        pairs[np.isin(pairs, rules.roots)] = rules.roots[0]
    between_roots = np.column_stack([np.repeat(rules.roots[:1], graph.root_links), rules.roots[1:]])
    ends = distinct_links(graph.n, np.concatenate([pairs, between_roots]))
    costs = graph.edge_costs(ends)
    listed = replace(graph, is_implicit=False, rules=replace(rules, forbidden=no_links(), max_link=None))
    return with_edges(listed, ends[costs < np.inf], costs[costs < np.inf])
