"""The shortlist of each site: its cheapest links, in order."""

import numpy as np

from algorithms.cores import in_parallel
from algorithms.kernels.members import Members, cost_between
from algorithms.kernels.neighbours import Neighbours
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Graph, once_for_each
from instances.spatial.kd_tree import kd_tree, nearest
from instances.spatial.sites import index_of

USUAL_NEIGHBOURS = 16
_QUERIES_PER_CALL = 10_000


def nearest_among(graph: Graph, sites: IntArray, count: int) -> IntArray:
    """For each of some sites, a row with itself and the `count` nearest of the others."""
    points = index_of(graph).sites.points[sites]
    tree, names = kd_tree(points), sites.astype(np.int32)
    parts = np.array_split(points, 1 + len(points) // _QUERIES_PER_CALL)
    return np.concatenate(in_parallel(lambda part: names[nearest(tree, part, count + 1)[0]], parts))


@once_for_each
def usual_neighbours(graph: Graph) -> IntArray:
    """Such a row for every site, among all that are no root. That of a root has only itself."""
    sites = index_of(graph).tree.item
    sites = sites[~np.isin(sites, graph.rules.roots)]
    found = nearest_among(graph, sites, USUAL_NEIGHBOURS)
    rows = np.repeat(np.arange(graph.n, dtype=np.int32)[:, None], found.shape[1], axis=1)
    rows[sites] = found
    return rows


def near_links(members: Members, number: IntArray, candidates: IntArray, linked: IntArray) -> Neighbours:
    """The lists of some members. Each has those of its row of `candidates` that are members, and its free links.

    The first members, which are the centre, may go without rows. They are put into any list in which they are not last.
    `number` has the member that each site is, and may hold anything for other sites. A list that would be empty gets
    the member to which it is `linked`, if that is given.
    """
    n, start = len(members.site), members.sites.exceptions.start
    room = candidates.size + 3 * n + 1 + int((start[members.site + 1] - start[members.site]).sum())
    near = Neighbours(np.zeros(n + 1, np.uint32), np.empty(room, np.uint32), np.empty(room), True)
    _fill_lists(members, number, np.ascontiguousarray(candidates), linked, np.full(n, -1), near)
    end = int(near.start[-1])
    near.head[end], near.cost[end] = 0, 0.0  # a move at a vertex with an empty list reads the arc after it
    return near._replace(head=near.head[: end + 1], cost=near.cost[: end + 1])


@kernel
def _fill_lists(
    members: Members, number: IntArray, candidates: IntArray, linked: IntArray, listed_for: IntArray, near: Neighbours
) -> None:
    """`listed_for` has the last member into whose list each one was put."""
    links, centres, end = members.sites.exceptions, len(members.site) - len(candidates), signed(0)
    for v in range(len(members.site)):
        listed_for[v], site, first = v, members.site[v], end
        for place in range(candidates.shape[1] if v >= centres else 0):
            end = _insert(members, near, listed_for, v, _member(members, number, candidates[v - centres, place]), end)
        for arc in range(links.start[site], links.start[site + 1]):
            end = _insert(members, near, listed_for, v, _member(members, number, links.neighbour[arc]), end)
        for w in range(centres):
            if end > first and cost_between(members, v, w) < near.cost[end - 1]:
                end = _insert(members, near, listed_for, v, w, end)
        if end == first and len(linked):
            end = _insert(members, near, listed_for, v, signed(linked[v]), end)
        near.start[v + 1] = end


@inner
def _member(members: Members, number: IntArray, site: int) -> int:
    """The member that a site is, or -1."""
    v = signed(number[unsigned(site)])
    return v if 0 <= v < len(members.site) and members.site[v] == site else -1


@inner
def _insert(members: Members, near: Neighbours, listed_for: IntArray, v: int, w: int, end: int) -> int:
    """Put `w` into the list of `v`, the last one so far, unless it is there or not allowed. Returns the new end."""
    if w < 0 or listed_for[unsigned(w)] == v:
        return end
    cost, place, listed_for[unsigned(w)] = cost_between(members, v, w), end, v
    if cost == np.inf:
        return end
    while place > near.start[v] and near.cost[unsigned(place - 1)] > cost:
        near.head[unsigned(place)] = near.head[unsigned(place - 1)]
        near.cost[unsigned(place)] = near.cost[unsigned(place - 1)]
        place -= 1
    near.head[unsigned(place)], near.cost[unsigned(place)] = w, cost
    return end + 1
