"""PrimRST on the union of two trees: from a random vertex, keep adding a random edge that leaves the tree.

This is where `nsga2` spends its time. Its branches would be coin tosses, so the loops do without: they always
write, and count only what should stay. An arc is one integer: its head, the place of its reverse in the head's
row, and its edge. Edge 2v is the mother's link from v, and edge 2v + 1 the father's.
"""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.blocks import BLOCK, write_run
from algorithms.kernels.random import below, random_bits
from algorithms.operators.population import Population
from instances.arrays import IntArray
from instances.compiling.decorators import inlined_kernel, inner, signed, unsigned

_BITS = 21  # of a vertex
_MASK = (1 << _BITS) - 1
MOTHER, FATHER, CHILD, NUMBER = range(4)


class Union(NamedTuple):
    """The union of two trees, with the memory for spanning it.

    The arcs out of `v` are `arcs[start[v]:][:degree[v]]`; `degree[v]` drops to 0 once `v` is in the child.
    """

    degree: IntArray
    start: IntArray
    arcs: IntArray
    frontier: IntArray  # places in `arcs`
    taken: IntArray  # the arc by which each vertex joined, in order; first the root
    spare: IntArray
    stream: IntArray
    family: IntArray  # the rows of MOTHER, FATHER and CHILD, and the child's NUMBER in its run


def new_union(n: int) -> Union:
    """The memory for uniting trees of n vertices."""
    return Union(
        degree=np.empty(n, np.uint32),
        start=np.empty(n, np.uint32),
        arcs=np.empty(4 * n, np.int64),
        frontier=np.empty(6 * n + BLOCK, np.uint32),
        taken=np.empty(n + 1, np.int64),
        spare=np.empty(4 * n, np.uint32),
        stream=np.zeros(1, np.uint64),
        family=np.empty(4, np.int64),
    )


@inlined_kernel
def unite(mother: IntArray, father: IntArray, union: Union) -> None:
    """Build the union of two trees.

    Both are rooted at vertex 0. The mother may lack an edge: there a vertex is its own parent.
    """
    n, degree, start, arcs = len(mother), union.degree, union.start, union.arcs
    place, own, own_places = union.spare[:n], union.spare[n : 2 * n], union.spare[2 * n :]
    for v in range(n):
        degree[v] = v > 0
    extra = 0
    for v in range(1, n):
        above, other = unsigned(mother[unsigned(v)]), unsigned(father[unsigned(v)])
        place[unsigned(v)] = degree[above]
        degree[above] += 1
        own[unsigned(extra)] = v
        extra += (above != other) & (mother[other] != v)
    for edge in range(extra):
        v, other = own[edge], unsigned(father[own[edge]])
        own_places[unsigned(2 * edge)], own_places[unsigned(2 * edge + 1)] = degree[v], degree[other]
        degree[v] += 1
        degree[other] += 1
    total = 0
    for v in range(n):
        start[v] = total
        total += degree[v]
    for v in range(1, n):
        _add_edge(arcs, start, 2 * v, v, 0, unsigned(mother[unsigned(v)]), place[unsigned(v)])
    for edge in range(extra):
        v, low, high = signed(own[edge]), own_places[unsigned(2 * edge)], own_places[unsigned(2 * edge + 1)]
        _add_edge(arcs, start, 2 * v + 1, v, low, unsigned(father[v]), high)


@inner
def _add_edge(arcs: IntArray, start: IntArray, edge: int, u: int, u_place: int, v: int, v_place: int) -> None:
    arcs[np.uint64(start[unsigned(u)] + signed(u_place))] = signed(v) | signed(v_place) << _BITS | edge << 2 * _BITS
    arcs[np.uint64(start[v] + signed(v_place))] = u | signed(u_place) << _BITS | edge << 2 * _BITS


@inlined_kernel
def span(union: Union) -> None:
    """Find a random spanning tree of a union by PrimRST, in O(n)."""
    waiting, draw = _begin(union)
    _finish(union, waiting, 1, draw)


@inlined_kernel
def span_three(first: Union, second: Union, third: Union) -> None:
    """The same as `span` on each. One step must wait for the last, so three trees in turn take little longer."""
    (waiting, draw), (waiting2, lot2), (waiting3, lot3) = _begin(first), _begin(second), _begin(third)
    n, size, size2, size3 = len(first.degree), 1, 1, 1
    while size < n and size2 < n and size3 < n:
        arc, draw = _draw(first, waiting, draw)
        arc2, lot2 = _draw(second, waiting2, lot2)
        arc3, lot3 = _draw(third, waiting3, lot3)
        waiting, size = _follow(first, arc, waiting - 1, size)
        waiting2, size2 = _follow(second, arc2, waiting2 - 1, size2)
        waiting3, size3 = _follow(third, arc3, waiting3 - 1, size3)
    _finish(first, waiting, size, draw)
    _finish(second, waiting2, size2, lot2)
    _finish(third, waiting3, size3, lot3)


