"""A forest that knows by how much each vertex breaks a limit, and the changes of parents that keep it up to date."""

from typing import NamedTuple

import numpy as np

from instances.arrays import BoolArray, FloatArray, IntArray
from instances.compiling.decorators import inner, signed, subroutine

_LEAST_EXCESS = 0.5  # for breaking a limit at all, however slightly
_LINK_EXCESS = (
    5.0  # for one link too many. It is high, since a subtree that grows from that link has nowhere else to go
)
EXCESS, COST, WEIGHT, BEST_COST = range(4)  # the places in `Forest.totals`


class Limits(NamedTuple):
    """The limits of one annealing. One that the problem lacks is infinite, and then its measure is not kept."""

    degree: IntArray  # by vertex
    demand: FloatArray
    load: float
    path: float
    depth: float
    load_unit: float  # so much too much counts like one hop too many
    path_unit: float


class VertexSet(NamedTuple):
    """A set of vertices: `members[:size[0]]`, with the `place` of each there, or -1."""

    members: IntArray
    place: IntArray
    size: IntArray


class Forest(NamedTuple):
    """A forest, with arrays by vertex.

    The top vertices have depth 0. They are the roots, or the centre, where one end of a central edge is the parent of
    the other. `cost` and `length` are those of the link to the parent, and `load` is the demand of the subtree.
    """

    parent: IntArray
    first_child: IntArray
    next_sibling: IntArray
    previous_sibling: IntArray
    degree: IntArray
    depth: IntArray
    stack: IntArray
    is_top: BoolArray
    cost: FloatArray
    length: FloatArray
    load: FloatArray
    path: FloatArray
    excess: FloatArray  # over all limits together
    broken: VertexSet  # those with an excess
    totals: FloatArray


class Change(NamedTuple):
    """New links for some `vertices`. The other arrays go by their places in that set."""

    vertices: VertexSet
    parent: IntArray
    is_top: BoolArray
    cost: FloatArray
    length: FloatArray


def new_set(n: int) -> VertexSet:
    """An empty set."""
    return VertexSet(np.empty(n, np.int64), np.full(n, -1, np.int64), np.zeros(1, np.int64))


def new_forest(n: int) -> Forest:
    """A forest without links."""
    parent, first_child, next_sibling, previous_sibling = np.full((4, n), -1, np.int64)
    degree, depth, stack = np.zeros((3, n), np.int64)
    cost, length, load, path, excess = np.zeros((5, n))
    links = parent, first_child, next_sibling, previous_sibling, degree, depth, stack
    return Forest(*links, np.zeros(n, np.bool_), cost, length, load, path, excess, new_set(n), np.zeros(4))


def new_change(n: int) -> Change:
    """A change of no vertex."""
    return Change(new_set(n), np.empty(n, np.int64), np.empty(n, np.bool_), np.empty(n), np.zeros(n))


@inner
def add(vertices: VertexSet, v: int) -> int:
    """Add a vertex unless it is there, and return its place."""
    if vertices.place[v] < 0:
        vertices.place[v] = vertices.size[0]
        vertices.members[vertices.size[0]] = v
        vertices.size[0] += 1
    return vertices.place[v]


@inner
def clear(vertices: VertexSet) -> None:
    """Make a set empty."""
    for place in range(vertices.size[0]):
        vertices.place[vertices.members[place]] = -1
    vertices.size[0] = 0


@inner
def _remove(vertices: VertexSet, v: int) -> None:
    vertices.size[0] -= 1
    last = vertices.members[vertices.size[0]]
    vertices.members[vertices.place[v]], vertices.place[last] = last, vertices.place[v]
    vertices.place[v] = -1


@subroutine
def make_change(forest: Forest, limits: Limits, change: Change) -> None:
    """Exchange the links of a change with those of the forest, so that a second call undoes it."""
    vertices = change.vertices.members[: change.vertices.size[0]]
    for v in vertices:
        _unlink(forest, limits, v)
    for place in range(len(vertices)):
        v = vertices[place]
        forest.is_top[v], change.is_top[place] = change.is_top[place], forest.is_top[v]
        forest.cost[v], change.cost[place] = change.cost[place], forest.cost[v]
        forest.length[v], change.length[place] = change.length[place], forest.length[v]
        above, change.parent[place] = change.parent[place], forest.stack[v]
        link(forest, limits, v, above)
    for v in vertices:
        measure_subtree(forest, limits, v)


@inner
def _unlink(forest: Forest, limits: Limits, v: int) -> None:
    """Cut a vertex from its parent, which is left in `stack[v]`."""
    above, before, after = forest.parent[v], forest.previous_sibling[v], forest.next_sibling[v]
    forest.stack[v], forest.parent[v] = above, -1
    if above < 0:
        return
    if before < 0:
        forest.first_child[above] = after
    else:
        forest.next_sibling[before] = after
    if after >= 0:
        forest.previous_sibling[after] = before
    forest.degree[v] -= 1
    forest.degree[above] -= 1
    add_load(forest, limits, above, -forest.load[v])


@inner
def link(forest: Forest, limits: Limits, v: int, above: int) -> None:
    """Hang a vertex from another, or with -1 from none. `measure_subtree` has to follow."""
    forest.parent[v] = above
    if above < 0:
        return
    after = forest.first_child[above]
    forest.first_child[above], forest.previous_sibling[v], forest.next_sibling[v] = v, -1, after
    if after >= 0:
        forest.previous_sibling[after] = v
    forest.degree[v] += 1
    forest.degree[above] += 1
    add_load(forest, limits, above, forest.load[v])


@inner
def add_load(forest: Forest, limits: Limits, v: int, load: float) -> None:
    """Add a load to a vertex and to all above it."""
    while v >= 0:
        forest.load[v] += load
        _update_excess(forest, limits, v)
        v = forest.parent[v] if limits.load < np.inf else -1


@inner
def measure_subtree(forest: Forest, limits: Limits, first: int) -> None:
    """Update the depths and paths from a vertex down, as far as they change."""
    forest.stack[0], size = first, signed(1)
    while size:
        size -= 1
        v, depth, path = forest.stack[size], 0, 0.0
        if not forest.is_top[v]:
            depth = forest.depth[forest.parent[v]] + (limits.depth < np.inf)
            path = forest.path[forest.parent[v]] + forest.length[v]
        child = forest.first_child[v] if depth != forest.depth[v] or path != forest.path[v] else -1
        forest.depth[v], forest.path[v] = depth, path
        _update_excess(forest, limits, v)
        while child >= 0:
            forest.stack[size], size, child = child, size + 1, forest.next_sibling[child]


@inner
def excess_of(limits: Limits, links_over: int, depth: int, load: float, path: float) -> float:
    """By how much a vertex with these measures breaks the limits, counted in hops."""
    excess = _LINK_EXCESS * max(links_over, 0) + max(depth - limits.depth, 0.0)
    if load > limits.load:
        excess += _LEAST_EXCESS + (load - limits.load) / limits.load_unit
    if path > limits.path:
        excess += _LEAST_EXCESS + (path - limits.path) / limits.path_unit
    return excess


@inner
def _update_excess(forest: Forest, limits: Limits, v: int) -> None:
    load = 0.0 if forest.is_top[v] else forest.load[v]
    excess = excess_of(limits, forest.degree[v] - limits.degree[v], forest.depth[v], load, forest.path[v])
    if excess != forest.excess[v]:
        forest.totals[EXCESS] += excess - forest.excess[v]
        forest.excess[v] = excess
        if excess > 0:
            add(forest.broken, v)
        else:
            _remove(forest.broken, v)
