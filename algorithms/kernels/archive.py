"""The best tree of each diameter, kept in compiled code until Python passes it to the sink."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.kernels.trees import Tree
from algorithms.protocol import Sink
from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner

LONGEST_SLICE = 1 << 15  # the most trees between two reports, so that the log has room for all


class Archive(NamedTuple):
    """The best tree of each diameter.

    `cost[d]` is the least cost seen at diameter ≤ d, and `parent[d]` the tree that set it at exactly d.

    The last row stands for every longer diameter, since nothing beyond a minimum spanning tree's can count.
    `log[:logged[0]]` has the improvements since the last report, as `Sink.retrace` takes them.
    """

    cost: FloatArray
    parent: IntArray
    unreported: IntArray
    log: FloatArray
    logged: IntArray


def new_archive(n: int, longest: int) -> Archive:
    """An empty archive for trees of n vertices, with a row for each diameter up to `longest`."""
    rows, log = longest + 1, (np.empty((LONGEST_SLICE, 4)), np.zeros(1, np.int64))
    return Archive(np.full(rows, np.inf), np.empty((rows, n), np.int32), np.zeros(rows, np.bool_), *log)


@inner
def keep_if_better(archive: Archive, parent: IntArray, diameter: int, cost: float, number: int) -> bool:
    """Store a tree if it improves the front, and return whether it does. `number` counts the run's trees from 0."""
    row = min(diameter, len(archive.cost) - 1)
    if cost >= archive.cost[row]:
        return False
    entry = archive.log[archive.logged[0]]
    entry[0], entry[2], entry[3] = number + 1, diameter, cost
    archive.logged[0] += 1
    for v in range(len(parent)):
        archive.parent[row, v] = parent[v]
    for longer in range(row, len(archive.cost)):
        if archive.cost[longer] < cost:
            break
        archive.cost[longer], archive.unreported[longer] = cost, longer == row
    return True


def report(archive: Archive, sink: Sink, start: int, per_generation: int, known: Sequence[Tree] = ()) -> None:
    """Offer an archive's new trees to the sink, with the counts at which they were found.

    The first generation follows `start` trees. The sink has the `known` trees from elsewhere.
    """
    log, archive.logged[0] = archive.log[: archive.logged[0]], 0
    if not len(log):
        return
    for row in archive.unreported.nonzero()[0]:
        archive.unreported[row] = False
        sink.offer(archive.parent[row])
    log[:, 1] = np.maximum(1, np.ceil((log[:, 0] - start) / per_generation))
    for tree in known:
        log = log[(log[:, 2] < tree.diameter) | (log[:, 3] < tree.cost)]
    sink.retrace(log)
