"""Where a table's body starts: below a title, and perhaps below a header."""

import re
from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from instances.errors import InputError
from instances.readers.cells.numbers import is_number
from instances.readers.cells.rows import Rows
from instances.readers.maps.geometry import geometry_kind
from instances.readers.tables import headings
from instances.readers.tables.table import Table

_LONGEST_TITLE = 30
_SAMPLE_ROWS, _LONGEST_ROW = 200, 200
_TOTAL = re.compile(r"(?i)((grand|sub) ?)?(totals?|totale|sum|summe|gesamt|soma|suma|somme|average|mean)\W*")
_LESS_LIKELY = -4.0


def possible_tables(rows: Rows) -> list[tuple[Table, float]]:
    """The tables that some rows could be.

    One, or two where the first row could be a header or data. Each has its weight.
    """
    choice = rows.source.options.header
    if rows.commented_header and choice != "no" and (choice or _has_meaning(rows.commented_header)):
        return [(Table(rows.commented_header, rows), 0.0)]
    for index in range(min(len(rows), _LONGEST_TITLE) if choice != "no" else 0):
        if _names_columns(rows, index) or _heads_geometry(rows, index):
            return [(_table(_below_title(rows, index), has_header=True), 0.0)]
    start = 0
    while start < min(len(rows) - 1, _LONGEST_TITLE) and _is_title(rows[start:]):
        start += 1
    rows = _below_title(rows, start)
    weights = {choice == "yes": 0.0} if choice else _header_weights(rows)
    return [(_table(rows, has_header=has_header), weight) for has_header, weight in weights.items()]


def check_body(table: Table) -> None:
    """Refuses the rows that people put above and below their data."""
    rows = table.body
    if not len(rows) or (
        len(rows) == 1 and not table.header and table.width > 3 and not any(map(is_number, rows.row(0)))
    ):
        raise table.source.error("it has a header and no data.")
    if len(rows) < 3:
        return
    rest, last = Table(table.header, rows[1:]), rows.row(len(rows) - 1)
    over_numbers = [cell for place, cell in enumerate(rows.row(0)[:50]) if rest[place].numeric]
    is_text = any(over_numbers) and not any(map(is_number, rows.row(0)))
    if table.header and is_text and not any(_occurs(cell, rest.body, 0, 1) for cell in rows.row(0)[:2]):
        unnamed = not rows.row(0)[0] or all(re.fullmatch(r"[(\[].*|.{0,3}", cell) for cell in over_numbers)
        if unnamed and not {"", "-", "NA", "n/a", "?"} >= set(over_numbers):
            raise rows.error(0, "this looks like a row of units below the header. Remove it.")
    word = next(cell for cell in last if cell)
    is_called_so = _TOTAL.fullmatch(word) and word not in (table.header or ()) and not _occurs(word, rows[:-1], 0, 1)
    if is_called_so and ("" in last or len(last) < table.width or _adds_up(table)):
        raise rows.error(len(rows) - 1, "this looks like a total row. Remove it.")


def _adds_up(table: Table) -> bool:
    """Whether the last row has the sum or the mean of some column."""
    for place in (place for place in range(min(table.width, 50)) if table[place].numeric):
        with suppress(InputError):
            *above, last = np.nan_to_num(table.body.numbers("total", place, blanks=True)[:, 0])
            if last and np.isclose(last, [np.sum(above), np.mean(above)], rtol=1e-3).any():
                return True
    return False


def _below_title(rows: Rows, start: int) -> Rows:
    if start:
        rows.source.notes.append(f"what is above {rows.source.unit} {rows.line[start]} is taken as a title")
    return rows[start:]


def _table(rows: Rows, *, has_header: bool) -> Table:
    margin = 0
    while (
        not pc.any(pc.not_equal(rows[:_SAMPLE_ROWS].columns(margin), "")).as_py()
        and not pc.any(pc.not_equal(rows.columns(margin), "")).as_py()
    ):
        margin += 1
    rows = rows.without_columns(margin)
    if not has_header:
        return Table(None, rows)
    table = Table(rows.row(0), rows[1:])
    return Table(["", *rows.row(0)], table.body) if _lacks_corner(rows) else table


def _lacks_corner(rows: Rows) -> bool:
    """R writes no heading above its row numbers."""
    below = Table(None, rows[1:])
    return (
        len(rows) > 2
        and bool((below.body.width == rows.width[0] + 1).all())
        and below[0].counts_rows
        and not any(map(is_number, rows.row(0)))
    )


def _has_meaning(row: list[str]) -> bool:
    named = headings.end_columns(row) or headings.twin_columns(row) or headings.position_columns(row)
    return bool(named) or headings.is_automatic(row)


