"""A first tree for any limit, in O(n log n): Prim's algorithm, held to a backbone where it would run too deep.

A vertex may lie as deep as leaves room for its children in the backbone. So its backbone edge is always allowed, and
there is no dead end. A depth penalty keeps the tree from using up its limit early. Under a loose limit that puts a few
shortcuts into the minimum spanning tree. Under a tight one, vertices that carry many others go first, and become hubs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algorithms.annealing.backbones import Backbone, Hubs, backbone_by_degree, breadth_first_backbone
from algorithms.front import is_star
from algorithms.incumbents import Incumbents
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.tournament import Tournament, clear, new_tournament, set_key
from algorithms.kernels.trees import longest_path
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.limits import MAX_COMPLETE_VERTICES
from instances.problem import has_central_edge, max_depth

_NEAREST = 8  # edges tried from each vertex of a complete graph
# Depth penalties are in mean edges of the minimum spanning tree, spread over the depth that the limit allows.
_PENALTY_WITH_HUBS, _PENALTY_IF_COMPLETE = 2.0, 12.0
_LOOSE = 3.3  # a depth of so many times the least needs less depth penalty, or it would not be used up


class _Plan(NamedTuple):
    """A backbone, with the heights and lists of children from which each vertex's depth limit is made."""

    backbone: Backbone
    height: IntArray
    urgency: FloatArray  # a factor on keys: 0 for a vertex that carries all others, and 1 for a leaf
    first_child: IntArray
    next_sibling: IntArray


class _Growth(NamedTuple):
    """The tree that Prim's algorithm is growing."""

    limit: IntArray  # -1 once the vertex has joined
    depth: IntArray
    parent: IntArray
    queue: Tournament


class Builder:
    """Constructs first trees, and offers them to the incumbents."""

    def __init__(self, graph: Graph, incumbents: Incumbents) -> None:
        self._graph, self._incumbents = graph, incumbents
        # Such a graph is a complete one that has lost some edges to the rules, or the shortlist of one.
        stands_for_complete = graph.root is not None or graph.is_dense or graph.n > MAX_COMPLETE_VERTICES
        self._has_hubs = graph.complete or (stands_for_complete and is_star(graph, incumbents.limits[0]))
        self._hubs: Hubs | None = None
        self._plans: dict[tuple[int, ...], _Plan] = {}

    def offer_backbones(self) -> Iterator[None]:
        """Offer the bare backbones of a complete graph, which need no lists of neighbours. Yields after each."""
        for levels in range(2, self._most_levels() + 1 if self._has_hubs else 0):
            plan = self._plan(2 * levels if self._graph.root is None else levels)
            if plan:
                self._incumbents.offer(plan.backbone.parent)
            yield

    def _most_levels(self) -> int:
        return round(math.log(self._graph.n, 4)) + 1

    def build(self, max_diameter: int, near: Neighbours) -> Iterator[None]:
        """Construct and offer one or two trees within a limit. Yields after each."""
        plan = self._plan(max_diameter)
        if plan is None:
            return
        graph, hops, radius = self._graph, max_depth(self._graph, max_diameter), int(plan.backbone.depth.max())
        unit = self._incumbents.best(self._incumbents.limits[-1]).cost / graph.n / hops
        sparse_penalty = radius / 2 * min(1.0, _LOOSE * radius / hops) ** 2
        for with_hubs in (True, False) if self._has_hubs else (hops < 2 * radius,):
            if self._has_hubs:
                self._incumbents.offer(grown_tree(plan, near, hops, unit, with_hubs))
            else:
                self._incumbents.offer(_grown(near, graph.n, plan, hops, sparse_penalty * unit, with_hubs))
            yield

    def _plan(self, max_diameter: int) -> _Plan | None:
        graph, shortest = self._graph, self._incumbents.best(self._incumbents.limits[0])
        depth, odd = max_depth(graph, max_diameter), int(has_central_edge(graph, max_diameter))
        key = (min(depth, self._most_levels()), 1 + odd) if self._has_hubs else (shortest.diameter, odd)
        if key not in self._plans:
            path = longest_path(shortest.parent).tolist() if graph.root is None else [graph.root]
            middle = len(path) // 2
            if graph.complete:
                self._hubs = self._hubs or Hubs(graph, path[middle])
                backbone = self._hubs.backbone(*key)
            elif self._has_hubs:
                backbone = backbone_by_degree(graph, path[middle], key[0])
            else:
                backbone = breadth_first_backbone(graph, (path[middle], path[middle - odd]))
                self._plans = {each: plan for each, plan in self._plans.items() if each[0] == key[0]}
            self._plans[key] = planned(backbone)
        return self._plans[key] if self._plans[key].backbone.depth.max() <= depth else None


