"""xlsx. Each sheet counts as one of the file's graphs, except one of mere text beside others with numbers."""

import io
import re
import zipfile
from typing import Any

import pandas as pd

from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.readers.source import Source
from instances.readers.tables.header import grid_of, headed_table
from instances.readers.tables.table import Table
from instances.readers.tables.values import as_text, is_number

_BARE_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')  # it has no stored value
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"')
_MOST_CELLS = 20_000_000  # a sparse sheet can claim far more than its file holds


def read_workbook(source: Source, data: bytes) -> Table:
    """Read the chosen sheet of a workbook."""
    import openpyxl  # refuses XML entities, since defusedxml is installed

    source.unit = "row"
    with source.parsing("xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_file_size(source.place, sum(member.file_size for member in archive.infolist()), MAX_MARKUP_BYTES)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        grids = {
            sheet.title: grid for sheet in book.worksheets if (grid := _grid(source, sheet)).notna().any(axis=None)
        }
        with_numbers = [
            name
            for name, grid in grids.items()
            if any(is_number(as_text(each)) for each in grid.iloc[:200].to_numpy().flat)
        ]
        title = source.choose_named({name: name for name in with_numbers or grids}, "sheets")
        grid, markup = grids[title], archive.read(book[title]._worksheet_path)
        if _BARE_FORMULA.search(markup):  # the formulas stand in for their values, so that a message can name them
            grid = grid.combine_first(_grid(source, openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]))
    hidden = len(_HIDDEN_ROW.findall(markup))
    if hidden:
        source.notes.append(f"rows that are hidden in the sheet were read too: {hidden:,}")
    return headed_table(source, grid)


def _grid(source: Source, sheet: Any) -> pd.DataFrame:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append([cell.strip() or None if isinstance(cell, str) else cell for cell in row])
        cells = cells + len(row) + 1
        if cells > _MOST_CELLS:
            raise source.error(f"a sheet has more than {_MOST_CELLS:,} cells. Save it as CSV.")
    return grid_of(source, rows)
