"""Finding sets that a fractional tree does not enter fully, by a maximum flow to each vertex's copies."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.compiled import inner, kernel, signed
from algorithms.layered.prices import Sets
from instances.arrays import FloatArray, IntArray

_NESTED_SETS = 3
_UNSEEN, _COPY = -2, -1


class _Flow(NamedTuple):
    """The arcs in use, as linked lists. Entry 2a leads against arc a, and 2a + 1 along it."""

    first: IntArray
    following: IntArray
    end: IntArray
    room: FloatArray
    came_by: IntArray
    queue: IntArray


def broken_sets(n: int, hops: int, tails: IntArray, heads: IntArray, use: FloatArray, shortfall: float) -> Sets:
    """Those that lack more than `shortfall`. Node `n * hops` is the root, and later ones are left out of the sets."""
    nodes, entries = max(n * hops, int(heads.max(initial=0))) + 1, 2 * len(use)
    ends = np.column_stack([tails, heads]).ravel().astype(np.int64)
    first, came_by, queue = np.full((3, nodes), _UNSEEN)
    flow, most = _Flow(first, np.empty(entries, np.int64), ends, np.empty(entries), came_by, queue), _NESTED_SETS * n
    places, members = np.zeros(most + 1, np.int64), np.empty(most * min(entries, nodes) + 1, np.uint32)
    found = Sets(np.empty(most, np.int32), places[:-1], places[1:], np.zeros(most), members)
    count = _separate(n, hops, flow, use, shortfall, found)
    return found.chosen(slice(count))._replace(nodes=members[: places[count]])


@kernel
def _separate(n: int, hops: int, flow: _Flow, capacity: FloatArray, shortfall: float, found: Sets) -> int:
    """The search runs backwards, so that a set lies close to its vertex."""
    for entry in range(len(flow.end)):
        flow.following[entry], flow.first[flow.end[entry ^ 1]] = flow.first[flow.end[entry ^ 1]], entry
    count = 0
    for v in range(n):
        for arc in range(len(capacity)):
            flow.room[2 * arc], flow.room[2 * arc + 1] = capacity[arc], 0.0
        value, left = 0.0, _NESTED_SETS
        while value < 1 - shortfall and left:
            size = _search(n, hops, flow, v, shortfall / 2)
            if flow.came_by[n * hops] != _UNSEEN:
                value += _augment(flow, n * hops)
            else:
                opened = _open_cut(flow, size)
                left = left - 1 if opened else 0
                if size > hops:
                    end = found.first[count]
                    for place in range(hops, size):
                        found.nodes[end] = flow.queue[place]
                        end += flow.queue[place] < n * hops
                    found.vertex[count], found.last[count], count = v, end, count + 1
            for place in range(size):
                flow.came_by[flow.queue[place]] = _UNSEEN
    return count


@inner
def _search(n: int, hops: int, flow: _Flow, v: int, least: float) -> int:
    """Breadth first from the copies of `v`, over more room than `least`. Returns the number of nodes in `queue`."""
    done, size = 0, signed(0)
    for node in range(v, n * hops, n):
        flow.came_by[node], flow.queue[size], size = _COPY, node, size + 1
    while done < size and flow.came_by[n * hops] == _UNSEEN:
        entry, done = flow.first[flow.queue[done]], done + 1
        while entry >= 0:
            if flow.room[entry] > least and flow.came_by[flow.end[entry]] == _UNSEEN:
                flow.came_by[flow.end[entry]], flow.queue[size], size = entry, flow.end[entry], size + 1
            entry = flow.following[entry]
    return size


@inner
def _augment(flow: _Flow, root: int) -> float:
    gain, entry = 1.0, flow.came_by[root]
    while entry >= 0:
        gain = min(gain, flow.room[entry])
        entry = flow.came_by[flow.end[entry ^ 1]]
    entry = flow.came_by[root]
    while entry >= 0:
        flow.room[entry] -= gain
        flow.room[entry ^ 1] += gain
        entry = flow.came_by[flow.end[entry ^ 1]]
    return gain


@inner
def _open_cut(flow: _Flow, size: int) -> bool:
    """Widening the arcs into a set exposes the next set behind it. False if it has none."""
    opened = False
    for place in range(size):
        entry = flow.first[flow.queue[place]]
        while entry >= 0:
            if entry % 2 == 0 and flow.came_by[flow.end[entry]] == _UNSEEN:
                flow.room[entry], opened = 1.0, True
            entry = flow.following[entry]
    return opened
