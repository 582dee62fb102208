"""Growing a tree vertex by vertex without ever breaking a limit on its diameter."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.adjacency import head
from algorithms.kernels.archive import Archive, keep_if_better
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.random import below
from algorithms.kernels.tournament import Tournament, clear, new_tournament, set_key
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import flag, inner, kernel, signed, subroutine, unsigned
from instances.graph import Adjacency


class Growth(NamedTuple):
    """A tree that is being grown.

    A vertex of the tree is open while its eccentricity is below the limit: it can take another leaf.

    For a vertex outside, `parent` and `link_cost` give its cheapest link to a vertex that was open when seen.
    """

    parent: IntArray
    link_cost: FloatArray
    eccentricity: IntArray  # -1 outside the tree
    order: IntArray
    distance: IntArray
    priority: FloatArray  # the lowest joins first; see `grow`
    queue: Tournament


def new_growth(n: int) -> Growth:
    """The memory for growing trees of n vertices."""
    parent, eccentricity, order, distance = np.empty((4, n), np.int32)
    return Growth(parent, np.empty(n), eccentricity, order, distance, np.empty(n), new_tournament(n))


@kernel
def grow(graph: Adjacency, tree: Growth, max_diameter: int, root: int, by_cost: bool) -> tuple[int, float]:
    """Grow a tree within a limit from `root`.

    Returns diameter and cost, the cost being infinite at a dead end.

    Of the vertices that can join, the next is the one with the cheapest link, or else the lowest priority.
    """
    clear(tree.queue)
    for v in range(graph.n):
        tree.eccentricity[v], tree.link_cost[v] = -1, np.inf
    tree.parent[root], tree.eccentricity[root], tree.order[0] = -1, 0, root
    newest, diameter, cost = root, signed(0), 0.0
    for size in range(1, graph.n):
        if tree.eccentricity[newest] < max_diameter:
            _offer_links(graph, tree, newest, by_cost)
        newest = _next_vertex(graph, tree, max_diameter, by_cost)
        if newest < 0:
            return diameter, np.inf
        cost += tree.link_cost[newest]
        diameter = _attach(tree, newest, size, diameter)
    return diameter, cost


@subroutine
def grow_in_order(graph: Adjacency, near: Neighbours, tree: Growth, order: IntArray, max_diameter: int) -> None:
    """What `grow` does by priority in a complete graph, where the vertices can join in any order. Ties may differ.

    A vertex looks through the open ones while those are few, and otherwise through its nearest neighbours. That takes
    O(n²) at worst. In a random order it takes O(n^1.5), and O(n) for each edge of the diameter.
    """
    opened = tree.queue.winner  # the open vertices
    for v in range(graph.n):
        tree.eccentricity[v] = max_diameter  # so that one test tells an open vertex
    tree.parent[order[0]], tree.eccentricity[order[0]], tree.order[0], opened[0] = -1, 0, order[0], order[0]
    diameter, count = signed(0), signed(1)
    for size in range(1, graph.n):
        v, before = signed(order[size]), diameter
        tree.parent[v] = _nearest_open(graph, near, tree, v, opened[:count], max_diameter)
        diameter = _attach(tree, v, size, diameter)
        opened[count], count = v, count + (tree.eccentricity[v] < max_diameter)
        if before < diameter == max_diameter:  # until then no vertex is closed, and after that no more are
            count = 0
            for w in tree.order[:size]:
                opened[count], count = w, count + (tree.eccentricity[w] < max_diameter)


@inner
def _nearest_open(graph: Adjacency, near: Neighbours, tree: Growth, v: int, opened: IntArray, max_diameter: int) -> int:
    if len(opened) ** 2 > 2 * graph.n:
        for arc in range(near.start[unsigned(v)], near.start[unsigned(v + 1)]):
            if tree.eccentricity[near.head[arc]] < max_diameter:
                return signed(near.head[arc])
    row, nearest, least = graph.cost[v * graph.stride :], opened[0], np.inf
    for other in opened:
        cost = row[unsigned(other)]
        nearest, least = other if cost < least else nearest, min(cost, least)
    return signed(nearest)


@inner
def _attach(tree: Growth, leaf: int, size: int, diameter: int) -> int:
    """Add a leaf whose parent is set to a tree of `size` vertices, and return the new diameter."""
    tree.order[size] = leaf
    tree.eccentricity[leaf] = tree.eccentricity[tree.parent[leaf]] + 1
    # Other eccentricities change only when the newest leaf ends a longer path than any before.
    if tree.eccentricity[leaf] <= diameter:
        return diameter
    _stretch(tree, size)
    return diameter + 1


@kernel
def grow_loosening(graph: Adjacency, tree: Growth, max_diameter: int, root: int) -> tuple[int, float, bool]:
    """Grow a tree by priority. Returns its diameter and cost, and whether the limit had to be loosened.

    That happens at a dead end, which only a sparse graph has, and is repeated until there is a tree.
    """
    limit = max_diameter
    while True:
        diameter, cost = grow(graph, tree, limit, root, flag(False))
        if cost < np.inf:
            return diameter, cost, limit > max_diameter
        limit += 1 + limit // 4


@kernel
def grow_into(
    graph: Adjacency, tree: Growth, archive: Archive, max_diameter: int, root: int, by_cost: bool, number: int
) -> None:
    """Grow a tree, and offer it to the archive as the run's tree of that `number`."""
    diameter, cost = grow(graph, tree, max_diameter, root, by_cost)
    keep_if_better(archive, tree.parent, diameter, cost, number)


