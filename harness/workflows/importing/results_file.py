"""A table of outside results, by its headings."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from instances import InputError
from instances.arrays import FloatArray
from instances.options import ReadOptions
from instances.readers.cells.rows import Rows
from instances.readers.cells.splitting import split_cells
from instances.readers.cells.typed import typed_rows
from instances.readers.formats.workbook import workbook_rows
from instances.readers.source import Source, decode, read_bytes

_SYNONYMS = {
    "graph": "instance",
    "d": "diameter",
    "avg": "mean",
    "average": "mean",
    "std": "sd",
    "stddev": "sd",
    "stdev": "sd",
    "time": "seconds",
    "parents": "parent",
}


class ResultsFile:
    """A CSV, xlsx or Parquet file with a header. Its methods raise InputError for a bad cell, and name its line."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.source = Source(str(path), options)
        rows = _rows(self.source, path)
        headers = (place for place in range(len(rows)) if "instance" in map(_heading, rows.row(place)))
        if (place := next(headers, None)) is None:
            raise self.source.error('it needs a header with a column "instance".', int(rows.line[0]))
        if place:
            self.source.notes.append(f"all above {self.source.unit} {rows.line[place]} is taken for a title")
        self.headings, self._header, self._rows = list(map(_heading, rows.row(place))), rows[place:], rows[place + 1 :]
        for name in (name for name in self.headings if name and self.headings.count(name) > 1):
            raise self.header_error(f'two columns mean "{name}".')
        if not len(self._rows):
            raise self.header_error("there is no row below the header.")
        for row in np.flatnonzero(self._rows.width > len(self.headings))[:1]:
            raise self.error(row, f"it has {self._rows.width[row]} cells, and the header {len(self.headings)}.")

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def error(self, row: int, complaint: str) -> InputError:
        """The error for a complaint about a row."""
        return self._rows.error(row, complaint)

    def header_error(self, complaint: str) -> InputError:
        """The error for a complaint about the header."""
        return self._header.error(0, complaint)

    def note_unused(self, used: Collection[str]) -> None:
        """Add a note that names the other columns."""
        if unused := [name for name in self.headings if name and name not in used]:
            self.source.notes.append(f"these columns are not used: {', '.join(unused)}")

    def texts(self, column: str) -> list[str]:
        """The cells of a column; all empty if there is no such column."""
        return self._rows.columns(self.headings.index(column)).to_pylist() if column in self else [""] * len(self)

    def numbers(self, column: str, *, whole: bool = False) -> FloatArray:
        """The numbers in a column, which must not be negative. They are NaN where the cell or the column is missing."""
        if column not in self:
            return np.full(len(self), np.nan)
        values = self._rows.numbers(column, self.headings.index(column), blanks=True)[:, 0]
        is_valid = (
            (values >= 0) & (values < (2**53 if whole else np.inf)) & ((values == np.floor(values)) | (not whole))
        )
        for row in np.flatnonzero(~is_valid & ~np.isnan(values))[:1]:
            raise self.error(row, f"{column} {values[row]:g} is not a {'whole ' * whole}number of 0 or more.")
        return values


def _heading(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.strip().lower())
    return _SYNONYMS.get(name, name)


def _rows(source: Source, path: Path) -> Rows:
    data = read_bytes(path, source)
    if data.startswith(b"PK"):
        return workbook_rows(source, data)
    if not data.startswith(b"PAR1"):
        return split_cells(source, decode(data, source))
    source.unit = "row"
    with source.parsing("Parquet"):
        table = pd.read_parquet(path.absolute())
        columns = [table[name].map(_as_text) if table[name].dtype == object else table[name] for name in table]
    return typed_rows(source, list(map(str, table.columns)), columns)


def _as_text(cell: object) -> object:
    """A list, or a list of pairs, as a text file would have it."""
    return " ".join(str(_as_text(each)) for each in cell) if isinstance(cell, np.ndarray | list) else cell
