"""Coordinates as people write them: in degrees, minutes and seconds, with a hemisphere, or two in one cell."""

import re

import numpy as np
import pandas as pd

from instances.arrays import FloatArray
from instances.readers.source import Source
from instances.readers.tables.values import MISSING, as_text, is_number

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? *(?P<sign>[-+\u2212])?(?P<degrees>{_NUMBER}) *(?:[°º˚d:] *)?"
    rf"(?:(?<![0-9])(?P<minutes>{_NUMBER}) *(?:['\u2032\u2019m:] *)?"
    rf"(?:(?<![0-9])(?P<seconds>{_NUMBER}) *(?:\"|''|[\u2033\u201d])? *)?)?(?P<after>[NSEW])?"
)
_DECIMAL = r"[-+]?[0-9]{1,3}\.[0-9]+"
_PAIR = re.compile(  # a survey form adds the altitude and the accuracy
    rf"[(\[]? *({_DECIMAL}) *[,; ] *({_DECIMAL})(?:[, ]+-?[0-9.]+){{0,2}} *[)\]]?|(.*[0-9].*[NS])[,; ]+(.*[0-9].*[EW])"
)


def is_angle(cell: str, hemispheres: str = "NSEW") -> bool:
    """Whether a cell is a coordinate with the letter of one of some hemispheres. A bare N1 or 36N is only a name."""
    match = _ANGLE.fullmatch(cell) if len(cell) < 40 and re.search("[°º˚.]", cell) else None
    return match is not None and (match["before"] or match["after"] or "-") in hemispheres


def is_pair(cell: str) -> bool:
    """Whether a cell has a latitude and a longitude."""
    return len(cell) < 100 and _PAIR.fullmatch(cell) is not None


def pair_numbers(source: Source, cells: pd.Series) -> FloatArray:
    """The two coordinates in each cell, in their order. NaN for an empty cell."""
    numbers = np.full((len(cells), 2), np.nan)
    for row, (line, cell) in enumerate(zip(cells.index, map(as_text, cells), strict=True)):
        match = is_pair(cell) and _PAIR.fullmatch(cell)
        if match:
            numbers[row] = [_degrees(source, part, "NSEW", line) for part in match.groups() if part]
        elif cell and cell.lower() not in MISSING:
            raise source.error(f'"{cell:.40}" is not a position. Fix the cell or remove the row.', line)
    return numbers


def as_degrees(source: Source, cells: pd.Series, hemispheres: str) -> pd.Series:
    """A column with those cells as numbers that have minutes or a hemisphere."""
    if cells.dtype.kind in "iuf":
        return cells
    values = cells.to_numpy(object, na_value=None).tolist()
    marked = [row for row, cell in enumerate(values) if re.search(r"[°º˚:NSEW]|\d \d+ \d", as_text(cell))]
    for row in marked:
        text = as_text(values[row])
        if not is_number(text) and text.lower() not in MISSING:
            values[row] = _degrees(source, text, hemispheres, cells.index[row])
    return pd.Series(values, cells.index, object) if marked else cells


def _degrees(source: Source, text: str, hemispheres: str, line: int) -> float:
    match = _ANGLE.fullmatch(text.strip())
    if not match:
        raise source.error(f'coordinate "{text:.40}" is not a number. Fix the cell or remove the row.', line)
    letters, is_negative = (match["before"] or "") + (match["after"] or ""), match["sign"] in ("-", "\u2212")
    degrees, minutes, seconds = (float((match[k] or "0").replace(",", ".")) for k in ("degrees", "minutes", "seconds"))
    if len(letters) > 1 or letters not in hemispheres or (letters and is_negative) or max(minutes, seconds) > 60:
        axis = {"NS": "a latitude", "EW": "a longitude"}.get(hemispheres, "an angle")
        raise source.error(f'"{text:.40}" is not {axis}. Are the columns the right way round?', line)
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative or letters in ("S", "W") else 1)
