"""A table: a DataFrame with its headings, and what can be said about each column."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from instances.arrays import FloatArray, IntArray
from instances.errors import InputError
from instances.origin import Origin
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.values import MISSING, TEXT, as_text, integer_text, is_number, numbered, numbers

Places = tuple[int, ...]  # of some columns

_SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below a header. A column is known by its place, from 0."""

    source: Source
    cells: pd.DataFrame  # the columns are places, and the index has line numbers
    header: list[str]  # "" where a column has no heading
    separator: str | None = ""  # of a text file, with None for white space
    geometry: int | None = None  # the place of a map layer's geometries, as GeoJSON's dictionaries
    crs: str | None = None  # that the layer declares
    primary_key: int | None = None  # the place of a GeoPackage's
    header_line: int | None = None
    _samples: dict[int, list[str]] = field(default_factory=dict, init=False)
    _numbered: dict[Places, tuple[IntArray, list[str]]] = field(default_factory=dict, init=False)

    @classmethod
    def from_frame(cls, source: Source, frame: pd.DataFrame) -> "Table":
        """The table of a DataFrame's columns. Rows are counted from 1."""
        cells = frame.set_axis(range(frame.shape[1]), axis=1).set_axis(range(1, len(frame) + 1))
        return cls(source, cells, list(map(as_text, frame.columns)))

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, chosen: np.ndarray) -> "Table":
        """The table of some of its rows."""
        return replace(self, cells=self.cells.iloc[chosen])

    def error(self, row: int | np.integer, complaint: str) -> InputError:
        """The error for a complaint about a row, which names its line."""
        return self.source.error(complaint, self.cells.index[row])

    @cached_property
    def has_headings(self) -> bool:
        """Whether somebody has named its columns."""
        return any(self.header) and not headings.is_automatic(self.header)

    @cached_property
    def places(self) -> list[int]:
        """The columns with data: neither empty, nor the geometry, nor the row labels that pandas and R put first."""
        has_labels = len(self.header) > 2 and headings.plain(self.header[0]) in ("", "unnamed0") and self.header[1]
        first = int(bool(has_labels) and self.header[0].isascii())
        return [place for place in range(first, len(self.header)) if place != self.geometry and self.sample(place)]

    def sample(self, place: int) -> list[str]:
        """Some filled cells from all over a column, as text."""
        if place not in self._samples:
            filled = self.cells[place].dropna()
            texts = map(as_text, filled.iloc[:: 1 + len(filled) // _SAMPLE_ROWS])
            self._samples[place] = [text for text in texts if text]
        return self._samples[place]

    def is_numeric(self, place: int) -> bool:
        """Whether a column is mostly numbers. One bad cell should be reported, and not hide its column."""
        texts = [text for text in self.sample(place) if text.lower() not in MISSING]
        return bool(texts) and sum(map(is_number, texts)) >= len(texts) / 2

    def is_fractional(self, place: int) -> bool:
        """Whether a column has numbers that cannot name vertices."""
        return self.is_numeric(place) and any(is_number(text) and not integer_text(text) for text in self.sample(place))

    def is_unique(self, place: int) -> bool:
        """Whether every row has a value of its own in a column."""
        if len(set(self.sample(place))) < len(self.sample(place)):
            return False
        return len(set(self.numbered(place)[1]) - {""}) == len(self)

    def counts_rows(self, place: int) -> bool:
        """Whether a column runs 0, 1, 2 and so on, or the same from 1."""
        start = [integer_text(as_text(cell)) for cell in self.cells[place].iloc[:_SAMPLE_ROWS]]
        return any(start == [str(first + k) for k in range(len(start))] for first in (0, 1))

    def texts(self, place: int) -> list[str]:
        """The cells of a column, as text."""
        return list(map(as_text, self.cells[place]))

    def numbers(self, meaning: str, *places: int, missing: bool = False) -> FloatArray:
        """The numbers in some columns, with NaN for an empty cell and, if they may be `missing`, for NA."""
        cells = pd.concat([self.cells[place] for place in places])
        if missing and cells.dtype.kind not in "iuf":
            texts = cells if cells.dtype == TEXT else cells.map(as_text).astype(TEXT)
            cells = cells.mask(texts.str.lower().isin(MISSING).to_numpy())
        return numbers(self.source, cells, meaning, self.separator).reshape(len(places), -1).T

    def numbered(self, *places: int) -> tuple[IntArray, list[str]]:
        """The vertex that each cell of some columns would name, and the vertices' names."""
        if places not in self._numbered:
            self._numbered[places] = numbered(self.cells[list(places)])
        return self._numbered[places]

    def vertices(self, *places: int) -> tuple[IntArray, list[str]]:
        """The same for columns that do name vertices, and so may have no empty cell."""
        vertices, names = self.numbered(*places)
        if "" in names:
            row = int((vertices == names.index("")).any(axis=1).argmax())
            raise self.error(row, "a vertex has no name. Fill the cell, or remove the row if it has units or totals.")
        if self.source.origin.has_own_ids:
            for side, place in enumerate(places):
                found, rows = np.unique(vertices[:, side], return_index=True)
                own = self.cells[place].iloc[rows].tolist()
                self.source.origin.ids |= dict(zip(map(names.__getitem__, found), own, strict=True))
        return vertices, names

    def check_widths(self) -> None:
        """Refuse a row whose cells a decimal comma, or a blank in a name, has shifted."""
        is_usual = np.array(self.header) != "" if any(self.header) else self.cells.count() >= len(self) / 2
        width = np.flatnonzero(is_usual).max(initial=0) + 1
        if width == len(self.header) or self.separator not in (None, ","):
            return
        if self.separator is None or any(map(is_number, self.sample(width))):
            row = int(self.cells.iloc[:, width:].notna().any(axis=1).argmax())
            raise self.error(row, f"it has more than {width} cells. Is a name or a number unquoted?")

    def keep_columns(self, origin: Origin, used: Collection[int | None], names: Sequence[str]) -> None:
        """Give an origin the columns that are not used. These are the names of the rows."""
        origin.site_columns = partial(self._other_columns, used, names)
        if self.primary_key is not None and self.primary_key not in used:
            origin.primary_key = self.header[self.primary_key]

    def _other_columns(self, used: Collection[int | None], names: Sequence[str]) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for place, column in self.cells.items():
            if place not in used and place != self.geometry and self.sample(place):
                heading = self.shown(place)
                columns[f"{heading} ({place + 1})" if heading in columns else heading] = self._kept(place, column)
        return pd.DataFrame(columns, list(names))

    def _kept(self, place: int, column: pd.Series) -> Any:
        """A column for the outputs. Text becomes numbers only where nothing is lost, as the zeros of 0047 would be."""
        if column.dtype != TEXT:
            return column.infer_objects().array
        if self.is_numeric(place) and not column.str.match(r"(\+|0[0-9]|[0-9]{16})").any():
            with suppress(InputError):
                values = self.numbers("value", place)[:, 0]
                if pd.Series(values).nunique() == column.nunique():
                    is_whole = np.isfinite(values).all() and not (values % 1).any()
                    return values.astype(np.int64) if is_whole and np.abs(values).max() < 2**53 else values
        return column.to_numpy(object, na_value=None)

    def key(self, *places: int) -> str:
        """Some columns as an option names them."""
        keys = []
        for place in places:
            heading = self.header[place]
            if heading and ":" not in heading and self._with_heading(heading) == [place]:
                keys.append(heading)
            else:
                keys.append(f"#{place + 1}" if self._with_heading(str(place + 1)) else str(place + 1))
        return ":".join(keys)

    def shown(self, *places: int) -> str:
        """Some columns as a message names them."""
        return ", ".join((self.has_headings and self.header[place]) or f"column {self.key(place)}" for place in places)

    def place(self, key: str) -> int:
        """The column with a heading, or with a number from 1. A number with # before it is never a heading."""
        found = self._with_heading(key)
        if not found and re.fullmatch("#?[0-9]{1,9}", key) and 1 <= int(key.lstrip("#")) <= len(self.header):
            return int(key.lstrip("#")) - 1
        found = found or headings.find(self.header, headings.plain(key) or key)
        if len(found) != 1:
            known = ", ".join(map(self.key, range(min(len(self.header), 20)))) or "none"
            raise self.source.error(
                f'it has {"more than one" if found else "no"} column "{key}". Its columns: {known}.'
            )
        return found[0]

    def option_places(self, option: str, *counts: int) -> tuple[int, ...] | None:
        """The columns that an option names, with colons between them."""
        given = self.source.option(option)
        if given is None:
            return None
        places = tuple(map(self.place, given.split(":")))
        if len(places) not in counts or len(set(places)) < len(places):
            raise self.source.error(f'{option} must name 2 columns, as A:B; got "{given}".')
        return places

    def _with_heading(self, key: str) -> list[int]:
        exact = [place for place, heading in enumerate(self.header) if heading == key]
        return exact or [place for place, heading in enumerate(self.header) if heading.casefold() == key.casefold()]
