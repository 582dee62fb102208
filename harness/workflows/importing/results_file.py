"""A table of outside results, by its headings."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from instances import Graph, InputError
from instances.arrays import FloatArray
from instances.options import ReadOptions
from instances.readers.files import file_content
from instances.readers.source import Source
from instances.readers.tables.table import Table
from instances.readers.tables.values import as_text

_SYNONYMS = {
    "graph": "instance",
    "d": "diameter",
    "h": "hops",
    "roots": "root",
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
        self.source.defaults |= {"header": "yes", "remarks": "yes"}
        table = file_content(self.source, path, bare=False)
        if not isinstance(table, Table):
            raise self.source.error("it is no table. Save it as CSV, xlsx or Parquet.")
        self._table, self.headings = table, list(map(_heading, table.header))
        if "instance" not in self:
            raise self.header_error('it needs a header with a column "instance".')
        for name in self.headings:
            if name and self.headings.count(name) > 1:
                raise self.header_error(f'two columns mean "{name}".')
        if not len(table):
            raise self.header_error("there is no row below the header.")
        table.check_widths()

    def __len__(self) -> int:
        return len(self._table)

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def error(self, row: int, complaint: str) -> InputError:
        """The error for a complaint about a row."""
        return self._table.error(row, complaint)

    def header_error(self, complaint: str) -> InputError:
        """The error for a complaint about the header."""
        return self.source.error(complaint, self._table.header_line)

    def note_unused(self, used: Collection[str]) -> None:
        """Add a note that names the other columns."""
        unused = [name for name in self.headings if name and name not in used]
        if unused:
            self.source.notes.append(f"these columns are not used: {', '.join(unused)}")

    def texts(self, column: str) -> list[str]:
        """The cells of a column; all empty if there is no such column."""
        if column not in self:
            return [""] * len(self)
        return list(map(_as_text, self._table.cells[self.headings.index(column)]))

    def numbers(self, column: str, *, whole: bool = False) -> FloatArray:
        """The numbers in a column, which must not be negative. They are NaN where the cell or the column is missing."""
        if column not in self:
            return np.full(len(self), np.nan)
        values = self._table.numbers(column, self.headings.index(column))[:, 0]
        is_valid = (
            (values >= 0) & (values < (2**53 if whole else np.inf)) & ((values == np.floor(values)) | (not whole))
        )
        is_wrong = ~is_valid & ~np.isnan(values)
        if is_wrong.any():
            row = int(is_wrong.argmax())
            kind = "whole number" if whole else "number"
            raise self.error(row, f"{column} {values[row]:g} is not a {kind} of 0 or more.")
        return values


def limits_in(file: ResultsFile, graphs: Sequence[Graph]) -> FloatArray:
    """Each row's limit: its `hops` if its graph has roots, and otherwise its `diameter`. NaN where it has neither."""
    diameters, hops = file.numbers("diameter", whole=True), file.numbers("hops", whole=True)
    is_rooted = np.array([graph.root is not None for graph in graphs])
    lacks_root = ~is_rooted & np.isnan(diameters) & ~np.isnan(hops)
    if lacks_root.any():
        row = int(lacks_root.argmax())
        raise file.error(row, f'hops count from a root, and {graphs[row].name} has none. Name it in a column "root".')
    is_unclear = is_rooted & np.isnan(hops) & ~np.isnan(diameters) & (np.array(file.texts("root")) != "")
    if is_unclear.any():
        raise file.error(int(is_unclear.argmax()), 'with a root the limit is on the hops. Head its column "hops".')
    return np.where(is_rooted & ~np.isnan(hops), hops, diameters)


def _heading(cell: str) -> str:
    name = re.sub(r"[\s-]+", "_", cell.strip().lower())
    return _SYNONYMS.get(name, name)


def _as_text(cell: object) -> str:
    """A cell as a text file would have it, also if it is a list or a list of pairs."""
    return " ".join(map(_as_text, cell)) if isinstance(cell, np.ndarray | list) else as_text(cell)