@kernel
def grow_at_random(
    graph: Adjacency, tree: Growth, archive: Archive, stream: IntArray, limits: IntArray, done: int
) -> None:
    """Grow a tree for each of `limits`, each from a new random order of the vertices."""
    for place in range(len(limits)):
        for v in range(graph.n):
            tree.priority[v] = below(stream, 2**31)
        grow_into(graph, tree, archive, limits[place], below(stream, graph.n), flag(False), done + place)


@inner
def _offer_links(graph: Adjacency, tree: Growth, tail: int, by_cost: bool) -> None:
    for arc in range(graph.start[tail], graph.start[tail + 1]):
        v, cost = head(graph, tail, arc), graph.cost[arc]
        if cost < tree.link_cost[v] and tree.eccentricity[v] < 0:
            if by_cost or tree.link_cost[v] == np.inf:
                set_key(tree.queue, v, cost if by_cost else tree.priority[v])
            tree.link_cost[v], tree.parent[v] = cost, tail


@inner
def _next_vertex(graph: Adjacency, tree: Growth, max_diameter: int, by_cost: bool) -> int:
    while True:
        v = signed(tree.queue.winner[1])
        if tree.queue.key[v] == np.inf:
            return -1
        if tree.eccentricity[tree.parent[v]] < max_diameter:
            set_key(tree.queue, v, np.inf)
            return v
        least = np.inf
        for arc in range(graph.start[v], graph.start[v + 1]):
            if graph.cost[arc] < least and 0 <= tree.eccentricity[head(graph, v, arc)] < max_diameter:
                least, tree.parent[v] = graph.cost[arc], head(graph, v, arc)
        tree.link_cost[v] = least
        if by_cost or least == np.inf:
            set_key(tree.queue, v, least)


@inner
def _stretch(tree: Growth, newest_place: int) -> None:
    """Raise each eccentricity to the distance from the newest leaf, in O(n)."""
    for place in range(newest_place + 1):
        tree.distance[tree.order[place]] = -1
    v, hops = tree.order[newest_place], 0
    while v >= 0:
        tree.distance[v] = hops
        v, hops = tree.parent[v], hops + 1
    for place in range(newest_place + 1):
        v = tree.order[place]
        if tree.distance[v] < 0:
            tree.distance[v] = tree.distance[tree.parent[v]] + 1
        tree.eccentricity[v] = max(tree.eccentricity[v], tree.distance[v])
