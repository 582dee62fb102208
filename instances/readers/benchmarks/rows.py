"""Lines of words and numbers, with their line numbers: what the parsers of benchmark formats work on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray, IntArray
from instances.building import cost_complaint, first_bad_cost
from instances.errors import InputError
from instances.graph import Graph
from instances.readers.assembly import edges_graph, numbers_from, unit_costs
from instances.readers.source import Source
from instances.readers.tables.values import TEXT, numbers


@dataclass(frozen=True)
class Rows:
    """Rows of text cells. Row k is `cells[first[k]:][:width[k]]`. No row is empty, or ends in an empty cell."""

    source: Source
    cells: pa.Array
    first: IntArray
    width: IntArray
    line: IntArray
    separator: str | None = None  # None for white space

    @classmethod
    def from_text(cls, source: Source, text: str, separator: str | None = None) -> "Rows":
        """The rows of a text. Quotes mean nothing here."""
        lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([text]), "\n").flatten())
        lines = pc.utf8_rtrim(lines, separator or " ")
        is_spaced = separator in (None, "\t")
        split = pc.utf8_split_whitespace(lines) if is_spaced else pc.split_pattern(lines, separator)
        widths = pc.list_value_length(split).to_numpy().astype(np.int64)
        cells = split.flatten() if is_spaced else pc.utf8_trim_whitespace(split.flatten())
        cells = pa.concat_arrays([cells, pa.array([""])])  # the last one pads short rows
        rows = cls(source, cells, np.cumsum(widths) - widths, widths, np.arange(1, len(lines) + 1), separator)
        return rows[pc.binary_length(lines).to_numpy() > 0]

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Rows":
        return replace(self, first=self.first[chosen], width=self.width[chosen], line=self.line[chosen])

    def row(self, index: int) -> list[str]:
        """The cells of one row."""
        return self.cells.slice(self.first[index], self.width[index]).to_pylist()

    def without_columns(self, count: int) -> "Rows":
        """The rows without their first `count` columns."""
        return replace(self, first=self.first + count, width=np.maximum(self.width - count, 0))

    def columns(self, *columns: int) -> pa.Array:
        """The cells of these columns, row by row; empty where a row is too short."""
        wanted = np.array(columns)
        places = np.where(wanted < self.width[:, None], self.first[:, None] + wanted, len(self.cells) - 1)
        return self.cells.take(places.ravel())

    def all_cells(self) -> pa.Array:
        """All cells, in reading order."""
        starts = np.repeat(self.first - np.cumsum(self.width) + self.width, self.width)
        return self.cells.take(starts + np.arange(self.width.sum()))

    def starting_with(self, *words: str) -> np.ndarray:
        """Which rows have one of these lower-case words first, in any case."""
        return pc.is_in(pc.utf8_lower(self.columns(0)), pa.array(words)).to_numpy(zero_copy_only=False)

    def error(self, index: int, complaint: str) -> InputError:
        """The error for a complaint about a row, which names its line."""
        return self.source.error(complaint, int(self.line[index]))

    def require_width(self, form: str, *widths: int) -> None:
        """Raise InputError unless each row has one of these widths. `form` shows what is expected."""
        is_wrong = ~np.isin(self.width, widths)
        if is_wrong.any():
            index = int(is_wrong.argmax())
            raise self.error(index, f'expected "{form}", found {self.width[index]} values.')

    def numbers(self, meaning: str, *columns: int) -> FloatArray:
        """The numbers in some columns, or without any in all cells, for formats that wrap their lines anywhere."""
        cells, counts = (self.columns(*columns), len(columns)) if columns else (self.all_cells(), self.width)
        empty = pc.index(cells, "").as_py()
        if empty >= 0:
            raise self.source.error(f"a {meaning} is missing.", np.repeat(self.line, counts)[empty])
        values = numbers(self.source, pd.Series(cells, np.repeat(self.line, counts), TEXT), meaning, self.separator)
        return values.reshape(len(self), len(columns)) if columns else values

    def whole_numbers(self, meaning: str, *columns: int) -> IntArray:
        """The numbers in some columns, which must be whole and not negative."""
        values = self.numbers(meaning, *columns)
        is_wrong = ~((values >= 0) & (values < 2**53) & (values == np.floor(values)))
        if is_wrong.any():
            index, column = np.argwhere(is_wrong)[0]
            raise self.error(index, f"{meaning} {values[index, column]:g} is not a whole number of 0 or more.")
        return values.astype(np.int64)

    def count(self, index: int, column: int, meaning: str) -> int:
        """The whole number in one cell."""
        return int(self[index : index + 1].whole_numbers(meaning, column)[0, 0])


def numbered_graph(rows: Rows, n: int, *, has_costs: bool, points: FloatArray | None = None) -> Graph:
    """The graph of rows `u v cost`, whose vertices count from 0 or from 1."""
    rows.require_width("u v cost" if has_costs else "u v", 2 + has_costs)
    source, ends = rows.source, rows.whole_numbers("vertex", 0, 1)
    first = int(ends.min(initial=1) > 0)
    if ends.max(initial=0) >= first + n:
        complaint = f"vertex {ends.max()} is outside {first}..{first + n - 1}, the range that the header gives."
        raise rows.error(int(ends.max(axis=1).argmax()), complaint)
    is_priced = has_costs and source.option("cost") != "unit"
    costs = rows.numbers("cost", 2)[:, 0] if is_priced else unit_costs(source, len(rows))
    bad = first_bad_cost(costs)
    if bad is not None:
        raise rows.error(bad, f"the edge {cost_complaint(costs[bad])}")
    return edges_graph(source, ends - first, costs, numbers_from(first, n), points)


def numbered_points(rows: Rows, n: int, dimensions: int) -> tuple[FloatArray, Sequence[str]]:
    """The positions and the names in `n` rows `number x y` or `number x y z`, in the order of their numbers."""
    rows.require_width(" ".join(["number", *"xyz"[:dimensions]]), dimensions + 1)
    if len(rows) != n:
        raise rows.source.error(f"the header promises {n} vertices, but {len(rows)} have coordinates.")
    vertices = rows.whole_numbers("vertex", 0)[:, 0]
    order = np.argsort(vertices, kind="stable")
    is_repeat = np.diff(vertices[order]) == 0
    if is_repeat.any():
        place = int(is_repeat.argmax())
        raise rows.error(order[place + 1], f"vertex {vertices[order[place]]} is listed twice.")
    return rows.numbers("coordinate", *range(1, dimensions + 1))[order], list(map(str, vertices[order]))
