"""Rows from cells that have types: a number stays the number that it is, and is never parsed from its text."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray
from instances.readers.cells.rows import Rows
from instances.readers.source import Source, tidy


def rows_of_values(source: Source, rows: Sequence[Sequence[object]]) -> Rows:
    """The rows of some Python values."""
    cells, values = _texts_and_numbers(chain.from_iterable(rows))
    widths = np.fromiter(map(len, rows), int)
    return Rows.from_cells(source, cells, widths, np.arange(1, len(rows) + 1), "\t", values)


def typed_rows(source: Source, header: list[str] | None, columns: Sequence[pd.Series]) -> Rows:
    """The rows of a table with typed columns. The header is row 0."""
    if not columns or not len(columns[0]):
        raise source.error("it holds no data.")
    texts, numbers = zip(*map(_column, columns), strict=True)
    count, width = len(columns[0]), len(columns)
    cells = pa.concat_arrays(texts).take(np.arange(count * width).reshape(width, count).T.ravel())
    values = np.column_stack(numbers).ravel()
    if header:
        cells = pa.concat_arrays([pa.array(header, pa.string()), cells])
        values = np.append(np.full(width, np.nan), values)
    lines = np.arange(0 if header else 1, count + 1)
    if not len(rows := Rows.from_cells(source, cells, np.full(len(lines), width), lines, "\t", values)):
        raise source.error("it holds no data.")
    return rows


def _column(column: pd.Series) -> tuple[pa.Array, FloatArray]:
    if column.dtype.kind in "iuf":
        numbers = column.to_numpy(np.float64, na_value=np.nan)
        whole = column.dtype.kind == "f" and (np.abs(numbers) < 2**53).all() and not (numbers % 1).any()
        exact = numbers.astype(np.int64) if whole else numbers if column.dtype.kind == "f" else column
        return pc.cast(_whole(pa.array(exact, from_pandas=True)), pa.string()).fill_null(""), numbers
    if isinstance(column.dtype, pd.StringDtype):
        texts = _whole(pa.array(column)).cast(pa.string()).fill_null("")
        if pc.all(pc.string_is_ascii(texts)).as_py():
            return texts, np.full(len(column), np.nan)
    return _texts_and_numbers(column.astype(object).where(column.notna(), None))


def _whole(array: pa.Array | pa.ChunkedArray) -> pa.Array:
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _text(cell: object) -> str:
    """A geometry becomes hexadecimal WKB, which keeps every digit."""
    if isinstance(cell, bytes) and cell[:1] in (b"\0", b"\1"):
        return cell.hex()
    return str(getattr(cell, "wkb_hex", cell))


def _texts_and_numbers(cells: Iterable[object]) -> tuple[pa.Array, FloatArray]:
    texts, numbers = [], []
    for cell in cells:
        is_number = (
            isinstance(cell, int | float | np.integer | np.floating)
            and not isinstance(cell, bool)
            and -1e300 < cell < 1e300
        )
        text = "" if cell is None or (isinstance(cell, float) and cell != cell) else _text(cell)
        texts.append(text.removesuffix(".0") if is_number else tidy(text).encode(errors="replace").decode())
        numbers.append(cell if is_number else np.nan)
    return pa.array(texts, pa.string()), np.array(numbers, np.float64)