def planned(backbone: Backbone) -> _Plan:
    """A backbone, prepared for growing trees."""
    n = len(backbone.parent)
    height, links, size = np.zeros(n, np.int32), np.full((2, n), -1, np.int32), np.ones(n)
    plan = _Plan(backbone, height, size, *links)
    _measure_backbone(plan)
    return plan._replace(urgency=((1 - np.log(size) / math.log(n)) ** 2).round(9))


def grown_tree(plan: _Plan, near: Neighbours, hops: int, unit: float, with_hubs: bool) -> IntArray:
    """A tree on a backbone of hubs. It suits a tight limit if it is grown `with_hubs`. `unit` scales the penalty."""
    penalty = _PENALTY_WITH_HUBS if with_hubs else _PENALTY_IF_COMPLETE
    return _grown(near, _NEAREST, plan, hops, penalty * unit, with_hubs)


def _grown(near: Neighbours, width: int, plan: _Plan, hops: int, depth_penalty: float, with_hubs: bool) -> IntArray:
    limit, depth, parent = np.empty((3, len(plan.height)), np.int32)
    _grow(near, width, plan, _Growth(limit, depth, parent, new_tournament(len(parent))), hops, depth_penalty, with_hubs)
    return parent


@kernel
def _measure_backbone(plan: _Plan) -> None:
    """Fills in the heights and the lists of children, and `urgency` with the sizes of the subtrees."""
    for place in range(len(plan.height) - 1, -1, -1):
        v = plan.backbone.order[place]
        above = plan.backbone.parent[v]
        if above >= 0:
            plan.height[above] = max(plan.height[above], plan.height[v] + 1)
            plan.urgency[above] += plan.urgency[v]
            plan.next_sibling[v], plan.first_child[above] = plan.first_child[above], v


@kernel
def _grow(
    near: Neighbours, width: int, plan: _Plan, tree: _Growth, hops: int, depth_penalty: float, with_hubs: bool
) -> None:
    """Tries the `width` cheapest edges of each vertex, and its edges in the backbone."""
    backbone, n = plan.backbone, len(tree.limit)
    for v in range(n):
        tree.limit[v] = hops - plan.height[v]
    clear(tree.queue)
    roots = 1 + (backbone.parent[backbone.order[1]] < 0)
    for place in range(roots):
        v = backbone.order[place]
        tree.parent[v], tree.depth[v], tree.limit[v] = backbone.order[0] if place else -1, 0, -1
    for place in range(n):
        v = signed(backbone.order[place] if place < roots else tree.queue.winner[1])
        if place >= roots:
            tree.depth[v], tree.limit[v] = tree.depth[tree.parent[v]] + 1, -1
            set_key(tree.queue, v, np.inf)
        paid, first = depth_penalty * tree.depth[v], signed(near.start[v])
        for arc in range(first, min(signed(near.start[v + 1]), first + width)):
            _offer_link(plan, tree, v, signed(near.head[unsigned(arc)]), near.cost[unsigned(arc)] + paid, with_hubs)
        child = signed(plan.first_child[v])
        while child >= 0:
            _offer_link(plan, tree, v, child, backbone.link[child] + paid, with_hubs)
            child = signed(plan.next_sibling[child])


@inner
def _offer_link(plan: _Plan, tree: _Growth, v: int, w: int, key_cost: float, with_hubs: bool) -> None:
    if tree.depth[v] < tree.limit[w]:
        key = key_cost * plan.urgency[w] if with_hubs else key_cost
        if key < tree.queue.key[w]:
            tree.parent[w] = v
            set_key(tree.queue, w, key)
