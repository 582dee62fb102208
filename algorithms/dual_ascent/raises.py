"""The step of the ascent: one shortest-path search, which raises many nested cuts of one vertex at once.

The search runs backwards from the vertex's copies, over reduced costs, up to some radius. For each distance below that,
the nodes within it are a cut. Raising them all lifts a node at the distance d by radius - d, and leaves no reduced cost
negative. The cuts are not stored: they are at distance 0 in the vertex's next search.
"""

from typing import NamedTuple

import numpy as np

from algorithms.dual_ascent.centres import Candidates, TopLayer
from algorithms.dual_ascent.reduced_costs import Cells, ReducedCosts
from algorithms.dual_ascent.sorted_arcs import MOST_UNITS, SortedArcs, arc_units
from algorithms.kernels.heap import pop, push
from instances.arrays import IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned

_BLOCK = 32  # arcs that are passed over at once, if none of them is short enough
_WORK_PER_NODE = 60  # in arcs
# The places of a search's counters.
SETTLED, QUEUED, RADIUS, WORK, TOTAL, FULL, NODES, BLOCKED = range(8)


class Dual(NamedTuple):
    """A dual solution of the layered graph's cut model."""

    arcs: SortedArcs
    costs: ReducedCosts
    top: TopLayer
    potential: IntArray  # by vertex and node, the sum of the raises of its cuts there; without rows if not wanted
    cells: Cells  # if it has any, they take the place of the `arcs`, and `costs` shares their arrays


class Turn(NamedTuple):
    """Vertices whose cuts are to be raised to `size` nodes.

    Turns with different ranges of sites can run at the same time. A cut stops short of the first cell outside its
    range, and its vertex is then marked in `is_blocked`.
    """

    vertices: IntArray
    size: int
    low: int
    high: int
    most_total: int  # of its raises, so that no sum overflows
    is_blocked: IntArray


class PathSearch(NamedTuple):
    """The working memory of the searches."""

    distance: IntArray  # by node; `MOST_UNITS` between searches
    to_group: IntArray  # the same at depth 0
    settled: IntArray
    heap: IntArray  # of a distance in the upper 32 bits, and a node
    guess: IntArray  # by vertex: a radius that is likely to be enough, since a smaller one spares work
    counters: IntArray
    passes_weakest: bool  # a cut grows on after the weakest centre has joined it, for the sake of the others


def new_path_search(dual: Dual, guess: IntArray, *, passes_weakest: bool) -> PathSearch:
    """The memory for searches on a dual solution."""
    nodes, groups = len(dual.costs.raised), dual.top.reduced.shape[1]
    return PathSearch(
        np.full(nodes, MOST_UNITS, np.int32),
        np.empty(groups, np.int32),
        np.empty(nodes, np.uint32),
        np.empty(2 * nodes, np.int64),
        guess,
        np.zeros(8, np.int64),
        passes_weakest,
    )


