"""Numbers as people write them: with a decimal point or comma, and perhaps in groups of thousands."""

import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray
from instances.options import way_out

RECALCULATE = "Open the file in a spreadsheet program and save it again, which stores the values."
_SPACES = " \u00a0\u202f\u2009'\u2019"


def _form(mark: str, group: str) -> str:
    digits = f"([1-9][0-9]{{0,2}}([{group}{_SPACES}][0-9]{{3}})+|[0-9]+)"
    return f"(?i)^[-+\u2212]?(({digits}([{mark}][0-9]*)?|[{mark}][0-9]+)(e[-+]?[0-9]+)?|inf|infinity)$"


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_ANY_FORM = re.compile("(?i)" + "|".join(form.removeprefix("(?i)") for form in _FORMS.values()))


class BadNumberError(Exception):
    """Raised for a cell that is no number. `index` is its place."""

    def __init__(self, index: int, complaint: str) -> None:
        super().__init__(complaint)
        self.index = index


def is_number(cell: str) -> bool:
    """Whether a cell is a number in any of the forms that people write."""
    return _ANY_FORM.match(cell) is not None


def is_whole(cell: str) -> bool:
    """Whether a cell is a whole number without a sign that floating point holds exactly."""
    return cell.isascii() and cell.isdigit() and len(cell) < 16


def is_integer(cell: str) -> bool:
    """Whether it is a whole number of 0 or more, in any notation: 7, 7.0 or 7.000e+00."""
    if scientific := re.fullmatch(r"[0-9](\.[0-9]+)?[eE]\+?[01]?[0-9]", cell):
        return float(scientific[0]).is_integer()
    return re.fullmatch(r"[0-9]{1,18}([.,]0+)?", cell) is not None


def parse_numbers(cells: pa.Array, delimiter: str | None, decimal: str | None, blanks: bool) -> FloatArray:
    """The numbers in some cells.

    All cells follow one convention. Where both fit and differ, as for 1,234, only the delimiter can tell.
    """
    if decimal == "point" or (decimal is None and delimiter != ";"):
        with suppress(pa.ArrowInvalid):
            if not np.isnan(values := pc.cast(cells, pa.float64()).to_numpy()).any():
                return values.copy()
    empty = pc.equal(cells, "").to_numpy(zero_copy_only=False)
    if empty.any() and not blanks:
        raise BadNumberError(int(empty.argmax()), "is empty. Fill the cell or remove the row.")
    marks = [decimal] if decimal else list(_FORMS)
    fits = {
        mark: pc.match_substring_regex(cells, _FORMS[mark]).to_numpy(zero_copy_only=False) | empty for mark in marks
    }
    readings = {mark: _convert(cells, mark, empty) for mark in marks if fits[mark].all()}
    if not readings:
        index = int(max(fits.values(), key=np.sum).argmin())
        text = cells[index].as_py()[:40]
        if text.startswith("="):
            raise BadNumberError(index, f'"{text}" is a formula without a stored value. {RECALCULATE}')
        problem = "has another decimal mark than the rest" if is_number(text) else "is not a number"
        raise BadNumberError(index, f'"{text}" {problem}. Fix the cell or remove the row.')
    values, *others = readings.values()
    if others and not np.array_equal(values, others[0], equal_nan=True):
        index = int(((values != others[0]) & ~empty).argmax())
        text = cells[index].as_py()
        if ("," in text) != (delimiter == ";"):
            raise BadNumberError(
                index, f'"{text}" could be {values[index]:g} or {others[0][index]:g}. {way_out("decimal", *_FORMS)}'
            )
        return readings["comma" if delimiter == ";" else "point"]
    return values


def _convert(cells: pa.Array, mark: str, empty: np.ndarray) -> FloatArray:
    bare = pc.replace_substring_regex(cells, f"^[+]|[{_SPACES}{',' if mark == 'point' else '.'}]", "")
    bare = pc.replace_substring(pc.replace_substring(bare, ",", "."), "\u2212", "-")
    return pc.cast(pc.if_else(empty, "nan", bare), pa.float64()).to_numpy().copy()
