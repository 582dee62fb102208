"""OR-Library's layouts for Euclidean Steiner trees (estein) and capacitated spanning trees (capmst)."""

import numpy as np

from instances.arrays import FloatArray
from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import matrix_graph, numbers_from, points_graph
from instances.readers.benchmarks.rows import Rows
from instances.readers.tables.values import is_number, is_whole

_LONGEST_PREFACE = 50


def estein_start(rows: Rows) -> int | None:
    """The row with the number of sets, after any prose; or with the size of the only set."""
    for index in range(min(len(rows) - 1, _LONGEST_PREFACE)):
        row = rows.row(index)
        if len(row) == 1 and is_whole(row[0]):
            following = rows[index + 1 : index + 3].width.tolist()
            return index if following in ([1, 2], [2, 2]) and is_number(rows.row(index + 1)[0]) else None
        if index == 0 and all(map(is_number, row)):
            break
    return None


def read_estein(rows: Rows) -> Graph:
    """The number of sets, then for each its size and its points."""
    rows = rows[estein_start(rows) or 0 :]
    counted = len(rows) > 1 and rows.width[1] == 1
    cuts, at = [], int(counted)
    while at < len(rows):
        rows[at : at + 1].require_width("the number of points in the next set", 1)
        size = rows.count(at, 0, "point count")
        check_complete_size(rows.source.place, size)
        cuts.append(rows[at + 1 : at + 1 + size])
        if len(cuts[-1]) < size:
            raise rows.error(at, f"the set promises {size} points, but {len(cuts[-1])} lines follow.")
        at += 1 + size
    if counted and (promised := rows.count(0, 0, "set count")) != len(cuts):
        raise rows.error(0, f"the header promises {promised} sets of points, but {len(cuts)} follow.")
    points = rows.source.choose(cuts)
    points.require_width("x y", 2)
    return points_graph(rows.source, points.numbers("coordinate", 0, 1), numbers_from(0, len(points)))


def is_capmst(rows: Rows) -> bool:
    """Whether the rows are a capmst file."""
    header = rows.row(0)
    if not all(map(is_whole, header)) or len(rows) < 2 or not all(map(is_number, rows.row(1))):
        return False
    if len(header) == 2:  # n and a capacity
        return rows.width[1] > 3 and rows.width[1:].sum() == (int(header[0]) + 1) ** 2
    return len(header) == 1 and int(header[0]) > 0


def read_capmst(rows: Rows) -> Graph:
    """Read a capmst file.

    `n`, then a matrix of n + 1 rows (the last is the depot), wrapped anywhere. A matrix of n rows will do too, and so
    will several, each below its size and perhaps all below their count.
    """
    n = rows.count(0, 0, "vertex count")
    check_complete_size(rows.source.place, n)
    entries = rows[1:].numbers("cost")
    if len(entries) not in (n * n, (n + 1) ** 2) or rows.width[:2].tolist() == [1, 1]:
        counted = _matrices(entries)
        several = counted if len(counted) == n else _matrices(np.append(n, entries))
        if several:
            matrix = rows.source.choose(several, "matrices")
            return matrix_graph(rows.source, matrix, numbers_from(0, len(matrix)), bare=True)
    if len(entries) not in (n * n, (n + 1) ** 2):
        raise rows.error(0, f"a matrix for {n} needs {(n + 1) ** 2} or {n * n} numbers, but {len(entries)} follow.")
    size = int(np.sqrt(len(entries)))
    return matrix_graph(rows.source, entries.reshape(size, size), numbers_from(0, size), bare=size == n)


def _matrices(numbers: FloatArray) -> list[FloatArray]:
    """Each after its size; empty unless that uses up the numbers."""
    matrices, at = [], 0
    while at < len(numbers):
        size = numbers[at]
        if not 1 < size <= len(numbers) or size % 1 or at + size**2 >= len(numbers):
            return []
        first, at = at + 1, at + 1 + int(size) ** 2
        matrices.append(numbers[first:at].reshape(int(size), -1))
    return matrices