@inner
def _begin(union: Union) -> tuple[int, np.uint64]:
    root = below(union.stream, len(union.degree))
    waiting = signed(union.degree[root])
    union.taken[0], union.degree[root] = root, 0
    write_run(union.frontier, 0, union.start[root], waiting)
    return waiting, random_bits(union.stream) | np.uint64(1)


@inner
def _finish(union: Union, waiting: int, size: int, draw: np.uint64) -> None:
    while size < len(union.degree):
        arc, draw = _draw(union, waiting, draw)
        waiting, size = _follow(union, arc, waiting - 1, size)


@inner
def _draw(union: Union, waiting: int, draw: np.uint64) -> tuple[int, np.uint64]:
    """Take a random arc out of the frontier."""
    draw *= np.uint64(0xF1357AEA2E62A9C5)  # a multiplicative generator: its high bits are good, and cost one multiply
    place = ((draw >> np.uint64(32)) * np.uint64(waiting)) >> np.uint64(32)
    arc, union.frontier[place] = union.arcs[union.frontier[place]], union.frontier[np.uint64(waiting - 1)]
    return arc, draw


@inner
def _follow(union: Union, arc: int, waiting: int, size: int) -> tuple[int, int]:
    """If the arc's head is new it joins the child, and its other arcs join the frontier."""
    v = arc & _MASK
    degree, start = signed(union.degree[v]), signed(union.start[v])
    new, union.degree[v] = degree > 0, 0
    write_run(union.frontier, waiting, start, degree)
    union.frontier[np.uint64(waiting + (arc >> _BITS & _MASK))] = start + degree - 1
    union.taken[np.uint64(size)] = arc
    return waiting + degree - new, size + new


@inlined_kernel
def span_shared_first(mother: IntArray, father: IntArray, union: Union) -> None:
    """Like `span`, but an edge of both parents goes before any other."""
    n, shared, frontier, taken = len(mother), union.spare, union.frontier, union.taken
    shared[0] = shared[1] = 0
    for v in range(1, n):
        shared[2 * v], shared[2 * v + 1] = (father[v] == mother[v]) | (father[unsigned(mother[v])] == v), 0
    taken[0], size, waiting = below(union.stream, n), 1, 0
    for done in range(n):
        while done == size:
            place, waiting = unsigned(below(union.stream, waiting)), waiting - 1
            taken[size], frontier[place] = union.arcs[frontier[place]], frontier[unsigned(waiting)]
            size += union.degree[taken[size] & _MASK] > 0
        v = taken[done] & _MASK
        first, degree, union.degree[v] = signed(union.start[v]), signed(union.degree[v]), 0
        for place in range(first, first + degree):
            arc = taken[unsigned(size)] = union.arcs[unsigned(place)]
            frontier[unsigned(waiting)] = place
            leaves, both = union.degree[arc & _MASK] > 0, signed(shared[unsigned(arc >> 2 * _BITS)])
            size, waiting = size + (leaves & both), waiting + (leaves & (1 - both))


@inlined_kernel
def write_child(trees: Population, mother: int, father: int, child: int, union: Union, order: IntArray) -> int:
    """Put the spanned tree into row `child`, list its parents before their children, and return its diameter."""
    n, height = len(order), union.degree  # all zero by now
    parent, cost = trees.parent[child], trees.link_cost[child]
    longest = 0
    for place in range(n - 1, 0, -1):
        arc = union.taken[unsigned(place)]
        v, edge = arc & _MASK, arc >> 2 * _BITS
        low_end = edge >> 1
        link = np.uint64(mother * n + low_end + (-(edge & 1) & (father - mother) * n))
        above = unsigned(trees.parent.flat[link] ^ low_end ^ v)
        order[unsigned(place)], parent[v], cost[v] = v, above, trees.link_cost.flat[link]
        reach, other = signed(height[v]) + 1, signed(height[above])
        longest, height[above] = max(longest, reach + other), max(reach, other)
    order[0] = union.taken[0]
    parent[order[0]], cost[order[0]] = -1, 0.0
    return longest
