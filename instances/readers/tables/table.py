"""A table, and what the data say about each of its columns."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.errors import InputError
from instances.readers.cells.numbers import is_integer, is_number
from instances.readers.cells.rows import Rows
from instances.readers.maps.angles import is_pair
from instances.readers.maps.geometry import geometry_kind
from instances.readers.source import Source
from instances.readers.tables import headings

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Column:
    """A column of a table's body."""

    rows: Rows
    place: int

    @cached_property
    def cells(self) -> pa.Array:
        """All its cells."""
        return self.rows.columns(self.place)

    @cached_property
    def sample(self) -> list[str]:
        """Some filled cells from all over it."""
        spread = self.rows[:: 1 + len(self.rows) // _SAMPLE_ROWS].columns(self.place).to_pylist()
        return [cell for cell in spread if cell] or self.cells.filter(pc.not_equal(self.cells, ""))[:9].to_pylist()

    @cached_property
    def numeric(self) -> bool:
        """Whether it is mostly numbers. Mostly so, since one bad cell should be reported, not hide its column."""
        return bool(self.sample) and sum(map(is_number, self.sample)) >= len(self.sample) / 2

    @cached_property
    def measured(self) -> bool:
        """Whether it has numbers that cannot name vertices."""
        return self.numeric and any(is_number(cell) and not is_integer(cell) for cell in self.sample)

    @cached_property
    def geometry(self) -> str | None:
        """Whether its cells are mostly a "site" or a "line" in WKT or WKB, or a "pair" of coordinates."""
        kinds = Counter(geometry_kind(cell) or ("pair" if is_pair(cell) else None) for cell in self.sample[:20])
        return kinds.most_common(1)[0][0] if kinds else None

    @cached_property
    def unique(self) -> bool:
        """Whether every row has a value of its own."""
        quickly = len(set(self.sample)) == len(self.sample)
        return quickly and len(self.cells.unique()) == len(self.rows) and pc.index(self.cells, "").as_py() < 0

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it runs 0, 1, 2 and so on, or the same from 1."""
        start = self.cells[:_SAMPLE_ROWS].to_pylist()
        if len(start) < 2 or not all(map(is_integer, start)):
            return False
        numbers = [round(float(re.sub(",", ".", cell))) for cell in start]
        return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers))) and self.unique


@dataclass(frozen=True, eq=False)
class Table:
    """Rows as a header, if there is one, and a body."""

    header: list[str] | None
    body: Rows
    _columns: dict[int, Column] = field(default_factory=dict)

    def __getitem__(self, place: int) -> Column:
        return self._columns.setdefault(place, Column(self.body, place))

    @property
    def source(self) -> Source:
        """Where it comes from."""
        return self.body.source

    @cached_property
    def width(self) -> int:
        """The number of columns."""
        return max(int(self.body.width.max(initial=0)), len(self.header or ()))

    @cached_property
    def names(self) -> list[str]:
        """The headings, if somebody chose them."""
        return [] if self.header is None or headings.is_automatic(self.header) else self.header

    def geometry_column(self, *kinds: str) -> int | None:
        """The place of a map layer's geometry, or else of the first column of geometries, if it is of these kinds."""
        own = self.source.geometry_column
        places = [self.names.index(own)] if own in self.names else range(min(self.width, 50))
        return next((place for place in places if self[place].geometry in kinds), None)

    def other_columns(self, used: Collection[int | None], names: Sequence[str]) -> pd.DataFrame:
        """The columns that are not used, with these names as the index. A column of plain numbers has numbers."""
        columns = {}
        for place in (place for place in range(self.width) if place not in used and self[place].sample):
            cells = self[place].cells.to_pylist()
            columns[self.shown(place)] = np.array([cell or None for cell in cells], object)
            if self[place].numeric and not any(re.match(r"\+|0[0-9]|[0-9]{16}", cell) for cell in cells):
                with suppress(InputError):
                    numbers = self.body.numbers("value", place, blanks=True)[:, 0]
                    is_whole = np.isfinite(numbers).all() and not self[place].measured and not (numbers % 1).any()
                    columns[self.shown(place)] = numbers.astype(np.int64) if is_whole else numbers
        return pd.DataFrame(columns, list(names))

    def is_id(self, place: int) -> bool:
        """Whether a column identifies the rows.

        By its heading; or, where that says nothing, because it comes first and counts the rows.
        """
        if (
            self.header
            and place < len(self.header)
            and (self.names or place == 0)
            and headings.is_id(self.header[place])
        ):
            return bool(self.header[place]) or place == 0
        return not self.names and place == 0 and self.width > 3 and self[0].counts_rows

    def heading(self, place: int) -> str:
        """The name of a column, as `column` takes it."""
        name = self.header[place] if self.header and place < len(self.header) else ""
        usable = name and ":" not in name and self._by_heading(name) == place
        return name if usable else f"#{place + 1}" if self._by_heading(str(place + 1)) is not None else str(place + 1)

    def shown(self, place: int) -> str:
        """The name of a column in a message."""
        named = place < len(self.names) and self.names[place]
        return named or f"column {self.heading(place)}"

    def column(self, wanted: str) -> int:
        """The place of a column. By its heading, or its number from 1. A number with # before it is never a heading."""
        if (found := self._by_heading(wanted)) is not None:
            return found
        if (number := wanted.removeprefix("#")).isdecimal() and 1 <= int(number) <= self.width:
            return int(number) - 1
        if headings.plain(wanted) and (found := headings.find(self.header or (), headings.plain(wanted))) is not None:
            return found
        known = ", ".join(map(self.heading, range(min(self.width, 20))))
        raise self.source.error(f'it has no column "{wanted}". Its columns: {known}.')

    def columns(self, option: str, *counts: int) -> tuple[int, ...] | None:
        """The places of some columns. Those that an option names, with colons between them."""
        if (given := getattr(self.source.options, option)) is None:
            return None
        if given.count(":") + 1 not in counts or len(set(found := tuple(map(self.column, given.split(":"))))) < len(
            found
        ):
            raise self.source.error(f'{option} must name {max(2, counts[0])} columns, as A:B; got "{given}".')
        return found

    def _by_heading(self, wanted: str) -> int | None:
        header = [heading.casefold() for heading in self.header or ()]
        return header.index(wanted.casefold()) if wanted.casefold() in header else None
