"""Rows of text cells with their line numbers: what every reader of lines and tables works on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray, IntArray
from instances.errors import InputError
from instances.readers.cells.numbers import BadNumberError, parse_numbers
from instances.readers.source import Source


@dataclass(frozen=True)
class Rows:
    """Rows of text cells.

    Row k is `cells[first[k]:][:width[k]]`, without empty cells at its end. No row is empty. Cells are trimmed.
    """

    source: Source
    cells: pa.Array
    first: IntArray
    width: IntArray
    line: IntArray
    delimiter: str | None = None  # None for white space
    values: FloatArray | None = None  # beside `cells`: the number that a typed cell holds, or else NaN
    commented_header: list[str] | None = None  # the words of a remark just above, if there is one for each column

    @classmethod
    def from_cells(
        cls,
        source: Source,
        cells: pa.Array,
        widths: IntArray,
        lines: IntArray,
        delimiter: str | None,
        values: FloatArray | None = None,
    ) -> "Rows":
        """The rows of some cells in reading order, with the width and line number of each row."""
        values = None if values is None else np.append(values, np.nan)
        cells = pa.concat_arrays([pc.utf8_trim_whitespace(cells), pa.array([""])])  # the last one pads short rows
        ends = np.cumsum(widths)
        filled = np.concatenate([[-1], np.flatnonzero(pc.binary_length(cells).to_numpy())])
        used = filled[np.searchsorted(filled, ends) - 1] + 1 - (ends - widths)
        return cls(source, cells, ends - widths, used, lines, delimiter, values)[used > 0]

    @classmethod
    def from_text(cls, source: Source, text: str, delimiter: str | None = None) -> "Rows":
        """The rows of a text. Splits at every delimiter: quotes mean nothing here."""
        lines = pc.split_pattern(pa.array([text]), "\n").flatten()
        if delimiter is None:
            split = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines))
        else:
            split = pc.split_pattern(lines, delimiter)
        widths = pc.list_value_length(split).to_numpy().astype(np.int64)
        return cls.from_cells(source, split.flatten(), widths, np.arange(1, len(lines) + 1), delimiter)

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
        return self.cells.take(self._places(columns))

    def all_cells(self) -> pa.Array:
        """All cells, in reading order."""
        return self.cells.take(self._all_places())

    def without_cells(self, columns: IntArray) -> "Rows":
        """The rows with one cell of each made empty."""
        gone = np.zeros(len(self.cells), bool)
        gone[(self.first + columns)[self.width > columns]] = True
        values = None if self.values is None else np.where(gone, np.nan, self.values)
        return replace(self, cells=pc.if_else(gone, "", self.cells), values=values)

    def without_missing(self) -> "Rows":
        """The rows with the usual marks for a missing number, such as NA, made empty."""
        missing = pc.is_in(pc.utf8_lower(self.cells), pa.array(["na", "n/a", "#n/a", "nan", "null", "none", "-", "?"]))
        return replace(self, cells=pc.if_else(missing, "", self.cells))

    def starting_with(self, *words: str) -> np.ndarray:
        """Which rows have one of these lower-case words first, in any case."""
        return pc.is_in(pc.utf8_lower(self.columns(0)), pa.array(words)).to_numpy(zero_copy_only=False)

    def error(self, index: int, complaint: str) -> InputError:
        """The error for a complaint about a row, which names its line."""
        return self.source.error(complaint, int(self.line[index]))

    def require_width(self, form: str, *widths: int) -> None:
        """Raise InputError unless each row has one of these widths. `form` shows what is expected."""
        for index in np.flatnonzero(~np.isin(self.width, widths))[:1]:
            raise self.error(index, f'expected "{form}", found {self.width[index]} values.')

    def numbers(self, meaning: str, *columns: int, blanks: bool = False) -> FloatArray:
        """The numbers in some columns.

        A row for each row. With `blanks` an empty cell is NaN, and otherwise an error.
        """
        try:
            values = self._numbers_at(self._places(columns), blanks)
        except BadNumberError as bad:
            raise self.error(bad.index // len(columns), f"{meaning} {bad}") from None
        return values.reshape(len(self), len(columns))

    def all_numbers(self, meaning: str) -> FloatArray:
        """Every cell in reading order, for formats that wrap their lines anywhere."""
        try:
            return self._numbers_at(self._all_places(), False)
        except BadNumberError as bad:
            raise self.error(
                int(np.searchsorted(np.cumsum(self.width), bad.index, "right")), f"{meaning} {bad}"
            ) from None

    def whole_numbers(self, meaning: str, *columns: int) -> IntArray:
        """The numbers in some columns, which must be whole and not negative."""
        values = self.numbers(meaning, *columns)
        for index, column in np.argwhere(~((values >= 0) & (values < 2**53) & (values == np.floor(values))))[:1]:
            raise self.error(index, f"{meaning} {values[index, column]:g} is not a whole number of 0 or more.")
        return values.astype(np.int64)

    def count(self, index: int, column: int, meaning: str) -> int:
        """The whole number in one cell."""
        return int(self[index : index + 1].whole_numbers(meaning, column)[0, 0])

    def _places(self, columns: Sequence[int]) -> IntArray:
        wanted = np.array(columns)
        return np.where(wanted < self.width[:, None], self.first[:, None] + wanted, len(self.cells) - 1).ravel()

    def _all_places(self) -> IntArray:
        return np.repeat(self.first - np.cumsum(self.width) + self.width, self.width) + np.arange(self.width.sum())

    def _numbers_at(self, places: IntArray, blanks: bool) -> FloatArray:
        if self.values is None:
            return parse_numbers(self.cells.take(places), self.delimiter, self.source.options.decimal, blanks)
        values = self.values[places]
        texts = np.flatnonzero(np.isnan(values))
        try:
            values[texts] = replace(self, values=None)._numbers_at(places[texts], blanks)
        except BadNumberError as bad:
            raise BadNumberError(int(texts[bad.index]), str(bad)) from None
        return values
