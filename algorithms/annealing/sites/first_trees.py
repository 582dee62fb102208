"""The first trees of an implicit graph, from backbones that need no matrix."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice, pairwise, repeat
from typing import cast

import numpy as np

from algorithms.annealing.backbones import Backbone, hub_counts
from algorithms.annealing.construction import grown_tree, planned
from algorithms.annealing.sites.near_links import near_links, usual_neighbours
from algorithms.cores import in_parallel
from algorithms.incumbents import Incumbents
from algorithms.kernels.forests import hung_from_centre, shape_of
from algorithms.kernels.kept_links import kept_groups, shallow_tree
from algorithms.kernels.members import members_of
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.shortlist import shallowest, skeleton
from algorithms.kernels.trees import costs_to_parents
from instances import Graph
from instances.arrays import IntArray
from instances.problem import has_central_edge, max_depth
from instances.spatial.forests import breadth_first_forest
from instances.spatial.kd_tree import kd_tree, nearest, spread_order
from instances.spatial.sites import index_of

_NEAREST = 8
_FREE = -2  # in place of a given parent


def joined(forest: IntArray, top: int) -> IntArray:
    """The tree in which all other tops of a forest hang from one."""
    parent = np.where(forest < 0, np.int32(top), forest)
    parent[top] = -1
    return parent


class FirstTrees:
    """Constructs trees as `Builder` does."""

    def __init__(self, graph: Graph, incumbents: Incumbents) -> None:
        self._graph, self._incumbents, self._index = graph, incumbents, index_of(graph)
        self._given = _given_parents(graph)
        self._sites = self._index.tree.item[self._given[self._index.tree.item] == _FREE]  # near ones together
        self._most_levels = max(round(math.log(graph.n / (graph.root_links + 1), 4)) - 1, 2)
        self._backbones: dict[tuple[int, int, int], Backbone | None] = {}

    def within(self, limit: int) -> Iterator[IntArray]:
        """Trees within a limit. There may be none if the incumbents have none either."""
        graph, hops = self._graph, max_depth(self._graph, limit)
        centres = 1 + (has_central_edge(graph, limit) and not graph.has_kept_links)
        levels = min(hops, self._most_levels)
        key = levels, centres, levels if graph.complete else min(hops, levels + self._incumbents.limits[0])
        if key not in self._backbones:
            self._backbones[key] = self._of_hubs(*key)
        backbone = self._backbones[key]
        if backbone is None or backbone.depth.max() > hops:
            backbone = self._of_shortest_tree(limit)
        if backbone.depth.max() > hops:
            return
        if hops == levels:
            yield joined(backbone.parent, backbone.order[0])
        cheapest = self._incumbents.best(self._incumbents.loosest)
        plan, near, unit = planned(backbone), self._near, cheapest.cost / graph.n / hops
        yield from in_parallel(lambda with_hubs: grown_tree(plan, near, hops, unit, with_hubs), [True, False])

    @cached_property
    def _near(self) -> Neighbours:
        """The lists of all sites. One whose parent is given is in none, and so keeps its link in the backbone."""
        everyone, candidates = np.arange(self._graph.n), usual_neighbours(self._graph)[:, : _NEAREST + 1]
        number = np.where(self._given == _FREE, everyone, -1).astype(np.int32)
        return near_links(members_of(self._graph, everyone), number, candidates, np.empty(0, np.int32))

    def _of_hubs(self, levels: int, centres: int, hops: int) -> Backbone | None:
        """Each site hangs from the nearest hub of a lower level.

        If the rules allow it none of the nearest, it waits for the next level, up to `hops`. One that is left then
        takes a path of fewest hops. None if the rules do not allow the central edge.
        """
        graph, points = self._graph, self._index.sites.points
        tops = np.flatnonzero(self._given == -1) if len(self._sites) < graph.n else self._medians(centres)
        sites, parent = self._sites[~np.isin(self._sites, tops)], self._given.copy()
        counts = [0, *(np.array(hub_counts(graph.n, levels, len(tops)), int) - len(tops)).clip(0), len(sites)]
        places, parent[tops], hubs, waiting = spread_order(len(sites)), -1, tops, tops[:0]
        for low, high in islice(chain(pairwise(counts), repeat((0, 0))), hops):
            arrived = waiting = np.append(waiting, sites[np.sort(places[low:high])])
            tree = kd_tree(points[hubs])
            for rank in range(min(_NEAREST, len(hubs))):
                parent[waiting] = hubs[nearest(tree, points[waiting], rank + 1)[0][:, rank]]
                costs = graph.edge_costs(np.column_stack([waiting, parent[waiting]]))
                # A link that is too long is no shorter to a farther hub.
                waiting = waiting[costs == np.inf]
                if not len(waiting) or not len(graph.rules.forbidden):
                    break
            hubs = np.append(hubs, np.setdiff1d(arrived, waiting) if len(waiting) else arrived)
            if len(hubs) == len(tops) + len(sites):
                break
        if len(waiting):
            _give_paths(parent, breadth_first_forest(graph, tops)[0], waiting)
        parent[np.isin(parent, graph.rules.roots)] = tops[0]
        return self._backbone(parent, tops[:centres])

    def _of_shortest_tree(self, limit: int) -> Backbone:
        shortest = self._incumbents.best(self._incumbents.limits[0])
        return cast(Backbone, self._backbone(*hung_from_centre(self._graph, shortest.parent, limit)))

    def _backbone(self, forest: IntArray, centre: IntArray) -> Backbone | None:
        """None if it has a link that the rules do not allow."""
        parent = joined(forest, centre[0])
        links, parent[centre] = costs_to_parents(self._graph, parent), -1
        depth = shape_of(parent).depth
        order = np.argsort(depth, kind="stable").astype(np.int32)
        return Backbone(parent, links, depth, order) if links.max() < np.inf else None

    def _medians(self, count: int) -> IntArray:
        """The site nearest to the middle of all, or of each half."""
        points = self._index.sites.points
        middles = np.array([half.mean(axis=0) for half in np.array_split(points[self._sites], count)])
        found = nearest(self._index.tree, middles, 2)[0].astype(np.int64)
        return found[0, :count] if found[0, 0] == found[-1, 0] else found[:, 0]


def _given_parents(graph: Graph) -> IntArray:
    """-1 at each root. The ends of kept links, and their ancestors, have their parents from a shallow tree."""
    given = np.full(graph.n, _FREE, np.int32)
    if graph.has_kept_links:
        centre = int(np.argmin(shallowest(graph).parent))
        _give_paths(given, shallow_tree(skeleton(graph), kept_groups(graph), centre).parent, graph.rules.kept.ravel())
    given[graph.rules.roots] = -1
    return given


def _give_paths(parent: IntArray, source: IntArray, sites: IntArray) -> None:
    """Give some sites, and their ancestors in the forest `source`, the parents that they have there."""
    is_done = np.zeros(len(parent), bool)
    while len(sites):
        parent[sites], is_done[sites] = source[sites], True
        sites = np.unique(source[sites])
        sites = sites[(sites >= 0) & ~is_done[sites]]
