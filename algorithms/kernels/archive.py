"""The best tree of each diameter, kept in compiled code until Python passes it to the sink."""

from typing import NamedTuple

import numpy as np

from algorithms.kernels.compiled import inner
from algorithms.protocol import Sink
from instances.arrays import FloatArray, IntArray


class Archive(NamedTuple):
    """`cost[d]` is the least cost seen at diameter ≤ d, and `parent[d]` the tree that set it at exactly d.

    The last row stands for every longer diameter, since nothing beyond a minimum spanning tree's can count.
    """

    cost: FloatArray
    parent: IntArray
    unreported: IntArray


def new_archive(n: int, longest: int) -> Archive:
    rows = longest + 1
    return Archive(np.full(rows, np.inf), np.empty((rows, n), np.int32), np.zeros(rows, np.bool_))


@inner
def keep_if_better(archive: Archive, parent: IntArray, diameter: int, cost: float) -> bool:
    row = min(diameter, len(archive.cost) - 1)
    if cost >= archive.cost[row]:
        return False
    for v in range(len(parent)):
        archive.parent[row, v] = parent[v]
    for longer in range(row, len(archive.cost)):
        if archive.cost[longer] < cost:
            break
        archive.cost[longer], archive.unreported[longer] = cost, longer == row
    return True


def report(archive: Archive, sink: Sink) -> None:
    for row in archive.unreported.nonzero()[0]:
        archive.unreported[row] = False
        sink.offer(archive.parent[row])
