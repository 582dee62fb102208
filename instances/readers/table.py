"""Finding the title, the header and the body of a table."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pyarrow.compute as pc

from instances.readers import headings
from instances.readers.numbers import is_number
from instances.readers.rows import Rows

_LONGEST_TITLE = 30
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    header: list[str] | None
    body: Rows

    @cached_property
    def width(self) -> int:
        return max(int(self.body.width.max(initial=0)), len(self.header or ()))

    @property
    def first_data_column(self) -> int:
        """1 if the first column only counts the rows, and otherwise 0."""
        return int(bool(self.header) and self.width > 3 and headings.plain(self.heading(0)) in headings.COUNTERS)

    def sample(self, column: int) -> list[str]:
        """Filled cells from all over a column."""
        return [cell for cell in self.body[:: 1 + len(self.body) // _SAMPLE_ROWS].columns(column).to_pylist() if cell]

    def numeric(self, column: int) -> bool:
        """Mostly so, since one bad cell should be reported, not hide its column."""
        cells = self.sample(column)
        return bool(cells) and sum(map(is_number, cells)) >= len(cells) / 2

    def heading(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else str(column + 1)

    def column(self, wanted: str) -> int:
        """By its heading, or its number from 1."""
        header = [heading.casefold() for heading in self.header or ()]
        if wanted.casefold() in header:
            return header.index(wanted.casefold())
        if headings.plain(wanted) and (found := headings.find(header, headings.plain(wanted))) is not None:
            return found
        if wanted.isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        known = ", ".join(map(self.heading, range(min(self.width, 20))))
        raise self.body.source.error(f'it has no column "{wanted}". Its columns: {known}.')


def find_table(rows: Rows) -> Table:
    choice = rows.source.options.header
    for index in range(min(len(rows), _LONGEST_TITLE) if choice != "no" else 0):
        if _names_columns(rows, index):
            return _without_margin(rows[index:], has_header=True)
    start = 0
    while start < min(len(rows) - 1, _LONGEST_TITLE) and _is_title(rows[start:]):
        start += 1
    if start:
        rows.source.notes.append(f"what is above {rows.source.unit} {rows.line[start]} is taken as a title")
    rows = rows[start:]
    return _without_margin(rows, has_header=choice == "yes" if choice else _has_header(rows))


def _without_margin(rows: Rows, *, has_header: bool) -> Table:
    margin = 0
    while not pc.any(pc.not_equal(rows.columns(margin), "")).as_py():
        margin += 1
    rows = rows.without_columns(margin)
    return Table(rows.row(0), rows[1:]) if has_header else Table(None, rows)


def _names_columns(rows: Rows, index: int) -> bool:
    """Vertices may be called U and V, or X and Y; but then a cost stands beside them, or they come again."""
    row = rows.row(index)
    positions = headings.position_columns(row)
    columns = headings.end_columns(row) or (positions and positions[0])
    if not columns or any(map(is_number, row)) or len(row) > 2 * rows.width[-1] + 20:
        return False
    below = rows[index + 1 :]
    if rows.delimiter is None and len(below) and len(row) != below.width[0]:
        return False  # words of a title
    return len(below) < 2 or not _occurs(row[columns[0]], below[:_SAMPLE_ROWS], *columns)


def _occurs(cell: str, rows: Rows, *columns: int) -> bool:
    return bool(cell) and bool(pc.any(pc.equal(rows.columns(*columns), cell)).as_py())


def _is_title(rows: Rows) -> bool:
    """A row of another shape than the rest, which names no vertex of theirs."""
    row, below = rows.row(0), rows[1:]
    filled = [cell for cell in row if cell]
    usual = Counter(below.width[:_SAMPLE_ROWS].tolist()).most_common(1)[0][0]
    if is_number(filled[0]) or any(_occurs(cell, below, 0, 1) for cell in row[:2]):
        return False
    if len(filled) == 1:
        return True
    return (
        len(row) != usual
        and (not is_number(row[-1]) or not any(map(is_number, below.row(0))))
        and len(row) != len(below)
    )


def _has_header(rows: Rows) -> bool:
    first, below = rows.row(0), Table(None, rows[1:])
    if not len(below.body):
        return False
    down = below.body[: len(first) + 1].columns(0).to_pylist()
    repeats_labels = len(set(down)) == len(down) > 1 and {*map(str.casefold, down)} <= {*map(str.casefold, first)}
    repeats_labels &= len(down) > 2 or all(not cell or not is_number(cell) for cell in first[1:]) or not first[0]
    # Where a matrix's labels are numbers, only a corner that is none tells them from data.
    if repeats_labels and (not is_number(first[0]) or below.width > len(first)):
        return True
    if first == list(map(str, range(len(first)))) and len(below.body) == below.width == len(first) > 3:
        return True  # pandas's default headings over a matrix
    over_numbers = [cell for column, cell in enumerate(first[:50]) if below.numeric(column)]
    if not any(over_numbers) or any(map(is_number, over_numbers)):
        return False
    if any(_occurs(cell, below.body, 0, 1) for cell in first[:2]):
        return False  # an edge with a bad cost
    rows.source.notes.append(f"{rows.source.unit} {rows.line[0]} is taken as the header")
    return True
