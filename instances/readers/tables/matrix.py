"""Readings of a table as a matrix of costs."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import matrix_graph, numbers_from
from instances.readers.tables import headings
from instances.readers.tables.table import Table
from instances.readers.tables.vertices import require_distinct

_LABELLED, _MIRRORED, _CONSTANT_DIAGONAL, _SQUARE = 25.0, 20.0, 13.0, 4.0
_CORNER = 30  # rows and columns that are looked at


@dataclass(frozen=True)
class MatrixReading:
    """A `Reading` of a table as a matrix of costs."""

    table: Table
    weight: float
    columns: list[int]  # of each row's vertex

    def described(self) -> str:
        """The reading in a few words."""
        return "a matrix of costs"

    def options(self) -> dict[str, str]:
        """The options that choose this reading."""
        return {"format": "matrix"}

    def graph(self) -> Graph:
        """The graph of this reading."""
        table, rows, n = self.table, self.table.body, len(self.table.body)
        check_complete_size(table.source.place, max(n, table.width - 1))
        named_rows = 0 not in self.columns
        labels = table[0].cells.to_pylist() if named_rows else (table.header or [])[-n:] or numbers_from(0, n)
        if named_rows and table.names and self.weight < _LABELLED:
            if not table[0].counts_rows:
                stray = min(set(labels) - set(table.names) or set(table.names[1:]) - set(labels) or labels)
                raise table.source.error(f'the rows and columns have different names, such as "{stray}".')
            labels = table.names[-n:]
        if self.weight < _LABELLED and not max(self.columns) <= table.width <= max(self.columns) + 1:
            columns = table.width - named_rows
            raise table.source.error(f"a matrix must be square, but this has {n} rows and {columns} columns.")
        if len(labels) != n:
            raise table.source.error(f"a matrix must be square, but this has {n} rows and {len(labels)} headings.")
        require_distinct(rows, labels)
        # Whatever stands on the diagonal, often a dash, is no cost.
        matrix = rows.without_cells(np.array(self.columns)).numbers("cost", *self.columns, blanks=True)
        return matrix_graph(table.source, matrix, labels, bare=True, lines=rows.line)


def matrix_readings(table: Table, wanted: bool) -> Iterator[MatrixReading]:
    """The ways in which a table could be a matrix of costs."""
    n, options = len(table.body), table.source.options
    # pandas numbers the rows and the columns of any table alike, so such labels prove nothing.
    columns = _labelled_columns(table)
    if columns and (table.names or wanted or _weight(table, columns[:_CORNER]) >= _CONSTANT_DIAGONAL):
        yield MatrixReading(table, _LABELLED, columns)
        return
    down = table[0].cells[:_CORNER].to_pylist()
    if not headings.end_columns(table.names) and len({*down} & {*table.names}) >= max(3, len(down) - 1):
        yield MatrixReading(table, _CONSTANT_DIAGONAL, list(range(1, n + 1)))  # with a row or a column astray
        return
    named_rows = table.width == n + 1 and table[0].unique
    columns = list(range(named_rows, n + named_rows)) if wanted or abs(table.width - n) <= 1 else []
    if wanted:
        yield MatrixReading(table, _SQUARE, columns)
    elif table.width == n + named_rows and (n > 2 or not named_rows) and not headings.end_columns(table.names):
        corner = columns[:_CORNER]
        if all(table[place].numeric for place in corner[1 : n - 1]) and (not table[0].measured or not named_rows):
            weight = _weight(table, corner) + (6.0 if options.zeros or options.asymmetric else 0.0)
            strangers = named_rows and table.names and not table[0].counts_rows and not {*down} & {*table.names}
            if weight and (weight >= _CONSTANT_DIAGONAL or not strangers):
                yield MatrixReading(table, min(weight, _MIRRORED), columns)


def _weight(table: Table, corner: list[int]) -> float:
    """A few edges or points can be square too, but hardly with a constant diagonal. 0 if it is no matrix."""
    size = len(corner)
    cells = np.array(table.body[:size].columns(*corner).to_pylist(), object).reshape(size, size)
    diagonal, mirrored = set(cells.diagonal()), ((cells == cells.T) | (cells == "") | (cells.T == "")).all()
    empty = all(cell.strip("0.e+-") == "" for cell in diagonal)
    if mirrored and (len(diagonal) == 1 or size > 3) and size > 1:
        return _MIRRORED
    if len(diagonal) == 1 and (size > 3 or empty):
        return _CONSTANT_DIAGONAL
    return (
        min(size, _CONSTANT_DIAGONAL - 1)
        if size > 4 and table[corner[0]].numeric and not table[corner[0]].counts_rows
        else 0.0
    )


def _labelled_columns(table: Table) -> list[int] | None:
    """If the header names every row, in any case and order: the column of each."""
    n, header = len(table.body), table.header or []
    if not 2 <= n <= len(header):
        return None
    shift = int(len(header) == n)  # the header has no cell above the rows' names
    for fold in (str, str.casefold):
        places = {fold(heading): column for column, heading in enumerate(header, shift) if column}
        down = list(map(fold, table[0].cells.to_pylist()))
        if len(set(down)) == n and all(name in places for name in down) and (not shift or table.width > n):
            return [places[name] for name in down]
    return None
