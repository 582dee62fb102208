"""A plan as a workbook with the sheets `links`, `sites` and `front`."""

import io
from contextlib import closing
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import pandas as pd

from harness.files import xml_text
from harness.workflows.solve.trees import LinkSchedule, is_plan_table
from instances import Graph, InputError

FRONT_COLUMNS = ["hops", "diameter", "cost", "lower_bound", "proven"]
_LONGEST_CELL = 32_767  # characters, of which Excel counts one beyond 16 bits as two


def check_workbook(path: Path) -> None:
    """Raise InputError if the file has any sheet that is not a plan's.

    Such sheets cannot be kept: openpyxl would save them without their charts, pictures and computed values.
    """
    import openpyxl

    if not path.exists() or not path.stat().st_size:
        return
    try:
        with path.open("rb") as file, closing(openpyxl.load_workbook(file, read_only=True)) as book:
            headers = {sheet.title: next(iter(sheet.values), ()) for sheet in book.worksheets}
            others = [name for name in book.sheetnames if not _is_ours(name, headers.get(name, ()))]
    except (BadZipFile, KeyError, ValueError, SyntaxError, OSError):
        raise InputError(f"{path} exists, and cannot be read as a workbook. Choose another name.") from None
    if others:
        raise InputError(
            f"{path} has sheets that are not a plan as Treefront wrote it, and they would be lost: "
            f"{', '.join(others)}. Choose another name."
        )


def check_cells(path: Path, graph: Graph) -> None:
    """Raise InputError if a name or one of the user's own cells is too long for a workbook."""
    own = graph.origin.site_columns() if graph.origin.site_columns else pd.DataFrame()
    columns = [("name", pd.Series(graph.labels or (), graph.labels or (), object)), *own.items()]
    for heading, cells in columns:
        for site, cell in cells.items():
            if isinstance(cell, str) and len(cell) > _LONGEST_CELL // 6 and _length(cell) > _LONGEST_CELL:
                raise InputError(
                    f'{path}: the "{heading}" of site {str(site)[:40]} has {len(cell):,} characters, and a cell of a '
                    f"workbook holds {_LONGEST_CELL:,}. Shorten it, or write a .sites.csv or a .gpkg."
                )


def write_workbook(path: Path, schedule: LinkSchedule, front: pd.DataFrame) -> None:
    """Write the three sheets. Text is marked as such, so that none is run as a formula."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        text = WriteOnlyCell(sheet, xml_text(value))
        text.data_type = "s"
        return text

    book = openpyxl.Workbook(write_only=True)
    for title, table in (("links", schedule.links), ("sites", schedule.sites), ("front", front[FRONT_COLUMNS])):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row in (table.columns, *table.astype(object).itertuples(index=False)):
            sheet.append([cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)  # after a failed write, its ZipFile would print a traceback of its own
    path.write_bytes(content.getvalue())


def _is_ours(name: str, header: tuple[Any, ...]) -> bool:
    columns = [cell for cell in header if cell is not None]
    return is_plan_table(name, columns) or (name == "front" and columns == FRONT_COLUMNS)


def _length(text: str) -> int:
    return len(xml_text(text).encode("utf-16-le")) // 2
