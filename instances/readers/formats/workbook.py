"""xlsx. Each sheet counts as one of the file's graphs, except one of mere text beside others with numbers."""

import io
import re
import zipfile
from typing import Any

from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.readers.cells.numbers import is_number
from instances.readers.cells.rows import Rows
from instances.readers.cells.typed import rows_of_values
from instances.readers.source import Source

_BARE_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(</f>)?(<v ?/>|<v></v>)?</c>')  # it has no stored value
_MOST_CELLS = 20_000_000  # a sparse sheet can claim far more than its file holds


def workbook_rows(source: Source, data: bytes) -> Rows:
    """The rows of the chosen sheet of a workbook."""
    import openpyxl  # refuses XML entities, since defusedxml is installed

    source.unit = "row"
    with source.parsing("xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_file_size(source.place, sum(member.file_size for member in archive.infolist()), MAX_MARKUP_BYTES)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        has_bare_formulas = any(map(_BARE_FORMULA.search, parts))
        written = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if has_bare_formulas else None
        sheets = {
            sheet.title: rows
            for sheet in book.worksheets
            if len(rows := _sheet_rows(source, sheet, written and written[sheet.title]))
        }
    sheets = {name: rows for name, rows in sheets.items() if _has_numbers(rows)} or sheets
    return source.choose(list(sheets.values()), f"sheets ({', '.join(sheets)})")


def _has_numbers(rows: Rows) -> bool:
    return any(map(is_number, rows.cells[:10_000].to_pylist()))


def _sheet_rows(source: Source, sheet: Any, written: Any) -> Rows:
    """`written` is the same sheet with its formulas, which then stand in for the values that it lacks."""
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(row)
        if (cells := cells + len(row) + 1) > _MOST_CELLS:
            raise source.error(f"a sheet has more than {_MOST_CELLS:,} cells. Save it as CSV.")
    if written is not None:
        written.reset_dimensions()
        for place, formulas in enumerate(written.iter_rows(values_only=True)):
            rows[place] = [
                formula if value is None else value for value, formula in zip(rows[place], formulas, strict=True)
            ]
    return rows_of_values(source, rows)
