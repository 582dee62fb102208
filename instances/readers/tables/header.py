"""Finding the header among the cells of a text file or a sheet. No other code looks for one."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from instances.limits import MAX_TABLE_CELLS
from instances.readers.assembly import numbers_from
from instances.readers.maps.angles import is_angle, is_pair
from instances.readers.maps.shapes import is_geometry
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.table import Table
from instances.readers.tables.values import MISSING, TEXT, as_text, is_number, is_whole

_LONGEST_TITLE, _SAMPLE_ROWS = 30, 100


def grid_of(source: Source, rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    """Some rows of any lengths, indexed from 1."""
    if len(rows) * max(map(len, rows), default=0) > MAX_TABLE_CELLS:
        raise source.error(f"it has more than {MAX_TABLE_CELLS:,} cells. Save only the columns that are needed.")
    return pd.DataFrame(rows, range(1, len(rows) + 1), dtype=object)


def is_value(cell: str) -> bool:
    """Whether a cell holds a number or a position, as no heading does."""
    return is_number(cell) or is_angle(cell) or is_pair(cell) or is_geometry(cell)


def has_known_headings(row: list[str]) -> bool:
    """Whether a row has the headings of a link's ends, of a position, or of a table of results."""
    return bool(_known_places(row))


def headed_table(source: Source, grid: pd.DataFrame, separator: str | None = "") -> Table:
    """The table in a grid of cells: without empty rows, margins and a title, and below its header if it has one."""
    grid = grid[grid.notna().any(axis=1)] if grid.iloc[:, :1].isna().any(axis=None) else grid
    if grid.empty:
        raise source.error("it holds no data.")
    choice, top = source.option("header"), _top_rows(grid)
    rows = range(min(len(top), _LONGEST_TITLE))
    known = next((k for k in rows if choice != "no" and _is_known(source, grid, top[k:], separator)), None)
    others = (k for k in rows[:-1] if not _is_title(source, grid, top[k:], separator))
    start = next(others, rows[-1]) if known is None else known
    if start:
        source.notes.append(f"the table starts at {source.unit} {grid.index[start]}, below a title")
    filled = grid.iloc[start:].notna().any().to_numpy().nonzero()[0]
    grid = grid.iloc[start:, filled[0] : filled[-1] + 1].set_axis(range(filled[-1] + 1 - filled[0]), axis=1)
    top = _top_rows(grid)
    if not (known is not None or choice == "yes" or (choice is None and _is_header(source, grid, top, separator))):
        return Table(source, grid, [""] * grid.shape[1], separator)
    header = [""] * _lacks_corner(top) + top[0]
    return Table(
        source, grid.iloc[1:], header + [""] * (grid.shape[1] - len(header)), separator, header_line=grid.index[0]
    )


def _top_rows(grid: pd.DataFrame) -> list[list[str]]:
    """The first rows as text, without empty cells at their ends."""
    rows = [list(map(as_text, row)) for row in grid.iloc[:_SAMPLE_ROWS].to_numpy(object).tolist()]
    return [row[: max((place + 1 for place, cell in enumerate(row) if cell), default=1)] for row in rows]


def _known_places(row: list[str]) -> Sequence[int]:
    named = headings.end_columns(row) or headings.position_columns(row)[0]
    if any(map(is_number, row)):  # vertices may be called U and V, but then a cost stands beside them
        return named[0] if named and len(row[named[0][0]]) > 2 else ()
    return next(
        iter(named or headings.twin_columns(row)), headings.find(row, "instance", "graph") if len(row) > 2 else ()
    )


def _is_known(source: Source, grid: pd.DataFrame, top: list[list[str]], separator: str | None) -> bool:
    """Whether the first of some rows has known headings, and is neither data nor the words of a title."""
    places = _known_places(top[0])
    if not places:
        return False
    if source.sites is not None and tuple(places) in headings.twin_columns(top[0]) and not headings.end_columns(top[0]):
        stem = headings.words(top[0][places[0]])[:1]  # S0 and S1, or TOWER A and TOWER B, may be mistyped sites
        if len(stem[0]) < 2 or any(headings.words(name)[:1] == stem for name in source.sites):
            return False
    if separator is None and len(top) > 1 and len(top[0]) != len(top[1]):
        return _lacks_corner(top)
    return not _names_vertices(source, grid, top[0], places)


