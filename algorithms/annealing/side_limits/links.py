"""A graph as the moves under side limits read it, whether it lists its edges or is implicit."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algorithms.annealing.sites.near_links import near_links, nearest_among
from algorithms.kernels.adjacency import edge_cost
from algorithms.kernels.members import NO_MEMBERS, Members, cost_between, members_of
from algorithms.kernels.neighbours import Neighbours, sort_neighbours
from instances import Graph
from instances.arrays import IntArray
from instances.compiling.decorators import inner
from instances.graph import Adjacency
from instances.spatial.kd_tree import square_between
from instances.spatial.sites import index_of, length_at_most

_LEAST_NEIGHBOURS, _LISTED_ARCS = 48, 100_000  # for each vertex, and in all
_NEAR_SITES = 48


class Links(NamedTuple):
    """The costs, with kept links below 0, and the lengths. An implicit graph has `members` in their place."""

    costs: Adjacency
    lengths: Adjacency
    near: Neighbours
    has_roots: bool
    members: Members
    order: IntArray  # of the members, near ones together
    place: IntArray  # by member, in that order


def links_of(graph: Graph, stop: Callable[[], bool]) -> Links | None:
    """The links of a graph. None if `stop` says so before their lists are sorted."""
    has_roots, everyone = graph.root is not None, np.arange(graph.n)
    if not graph.is_implicit:
        near = sort_neighbours(graph.discounted, stop, max(_LEAST_NEIGHBOURS, _LISTED_ARCS // graph.n))
        costs, lengths = graph.discounted.adjacency, graph.by_length.adjacency
        return near and Links(costs, lengths, near, has_roots, NO_MEMBERS, everyone[:0], everyone[:0])
    members, order = members_of(graph, everyone), index_of(graph).tree.item
    place = np.argsort(order)
    candidates = nearest_among(graph, order, _NEAR_SITES)[place]
    near = near_links(members, everyone.astype(np.int32), candidates, np.empty(0, np.int32))
    return Links(members.sites.exceptions, members.sites.exceptions, near, has_roots, members, order, place)


@inner
def cost_of(links: Links, u: int, v: int) -> float:
    """The cost of a link; infinity if there is none."""
    return cost_between(links.members, u, v) if len(links.order) else edge_cost(links.costs, u, v)


@inner
def length_between(links: Links, u: int, v: int) -> float:
    """The length of a link. On the globe it may err a little, and then high."""
    if len(links.order):
        return length_at_most(links.members.sites, square_between(links.members.sites.points, u, v))
    return edge_cost(links.lengths, u, v)
