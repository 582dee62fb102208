"""xlsx. Each sheet counts as one of the file's graphs, except one of mere text beside others with numbers."""

import io
import warnings
import zipfile
from typing import Any

from instances.errors import InputError
from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.readers.numbers import is_number
from instances.readers.rows import Rows
from instances.readers.source import Source, tidy

SIGNATURE = b"PK\x03\x04"
_MOST_CELLS = 20_000_000  # a sparse sheet can claim far more than its file holds


def workbook_rows(source: Source, data: bytes) -> Rows:
    import openpyxl  # refuses XML entities, since defusedxml is installed

    source.unit = "row"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            check_file_size(source.place, sum(member.file_size for member in archive.infolist()), MAX_MARKUP_BYTES)
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: rows for sheet in book.worksheets if len(rows := _sheet_rows(source, sheet))}
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many of their own
        raise source.error(f"it is not a readable xlsx workbook ({error}).") from None
    sheets = {name: rows for name, rows in sheets.items() if _has_numbers(rows)} or sheets
    return source.choose(list(sheets.values()), f"sheets ({', '.join(sheets)})")


def _has_numbers(rows: Rows) -> bool:
    return any(map(is_number, rows.cells[:10_000].to_pylist()))


def _sheet_rows(source: Source, sheet: Any) -> Rows:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        rows.append([cell_text(value) for value in row])
        if (cells := cells + len(row) + 1) > _MOST_CELLS:
            raise source.error(f"a sheet has more than {_MOST_CELLS:,} cells. Save it as CSV.")
    return Rows.from_lists(source, rows, range(1, len(rows) + 1), "\t")


def cell_text(value: object) -> str:
    if value is None or value != value:  # NaN
        return ""
    return tidy(str(value).removesuffix(".0") if isinstance(value, float) else str(value))
