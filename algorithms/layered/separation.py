"""Separation: finding the cuts that a fractional tree violates, by a maximum flow to each vertex's copies."""

from typing import NamedTuple

import numpy as np

from algorithms.layered.cuts import Cuts
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned

_NESTED_CUTS = 3
_ONE = 1 << 30  # flows are whole numbers


class _Network(NamedTuple):
    """The arcs in primal value, each with an entry at either end. A node's entries for the arcs into it come first."""

    start: IntArray
    outwards: IntArray  # where its other entries begin
    end: IntArray
    twin: IntArray
    capacity: IntArray
    room: IntArray


class _Search(NamedTuple):
    """The stack of a depth-first search from a vertex's copies back to the root."""

    following: IntArray  # by node: the entry to try next, or -1 if it has not been seen
    seen: IntArray
    node: IntArray  # this and the rest by place on the path
    entry: IntArray
    wanted: IntArray
    got: IntArray


def violated_cuts(
    n: int, depths: int, tails: IntArray, heads: IntArray, primal: FloatArray, shortfall: float, vertices: IntArray
) -> Cuts:
    """Cuts of some `vertices` whose arcs have a primal value below 1 - `shortfall`.

    Node `n * depths` is the root, and later nodes are left out of the cuts.
    """
    nodes, arcs = max(n * depths, int(heads.max(initial=0))) + 1, len(primal)
    owners = np.append(2 * heads.astype(np.int64), 2 * tails.astype(np.int64) + 1)
    order = np.lexsort((-np.tile(primal, 2), owners))
    bounds, places = np.searchsorted(owners[order], np.arange(2 * nodes + 1)), np.argsort(order)
    capacity = np.append(np.minimum(primal, 1) * _ONE, np.zeros(arcs))[order]
    columns = (
        bounds[::2],
        bounds[1::2],
        np.append(tails, heads)[order],
        np.roll(places, arcs)[order],
        capacity,
        capacity,
    )
    network, most = _Network(*(each.astype(np.int32) for each in columns)), _NESTED_CUTS * len(vertices)
    places, members = np.zeros(most + 1, np.int64), np.empty(most * min(2 * arcs, nodes) + 1, np.uint32)
    found = Cuts(np.empty(most, np.int32), places[:-1], places[1:], np.zeros(most), members)
    search = _Search(*np.full((6, nodes + 1), -1, np.int32))
    count = _separate(n, depths, network, search, vertices, int(shortfall * _ONE), found)
    return found.chosen(slice(count))._replace(nodes=members[: places[count]])


@kernel
def _separate(
    n: int, depths: int, network: _Network, search: _Search, vertices: IntArray, shortfall: int, found: Cuts
) -> int:
    """The search runs backwards, so that a cut lies close to its vertex."""
    count = 0
    for v in vertices:
        for entry in range(len(network.room)):
            network.room[entry] = network.capacity[entry]
        missing, left = signed(_ONE), _NESTED_CUTS
        while missing > shortfall and left:
            gain, size = _pull(n, depths, network, search, v, missing)
            missing -= gain
            if not gain:
                opened = _open_cut(network, search, size)
                left = left - 1 if opened else 0
                if size > depths:
                    end = found.first[count]
                    for place in range(depths, size):
                        found.nodes[end] = search.seen[place]
                        end += search.seen[place] < n * depths
                    found.vertex[count], found.last[count], count = v, end, count + 1
            for place in range(size):
                search.following[search.seen[place]] = -1
    return count


@inner
def _pull(n: int, depths: int, network: _Network, search: _Search, v: int, missing: int) -> tuple[int, int]:
    """Draws flow along many paths, but goes through each node's entries only once.

    Returns the gain, and the number of nodes seen. Without a gain those are all that can reach the copies of `v`.
    """
    root, following, size, total = n * depths, search.following, signed(0), signed(0)
    for node in range(v, root, n):
        following[node], search.seen[size], size = network.start[node + 1], node, size + 1
    for copy in range(v, root, n):
        depth, node, entry, wanted, got = 0, signed(copy), signed(network.start[copy]), missing - total, signed(0)
        while True:
            last = network.start[unsigned(node + 1)]
            if got < wanted and entry < last:
                room, other = signed(network.room[unsigned(entry)]), signed(network.end[unsigned(entry)])
                if room > 0 and other == root:
                    got += _send(network, entry, min(room, wanted - got))
                elif room > 0 and following[unsigned(other)] < network.start[unsigned(other + 1)]:
                    following[unsigned(node)] = last  # closed while it is on the path
                    place, depth = unsigned(depth), depth + 1
                    search.node[place], search.entry[place] = node, entry
                    search.wanted[place], search.got[place] = wanted, got
                    node, entry, wanted, got = other, signed(following[unsigned(other)]), min(room, wanted - got), 0
                    if entry < 0:
                        entry, search.seen[unsigned(size)], size = signed(network.start[unsigned(node)]), node, size + 1
                else:
                    entry += 1
            elif depth:
                following[unsigned(node)], depth = entry, depth - 1
                place = unsigned(depth)
                node, entry = signed(search.node[place]), signed(search.entry[place])
                wanted, got = signed(search.wanted[place]), search.got[place] + _send(network, entry, got)
            else:
                break
        total += got
    return total, size


@inner
def _send(network: _Network, entry: int, amount: int) -> int:
    network.room[unsigned(entry)] -= amount
    network.room[unsigned(network.twin[unsigned(entry)])] += amount
    return amount


@inner
def _open_cut(network: _Network, search: _Search, size: int) -> bool:
    """Widening the arcs into a cut exposes the next cut behind it. False if it has none."""
    opened = False
    for place in range(size):
        for entry in range(network.start[search.seen[place]], network.outwards[search.seen[place]]):
            if search.following[network.end[entry]] < 0:
                network.room[entry], opened = _ONE - network.room[network.twin[entry]], True
    return opened
