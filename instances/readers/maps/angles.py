"""Coordinates as people write them: in degrees, minutes and seconds, with a hemisphere, or two in one cell."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray
from instances.readers.cells.rows import Rows

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? *(?P<sign>[-+\u2212])?(?P<degrees>{_NUMBER}) *(?:[°º˚d:] *)?"
    rf"(?:(?<![0-9])(?P<minutes>{_NUMBER}) *(?:['\u2032\u2019m:] *)?"
    rf"(?:(?<![0-9])(?P<seconds>{_NUMBER}) *(?:\"|''|[\u2033\u201d])? *)?)?(?P<after>[NSEW])?"
)
_MARKED = r"[°º˚:NSEW]|[0-9] [0-9]+ [0-9]"
_DECIMAL = r"[-+]?[0-9]{1,3}\.[0-9]+"
_PAIR = re.compile(rf"[(\[]? *({_DECIMAL}) *[,; ] *({_DECIMAL}) *[)\]]?|(.*[0-9].*[NS])[,; ]+(.*[0-9].*[EW])")


def is_pair(cell: str) -> bool:
    """Whether a cell has a latitude and a longitude."""
    return len(cell) < 80 and _PAIR.fullmatch(cell) is not None


def pair_numbers(rows: Rows, column: int) -> FloatArray:
    """The two coordinates in each cell of a column, in their order. NaN for an empty cell."""
    numbers = np.full((len(rows), 2), np.nan)
    for index, cell in enumerate(rows.without_missing().columns(column).to_pylist()):
        if cell and not is_pair(cell):
            raise rows.error(index, f'"{cell:.40}" is not a position. Fix the cell or remove the row.')
        if match := _PAIR.fullmatch(cell):
            numbers[index] = [_degrees(rows, index, part, "NSEW") for part in match.groups() if part]
    return numbers


def coordinate_numbers(rows: Rows, columns: tuple[int, ...], on_globe: bool) -> FloatArray:
    """The numbers in some columns, with NaN where one is missing. On the globe they are longitude and latitude."""
    rows = rows.without_missing()
    cells = rows.columns(*columns)
    marked = pc.match_substring_regex(cells, _MARKED).to_numpy(zero_copy_only=False) & on_globe
    if not marked.any():
        return rows.numbers("coordinate", *columns, blanks=True)
    values = np.full(len(rows.cells), np.nan) if rows.values is None else rows.values.copy()
    for place, cell in zip(np.flatnonzero(marked).tolist(), cells.filter(pa.array(marked)).to_pylist(), strict=True):
        index, axis = divmod(place, len(columns))
        if not np.isfinite(values[at := rows.first[index] + columns[axis]]) and not re.fullmatch(
            r"[-+.\d]+E[-+]?\d+", cell
        ):
            values[at] = _degrees(rows, index, cell, "NS" if axis else "EW")
    return replace(rows, values=values).numbers("coordinate", *columns, blanks=True)


def _degrees(rows: Rows, index: int, text: str, hemispheres: str) -> float:
    if not (match := _ANGLE.fullmatch(text.strip())):
        raise rows.error(index, f'coordinate "{text:.40}" is not a number. Fix the cell or remove the row.')
    letters = (match["before"] or "") + (match["after"] or "")
    degrees, minutes, seconds = (
        float((match[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    is_negative = match["sign"] in ("-", "\u2212")
    if len(letters) > 1 or letters not in hemispheres or (letters and is_negative) or max(minutes, seconds) > 60:
        axis = {"NS": "a latitude", "EW": "a longitude"}.get(hemispheres, "an angle")
        raise rows.error(index, f'"{text:.40}" is not {axis}. Are the columns the right way round?')
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative or letters in ("S", "W") else 1)
