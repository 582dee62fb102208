"""One triangle of a matrix of costs, without its diagonal or with its line breaks anywhere."""

import math

import numpy as np

from instances.arrays import FloatArray
from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import matrix_graph, numbers_from
from instances.readers.benchmarks.rows import Rows
from instances.readers.tables.values import is_number

_SAMPLE_ROWS = 50


def is_triangle(rows: Rows) -> bool:
    """Whether rows of bare numbers are a triangle that a table's reading as a matrix would get wrong, or refuse."""
    count, widths, wanted = len(rows), rows.width, rows.source.options.format == "matrix"
    if count < (2 if wanted else 4) or not all(map(is_number, rows[:_SAMPLE_ROWS].all_cells().to_pylist())):
        return False
    if np.array_equal(widths, np.arange(1, count + 1)):
        return len(set(rows.cells.take(rows.first + widths - 1).to_pylist())) > 1  # a diagonal would be constant
    if np.array_equal(widths, np.arange(count, 0, -1)):
        return True
    is_square = abs(widths.max() - count) <= 1  # perhaps with numbers as headings, or as the names of its rows
    return wanted and not is_square and _side(int(widths.sum())) is not None


def read_triangle(rows: Rows) -> Graph:
    """Read a triangle. It has its diagonal if the numbers that would lie there are all the same."""
    numbers, source = rows.numbers("cost"), rows.source
    side = _side(len(numbers)) or 0
    check_complete_size(source.place, side)
    ways = {"lower": np.tril_indices, "upper": np.triu_indices}
    if np.array_equal(rows.width, np.arange(len(rows), 0, -1)):
        del ways["lower"]
    elif np.array_equal(rows.width, np.arange(1, len(rows) + 1)):
        del ways["upper"]
    for name, way in ways.items():
        matrix = _filled(side, way(side), numbers)
        if len(set(matrix.diagonal())) == 1:
            source.reading = f"the {name} triangle of a matrix, with its diagonal"
            break
    else:
        name = next(iter(ways))
        matrix = _filled(side + 1, ways[name](side + 1, -1 if name == "lower" else 1), numbers)
        source.reading = f"the {name} triangle of a matrix, without its diagonal"
    return matrix_graph(source, matrix, numbers_from(0, len(matrix)), bare=True)


def _side(count: int) -> int | None:
    side = (math.isqrt(8 * count + 1) - 1) // 2
    return side if side * (side + 1) // 2 == count else None


def _filled(n: int, places: tuple[np.ndarray, ...], numbers: FloatArray) -> FloatArray:
    matrix = np.full((n, n), np.nan)
    matrix[places] = numbers
    return matrix