def _names_columns(rows: Rows, index: int) -> bool:
    """Vertices may be called U and V, or X and Y; but then a cost stands beside them, or they come again."""
    row = rows.row(index)
    if len(row) > 2 * rows.width[-1] + 20:
        return False
    positions = headings.position_columns(row)
    if not (columns := headings.end_columns(row) or (positions and positions[0])):
        return False
    could_be_names = all(len(row[place]) <= 2 for place in columns) or rows.delimiter is None
    if (could_be_names and any(map(is_number, row))) or any(_occurs(row[k], rows[:index], 0, 1) for k in columns):
        return False
    below = rows[index + 1 :]
    if rows.delimiter is None and len(below) and len(row) != below.width[0] and not _lacks_corner(rows[index:]):
        return False  # words of a title
    return len(below) < 2 or not any(_occurs(row[k], below[:_SAMPLE_ROWS], *columns) for k in columns)


def _heads_geometry(rows: Rows, index: int) -> bool:
    """Whether a row of plain text stands above the first with a geometry."""
    if index + 1 == len(rows) or rows.width[index] < rows.width[index + 1] or rows.width[index] > _LONGEST_ROW:
        return False
    above = rows[: index + 1].all_cells().to_pylist()
    is_plain = not any(map(geometry_kind, above)) and not any(map(is_number, rows.row(index)))
    return is_plain and any(map(geometry_kind, rows.row(index + 1)))


def _occurs(cell: str, rows: Rows, *columns: int) -> bool:
    return bool(cell) and bool(pc.any(pc.equal(rows.columns(*columns), cell)).as_py())


def _is_title(rows: Rows) -> bool:
    """A row of another shape than the rest, which names no vertex of theirs."""
    row, below = rows.row(0), rows[1:]
    filled = [cell for cell in row if cell]
    usual = Counter(below.width[:_SAMPLE_ROWS].tolist()).most_common(1)[0][0]
    if is_number(filled[0]) or (len(row) == usual and len(filled) > 1):
        return False
    if any(_occurs(cell, below, 0, 1) for cell in row[:2]):
        return False
    if len(filled) == 1:
        return True
    data_follows = any(map(is_number, below.row(0)))
    over_empty_columns = (
        rows.delimiter is not None and len(row) > usual and data_follows and not any(map(is_number, row))
    )
    is_header = over_empty_columns or len(row) == len(below) or _lacks_corner(rows)
    return not is_header and (not is_number(row[-1]) or not data_follows)


def _header_weights(rows: Rows) -> dict[bool, float]:
    """For each possible answer to whether the first row is a header."""
    first, below = rows.row(0), Table(None, rows[1:])
    if not len(below.body):
        return {False: 0.0}
    down = below.body[: len(first) + 1].columns(0).to_pylist()
    repeats_labels = len(set(down)) == len(down) > 1 and {*map(str.casefold, down)} <= {*map(str.casefold, first)}
    repeats_labels |= not first[0] and len({*down} & {*first[1:]}) >= max(3, len(down) - 1)  # but for a stray row
    repeats_labels &= len(down) > 2 or all(not cell or not is_number(cell) for cell in first[1:]) or not first[0]
    # Where a matrix's labels are numbers, only a corner that is none tells them from data.
    if repeats_labels and (not is_number(first[0]) or below.width > len(first)):
        return {True: 0.0}
    if headings.is_automatic(first) and not is_number(first[0]) and not _occurs(first[0], below.body, 0, 1):
        return {True: 0.0}
    if first == list(map(str, range(len(first)))) and len(first) > 1:
        if len(rows) == len(first) and rows.columns(0).to_pylist() == first:
            return {False: 0.0}  # the first row of a symmetric matrix
        likely = (len(first) > 3 and len(rows) != len(first)) or _written_otherwise(below)
        return {likely: 0.0, not likely: _LESS_LIKELY}
    over_numbers = [cell for place, cell in enumerate(first[:50]) if below[place].numeric]
    if any(map(is_number, over_numbers)) or any(_occurs(cell, below.body, 0, 1) for cell in first[:2]):
        return {False: 0.0}  # perhaps an edge with a bad cost
    return {True: 0.0} if any(over_numbers) else {False: 0.0, True: -1.0}


def _written_otherwise(below: Table) -> bool:
    """Whether a program that wrote these rows would not have written a whole number without a point."""
    samples = [below[place].sample for place in range(min(below.width, 50))]
    pointed = [cells for cells in samples if len(cells) > 2 and all("." in cell for cell in cells)]
    telling = (any(cell.endswith(".0") for cell in cells) or all(len(cell) > 9 for cell in cells) for cells in pointed)
    over_names = any(len(cells) > 2 and not any(map(is_number, cells)) for cells in samples[:2])
    return len(pointed) == len(samples) or any(telling) or over_names
