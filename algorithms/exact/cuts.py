"""Directed cuts of a layered graph: finding those that a fractional solution breaks, and listing their arcs.

A cut is kept as a row of flags, one for each node inside it. It stays valid when arcs are dropped.
"""

from typing import NamedTuple

import numpy as np

from algorithms.exact.layers import Layers, has_copy
from algorithms.kernels.compiled import inner, kernel
from instances.arrays import BoolArray, FloatArray, IntArray

_NOTHING = 1e-7
_LEAST_VIOLATION = 1e-5
_NESTED_CUTS = 3


class _Flow(NamedTuple):
    """The arcs that a solution uses, as linked lists. Entry 2a leads against arc a, and 2a + 1 along it."""

    first: IntArray
    following: IntArray
    end: IntArray
    room: FloatArray
    came_by: IntArray
    queue: IntArray


def arc_heads(layers: Layers) -> IntArray:
    return np.repeat(np.arange(len(layers.start) - 1), np.diff(layers.start))


def broken_cuts(layers: Layers, x: FloatArray) -> BoolArray:
    used = np.flatnonzero(x > _NOTHING)
    nodes, entries = len(layers.start) - 1, 2 * len(used)
    ends = np.column_stack([layers.tail[used], arc_heads(layers)[used]]).ravel()
    flow = _Flow(np.full(nodes, -1), np.empty(entries, np.int64), ends, np.empty(entries), *np.empty((2, nodes), int))
    found = np.zeros((_NESTED_CUTS * layers.n, nodes), np.bool_)
    return found[: _separate(layers, flow, x[used], found)]


@kernel
def _separate(layers: Layers, flow: _Flow, capacity: FloatArray, found: BoolArray) -> int:
    """A maximum flow to each vertex's copies, searched backwards so that the cut lies close to them."""
    for entry in range(len(flow.end)):
        flow.following[entry], flow.first[flow.end[entry ^ 1]] = flow.first[flow.end[entry ^ 1]], entry
    count = 0
    for v in range(layers.n):
        if not has_copy(layers, v):
            continue
        for arc in range(len(capacity)):
            flow.room[2 * arc], flow.room[2 * arc + 1] = capacity[arc], 0.0
        value, cuts = 0.0, 0
        while value < 1 - _LEAST_VIOLATION and cuts < _NESTED_CUTS:
            gain = _augment(layers, flow, v)
            value += gain
            if gain > 0:
                continue
            for node in range(len(flow.first)):
                found[count, node] = flow.came_by[node] != -2
            crossing = 0
            # Opening this cut's arcs exposes the next cut behind it.
            for arc in range(len(capacity)):
                if found[count, flow.end[2 * arc + 1]] and not found[count, flow.end[2 * arc]]:
                    flow.room[2 * arc], crossing = 1.0, crossing + 1
            count, cuts = count + 1, cuts + 1
            if not crossing:
                break
    return count


@inner
def _augment(layers: Layers, flow: _Flow, v: int) -> float:
    """Push flow along one shortest path, and return how much. Nodes that it did not reach have `came_by` -2."""
    root, done, size = layers.hops * layers.n, 0, 0
    for node in range(root + 1):
        flow.came_by[node] = -2
    for node in range(v, root, layers.n):
        flow.came_by[node], flow.queue[size], size = -1, node, size + 1
    while done < size and flow.came_by[root] == -2:
        entry, done = flow.first[flow.queue[done]], done + 1
        while entry >= 0:
            if flow.room[entry] > _NOTHING and flow.came_by[flow.end[entry]] == -2:
                flow.came_by[flow.end[entry]], flow.queue[size], size = entry, flow.end[entry], size + 1
            entry = flow.following[entry]
    if flow.came_by[root] == -2:
        return 0.0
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