@kernel
def raise_cuts(dual: Dual, search: PathSearch, watched: Candidates, turn: Turn, work: int) -> int:
    """Raise the cuts of each vertex in turn until they have their size, or hold the weakest of the `watched` centres.

    Stops once it has done this much `work`, and returns the number of vertices done. The counter `FULL` counts those
    that reached the size, `NODES` sums the sizes, and `TOTAL` the raises.
    """
    counters, done = search.counters, 0
    counters[WORK] = counters[TOTAL] = counters[FULL] = counters[NODES] = 0
    while done < len(turn.vertices) and counters[WORK] < work:
        v, weakest = turn.vertices[done], _weakest(watched)
        guess = counters[RADIUS] = min(search.guess[v], turn.most_total - counters[TOTAL])
        _settle(dual, search, turn, v, watched.ends[weakest])
        radius = counters[RADIUS]
        if radius:
            _raise(dual, search, watched, v, radius)
        _forget(search)
        counters[TOTAL] += radius
        if counters[BLOCKED]:
            turn.is_blocked[v], done = True, done + 1
        elif 0 < radius == guess:
            search.guess[v] = 4 * guess
        else:
            search.guess[v], done = max(1, guess * 2 // 3, 2 * radius), done + 1
            counters[NODES] += counters[SETTLED]
    return done


@inner
def _weakest(watched: Candidates) -> int:
    weakest, least = 0, watched.lower[0]
    for centre in range(len(watched.lower)):
        if watched.lower[centre] < least:
            weakest, least = centre, watched.lower[centre]
    return weakest


@inner
def _to_centre(search: PathSearch, watched: Candidates, centre: int) -> int:
    return min(search.to_group[unsigned(watched.ends[centre, 0])], search.to_group[unsigned(watched.ends[centre, 1])])


@inner
def _settle(dual: Dual, search: PathSearch, turn: Turn, v: int, goal: IntArray) -> None:
    """Dijkstra's algorithm. It lowers the radius to the distance of the `goal`, or of a node beyond the size."""
    n, counters, to_group, cells = len(dual.top.group), search.counters, search.to_group, dual.cells
    for group in range(len(to_group)):
        to_group[group] = MOST_UNITS
    if dual.top.group[v] >= 0:
        to_group[dual.top.group[v]] = 0
    counters[SETTLED] = counters[QUEUED] = counters[BLOCKED] = scanned = joined = 0
    for depth in range(len(cells.copy) or len(search.distance) // n - 1):
        node = signed(cells.copy[depth, v]) if len(cells.copy) else (depth + 1) * n + v
        search.distance[node] = 0
        _append(search, node)
    while True:
        if not search.passes_weakest:
            counters[RADIUS] = min(counters[RADIUS], to_group[goal[0]], to_group[goal[1]])
        while scanned == counters[SETTLED]:
            if not counters[QUEUED] or search.heap[0] >> 32 >= counters[RADIUS]:
                return
            entry = pop(search.heap, counters[QUEUED])
            counters[QUEUED] -= 1
            if entry >> 32 == search.distance[unsigned(entry)]:
                _append(search, signed(unsigned(entry)))
        node, scanned = signed(search.settled[scanned]), scanned + 1
        if counters[SETTLED] + joined > turn.size or search.distance[node] >= counters[RADIUS]:
            counters[FULL] += search.distance[node] < counters[RADIUS]
            counters[RADIUS] = min(counters[RADIUS], search.distance[node])
            return
        if len(cells.owner) and not turn.low <= cells.owner[node] < turn.high:
            counters[RADIUS], counters[BLOCKED] = search.distance[node], True
            return
        if node < n + len(dual.top.reduced):
            reduced, distance = dual.top.reduced[node - n], search.distance[node]
            farthest, joined = np.int32(0), 0
            for group in range(len(to_group)):
                to_group[group] = min(to_group[group], np.int32(distance + reduced[group]))
                farthest = max(farthest, to_group[group])
                joined += to_group[group] <= distance
            counters[RADIUS] = min(counters[RADIUS], farthest)
        else:
            _scan(dual, search, node)


@inner
def _append(search: PathSearch, node: int) -> None:
    search.settled[unsigned(search.counters[SETTLED])] = node
    search.counters[SETTLED] += 1


@inner
def _arcs_into(dual: Dual, node: int) -> tuple[int, int, int, IntArray]:
    """The range of a node's arcs, the number to add to their tails, and those of their costs that have credit."""
    costs, graph = dual.costs, dual.arcs.graph
    if len(dual.cells.beyond):
        first = costs.start[node]
        return (
            first,
            first + dual.cells.listed[node],
            signed(0),
            costs.stored[first : first + dual.cells.credited[node]],
        )
    v = node % graph.n
    stored = costs.stored[costs.start[node] : costs.start[node + 1]]
    return signed(graph.start[v]), signed(graph.start[v + 1]), node - v - graph.n, stored


@inner
def _scan(dual: Dual, search: PathSearch, node: int) -> None:
    """Follow the arcs into a node, as far as they end within the radius."""
    arcs, cells, distance = dual.arcs, dual.cells, signed(search.distance[node])
    (first, last, above, stored), base = _arcs_into(dual, node), distance - dual.costs.raised[node]
    if len(cells.beyond):
        search.counters[RADIUS] = min(search.counters[RADIUS], max(base + cells.beyond[node], distance))
    limit = search.counters[RADIUS] - base
    for block in range(0, len(stored), _BLOCK):
        if block + _BLOCK <= len(stored):
            least = stored[unsigned(block)]
            for place in range(_BLOCK):
                least = min(least, stored[np.uint64(block + place)])
            if least >= limit:
                continue
        for place in range(block, min(block + _BLOCK, len(stored))):
            tail, through = above + arcs.tail[unsigned(first + place)], base + stored[unsigned(place)]
            if through < min(search.distance[unsigned(tail)], limit + base):
                _reach(search, tail, through, distance)
    for arc in range(first + len(stored), last):
        cost = signed(cells.units[arc]) if len(cells.beyond) else arc_units(arcs, node - above - arcs.graph.n, arc)
        if cost >= limit:
            break
        if max(base + cost, distance) < search.distance[above + arcs.tail[arc]]:
            _reach(search, above + arcs.tail[arc], base + cost, distance)
    search.counters[WORK] += len(stored) + _WORK_PER_NODE


@inner
def _reach(search: PathSearch, node: int, through: int, distance: int) -> None:
    """An arc that has missed some credit can seem to have a negative reduced cost, and then counts as 0."""
    counters = search.counters
    if through <= distance:
        if distance < search.distance[node]:
            search.distance[node] = distance
            _append(search, node)
    elif counters[QUEUED] == len(search.heap):
        counters[RADIUS] = min(counters[RADIUS], through)
    else:
        search.distance[node] = through
        push(search.heap, counters[QUEUED], through << 32 | node)
        counters[QUEUED] += 1


@inner
def _raise(dual: Dual, search: PathSearch, watched: Candidates, v: int, radius: int) -> None:
    n, costs, to_group, before = len(dual.top.group), dual.costs, search.to_group, dual.top.before[v]
    for group in range(len(to_group)):
        to_group[group] = min(to_group[group], radius)
        before[group] += to_group[group]
    for centre in range(len(watched.lower)):
        watched.lower[centre] += _to_centre(search, watched, centre)
    for node in search.settled[: search.counters[SETTLED]]:
        distance = search.distance[node]
        if distance >= radius:
            break
        costs.raised[node] += radius - distance
        if len(dual.potential):
            dual.potential[v, node] += radius - distance
        if node < n + len(dual.top.reduced):
            reduced = dual.top.reduced[node - n]
            for group in range(len(reduced)):
                reduced[group] -= max(to_group[group], distance) - distance
            search.counters[WORK] += len(reduced) // 4
            continue
        first, _, offset, stored = _arcs_into(dual, signed(node))
        tails, above = dual.arcs.tail[first:], search.distance[offset:]
        for place in range(len(stored)):
            stored[place] += radius - min(max(above[tails[place]], distance), radius)
    search.counters[WORK] += 2 * len(watched.lower)


@inner
def _forget(search: PathSearch) -> None:
    for node in search.settled[: search.counters[SETTLED]]:
        search.distance[node] = MOST_UNITS
    for entry in search.heap[: search.counters[QUEUED]]:
        search.distance[unsigned(entry)] = MOST_UNITS
