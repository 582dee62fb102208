"""The moves: each proposes new parents for a few vertices. A proposal may have a cycle, and is then dropped."""

from algorithms.annealing.side_limits.forest import Change, Forest, add
from algorithms.kernels.neighbours import Neighbours, near_arc
from algorithms.kernels.random import below
from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed, subroutine


@subroutine
def propose(forest: Forest, near: Neighbours, change: Change, stream: IntArray) -> None:
    """Fill an empty change with a random move, but for its costs and lengths. It may stay empty."""
    v = _vertex(forest, stream)
    u, kind = _target(forest, near, v, stream), below(stream, 10)
    if u == v:
        return
    if kind < 2 or forest.is_top[v]:
        _swap(forest, change, v, _child_or_self(forest, u, stream) if below(stream, 2) else u)
    elif kind < 5:
        _relocate(forest, change, v, u, stream)
    else:
        _exchange_edge(forest, change, v, u, stream)


@inner
def _vertex(forest: Forest, stream: IntArray) -> int:
    """Any vertex, or half of the time one at or below a broken limit, which in a large forest would seldom be drawn."""
    broken = forest.broken
    if not broken.size[0] or below(stream, 2):
        return below(stream, len(forest.parent))
    v = broken.members[below(stream, broken.size[0])]
    while forest.first_child[v] >= 0 and below(stream, 3):
        v = _child_or_self(forest, v, stream)
    return v


@inner
def _target(forest: Forest, near: Neighbours, v: int, stream: IntArray) -> int:
    """A neighbour, or one of its ancestors: the links near the top are too long for the lists of neighbours."""
    if below(stream, 64):
        u = signed(near.head[near_arc(near, v, below(stream, 1024), below(stream, 4) == 0)])
    else:
        u = below(stream, len(forest.parent))
    climbs = below(stream, 4) == 0
    while climbs and forest.parent[u] >= 0:
        u, climbs = forest.parent[u], below(stream, 2) == 0
    return u


@inner
def _child_or_self(forest: Forest, v: int, stream: IntArray) -> int:
    """A random child, or the vertex itself if it has none."""
    child = forest.first_child[v]
    if child < 0:
        return v
    for _ in range(below(stream, forest.degree[v] - (forest.parent[v] >= 0))):
        child = forest.next_sibling[child]
    return child


@inner
def _hang(forest: Forest, change: Change, v: int, above: int) -> None:
    """Propose a parent. A top vertex keeps its own."""
    if not forest.is_top[v]:
        place = add(change.vertices, v)
        change.parent[place], change.is_top[place] = above, False


@inner
def _exchange_edge(forest: Forest, change: Change, v: int, u: int, stream: IntArray) -> None:
    """Add the edge to `u`, and remove one on the way up from `v`. A child of `u` may then give up its place."""
    child, above, goes_on = v, u, True
    while goes_on:
        _hang(forest, change, child, above)
        child, above = forest.parent[child], child
        goes_on = not forest.is_top[child] and child != u and below(stream, 3 if above == v else 8) > (above == v)
    kind = below(stream, 4)
    if kind < 2 and forest.first_child[u] >= 0:
        _hang(forest, change, _child_or_self(forest, u, stream), child if kind else v)


@inner
def _relocate(forest: Forest, change: Change, v: int, u: int, stream: IntArray) -> None:
    """Take out a vertex without its subtree, and put it above `u`, below it, or between it and one of its children."""
    heir = _child_or_self(forest, v, stream) if below(stream, 2) else v
    child = forest.first_child[v]
    while child >= 0:
        _hang(forest, change, child, forest.parent[v] if heir in (v, child) else heir)
        child = forest.next_sibling[child]
    kind = below(stream, 3)
    if kind == 0 and not forest.is_top[u]:
        _hang(forest, change, v, forest.parent[u])
        _hang(forest, change, u, v)
        return
    _hang(forest, change, v, u)
    if kind == 1 and forest.first_child[u] >= 0:
        _hang(forest, change, _child_or_self(forest, u, stream), v)


@inner
def _swap(forest: Forest, change: Change, v: int, u: int) -> None:
    """Let two vertices take each other's places. That is how the centre moves."""
    for one, other in ((v, u), (u, v)):
        above, place = forest.parent[one], add(change.vertices, other)
        change.parent[place], change.is_top[place] = one if above == other else above, forest.is_top[one]
        child = forest.first_child[one]
        while child >= 0:
            if child != other:
                place = add(change.vertices, child)
                change.parent[place], change.is_top[place] = other, forest.is_top[child]
            child = forest.next_sibling[child]


@inner
def has_cycle(forest: Forest, change: Change) -> bool:
    """Whether a change would leave some vertex without a way to the top."""
    vertices = change.vertices
    for first in range(vertices.size[0]):
        v, passed = vertices.members[first], 0
        while v >= 0:
            place = vertices.place[v]
            v, passed = forest.parent[v] if place < 0 else change.parent[place], passed + (place >= 0)
            if passed > vertices.size[0]:
                return True
    return False