def _names_vertices(source: Source, grid: pd.DataFrame, row: list[str], places: Sequence[int]) -> bool:
    """Whether some cells of a row are known sites, or come again in their columns."""
    names = [row[place] for place in places if place < len(row) and row[place]]
    if any(name in (source.sites or ()) for name in names):
        return True
    columns = [column if column.dtype == TEXT else column.map(as_text) for _, column in grid.iloc[:, [*places]].items()]
    return sum(column.isin(names).sum() for column in columns) > len(names)


def _is_title(source: Source, grid: pd.DataFrame, top: list[list[str]], separator: str | None) -> bool:
    """A title has one cell, or another width than the rows below it, and names none of their vertices."""
    row, usual = top[0], Counter(map(len, top[1:])).most_common(1)[0][0]
    filled = [cell for cell in row if cell]
    if not filled or usual == 1 or is_value(filled[0]) or _names_vertices(source, grid, row, range(2)):
        return False
    if len(filled) == 1:
        return True
    if len(row) == usual or _lacks_corner(top) or _labels_rows(top):
        return False
    if not any(map(is_value, top[1])):
        return source.sites is None
    return not is_value(row[-1]) and (separator is None or len(row) < usual)


def _labels_rows(top: list[list[str]]) -> bool:
    """Whether the first row has the names of the other rows, as that of a matrix does."""
    down, across = [row[0].casefold() for row in top[1:]], set(map(str.casefold, top[0]))
    is_enough = len(down) > 2 or (len(down) == 2 and not any(map(is_number, top[0])))
    return is_enough and len(set(down)) == len(down) and len(across & set(down)) >= max(2, len(down) - 1)


def _lacks_corner(top: list[list[str]]) -> bool:
    """R writes no heading above the names of its rows."""
    if len(top) < 3 or not top[0][0] or any(len(row) != len(top[0]) + 1 for row in top[1:]):
        return False
    return [row[0] for row in top[1:]] == list(map(str, range(1, len(top)))) or _labels_rows(top)


def _is_header(source: Source, grid: pd.DataFrame, top: list[list[str]], separator: str | None) -> bool:
    """Whether a first row without known headings is a header: it is if it has text above the columns of numbers."""
    first, below = top[0], top[1:]
    if not below:
        return False
    if grid.shape[1] == 1:
        return not is_value(first[0])
    columns = [[row[k] for row in below if k < len(row) and row[k]] for k in range(min(len(first), 50))]
    above_values = {
        place: first[place]
        for place, cells in enumerate(columns)
        if first[place].lower() not in ("", *MISSING) and sum(map(is_value, cells)) > len(cells) / 2
    }
    if source.sites is not None:  # sites may have numbers for names, so text above those proves nothing
        above = [cell for place, cell in above_values.items() if place > 1 or is_geometry(columns[place][0])]
        return bool(above) and not any(map(is_value, above)) and not _names_vertices(source, grid, first, range(2))
    is_matrix = not is_number(first[0]) and _labels_rows(top) and all(map(is_number, below[-1][1:2]))
    if is_matrix or (headings.is_automatic(first) and not first[0]):
        return True
    if first == numbers_from(0, len(first)):  # the headings that pandas makes up, or data
        if len(first) > 3 and len(grid) == len(first) + 1:
            return True
        is_mirrored = len(grid) == len(first) and [row[0] for row in top] == first[: len(top)]
        is_repeated = first[:2] in [row[:2] for row in below]
        is_like_the_rest = all(any(map(is_whole, cells)) for cells in columns) and not is_repeated
        if is_mirrored or (separator is None and is_like_the_rest):  # as NumPy and NetworkX write, without a header
            return False
    elif _names_vertices(source, grid, first, range(2)):
        return False
    elif len(are_values := set(map(is_value, above_values.values()))) == 1:
        return not are_values.pop()
    choices = {"a header": {"header": "yes"}, "data": {"header": "no"}}
    raise source.ask("this row could be a header or data.", choices, grid.index[0])
