"""A table that is a matrix of costs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import matrix_graph, numbers_from
from instances.readers.tables import headings
from instances.readers.tables.sites import distinct_names
from instances.readers.tables.table import Table
from instances.readers.tables.values import as_text

_CORNER = 30  # rows and columns that are looked at


def matrix_columns(table: Table, *, wanted: bool) -> list[int]:
    """The column of each row's vertex, if the table is a matrix; otherwise none.

    It is one if its header names its rows, or if it is square with a constant diagonal or mirrored.
    """
    n, width, options = len(table), len(table.header), table.source.options
    if (n > width + 1 and not wanted) or table.geometry is not None:
        return []
    down = table.texts(0)
    for fold in (str, str.casefold):
        places = {fold(heading): place for place, heading in enumerate(table.header) if place}
        named = [places[name] for name in map(fold, down) if name in places]
        # pandas numbers the rows and the columns of any table alike, so such labels prove nothing.
        if (table.has_headings or wanted) and len(set(named)) == n > 1:
            return named
    if table.has_headings and len(set(named)) >= max(3, n - 1):
        stray = next((name for name in down if name.casefold() not in places), down[-1])
        raise table.source.error(f'the rows and columns have different names, such as "{stray}".')
    has_corner = any(table.header) and not table.header[0]
    first = int(has_corner or (width == n + 1 and not table.is_fractional(0) and table.is_unique(0)))
    columns = list(range(first, width))
    if wanted and len(columns) != n:
        raise table.source.error(f"a matrix must be square, but this has {n} rows and {len(columns)} columns.")
    if len(columns) != n or wanted:
        return columns if wanted else []
    has_other_headings = headings.end_columns(table.header) or headings.position_columns(table.header)[0]
    if has_other_headings or n < 2 + first or not all(map(table.is_numeric, columns[1:-1][:_CORNER])):
        return []
    texts = table.cells.iloc[:_CORNER, first : first + _CORNER].map(lambda cell: as_text(cell).replace(",", "."))
    corner = texts.apply(pd.to_numeric, errors="coerce").to_numpy(np.float64)  # NaN for a dash or an empty cell
    is_mirrored = ((corner == corner.T) | np.isnan(corner) | np.isnan(corner.T)).all() and (corner > 0).any()
    is_constant = len(np.unique(corner.diagonal())) == 1
    is_zero = not np.nan_to_num(corner.diagonal()).any() and (n > 3 or not np.isnan(corner[0, 0]))
    if is_zero or (is_mirrored and is_constant) or (n > 3 and (is_mirrored or is_constant)):
        return columns
    return columns if options.zeros or options.asymmetric or (n > 4 and not table.has_headings and not first) else []


def matrix_table_graph(table: Table, columns: list[int]) -> Graph:
    """The graph of a matrix with these columns for its rows."""
    source, n = table.source, len(table)
    check_complete_size(source.place, n)
    source.describe(f"a matrix of costs, {n:,} rows")
    if 0 not in columns and not (table.has_headings and table.counts_rows(0)):
        labels = distinct_names(table, 0)[1]
    else:
        labels = [table.header[place] for place in columns] if all(table.header[1:]) else numbers_from(0, n)
    if len(set(labels)) < n:
        raise source.error("two of its columns have the same name.")
    diagonal = {as_text(table.cells[place].iloc[row]) for row, place in enumerate(columns)}
    if len(diagonal) > 1 and not any(table.header) and 0 in columns and (graph := _strict_triangle(table)):
        return graph
    # Whatever stands on the diagonal, often a dash, is no cost.
    cells = {place: table.cells[place].mask(np.arange(n) == row) for row, place in enumerate(columns)}
    matrix = replace(table, cells=pd.DataFrame(cells)).numbers("cost", *columns)
    return matrix_graph(source, np.ascontiguousarray(matrix), labels, bare=True, lines=table.cells.index.to_numpy())


def _strict_triangle(table: Table) -> Graph | None:
    """The graph of a triangle without its diagonal, whose empty row and column a sheet does not show."""
    is_empty, n = table.cells.isna().to_numpy(), len(table)
    for empty_side, padding in ((np.triu_indices(n, 1), ((1, 0), (0, 1))), (np.tril_indices(n, -1), ((0, 1), (1, 0)))):
        if is_empty[empty_side].all():
            matrix = np.pad(table.numbers("cost", *range(n)), padding, constant_values=np.nan)
            return matrix_graph(table.source, matrix, numbers_from(0, n + 1), bare=True)
    return None
