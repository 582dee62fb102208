"""The values in cells: numbers as people write them, and the names of vertices."""

import re
from contextlib import suppress
from itertools import takewhile
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import FloatArray, IntArray
from instances.readers.source import Source, tidy

TEXT = pd.ArrowDtype(pa.string())
MISSING = ("na", "n/a", "#n/a", "nan", "null", "none", "-", "?")  # what people write for a number that they lack
_LARGEST_COUNTED = 10_000_000
_SPACES = " \u00a0\u202f\u2009'\u2019"
_INTEGER = r"[0-9]{1,18}([.,](0|00|0000+))?|[0-9](\.[0-9]+)?[eE]\+?[01]?[0-9]"  # 1.000 may be a thousand


def _form(mark: str, group: str) -> str:
    digits = f"([1-9][0-9]{{0,2}}([{group}{_SPACES}][0-9]{{3}})+|[0-9]+)"
    return f"^[-+\u2212]?(({digits}([{mark}][0-9]*)?|[{mark}][0-9]+)(e[-+]?[0-9]+)?|inf|infinity)$"


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
_ANY_FORM = re.compile("|".join(_FORMS.values()), re.IGNORECASE)


def is_number(text: str) -> bool:
    """Whether a text is a number in any of the forms that people write."""
    return _ANY_FORM.match(text) is not None


def is_whole(text: str) -> bool:
    """Whether a text is only digits, and few enough for floating point."""
    return text.isascii() and text.isdigit() and len(text) < 16


def integer_text(text: str) -> str | None:
    """The digits of a whole number of 0 or more, which may be written 7, 7.0 or 7.000e+00. None for other text."""
    if is_whole(text):
        return text
    if not re.fullmatch(_INTEGER, text):
        return None
    if "e" in text.lower():
        return str(int(float(text))) if float(text).is_integer() else None
    return re.split("[.,]", text)[0]


def as_text(cell: Any) -> str:
    """A cell as a name. An empty one is "", and 7.0 is 7, since pandas makes it so beside other numbers."""
    if isinstance(cell, str):
        return tidy(cell).strip().encode(errors="replace").decode()
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    return cell.hex() if isinstance(cell, bytes) else str(cell)


def numbered(cells: pd.DataFrame) -> tuple[IntArray, list[str]]:
    """The vertex that each cell names, and the vertices' names, with "" for an empty cell.

    They are in numeric order if all are whole numbers, and otherwise in order of first appearance.
    """
    columns = [column if cells.dtypes.nunique() == 1 else column.astype(object) for _, column in cells.items()]
    stacked = pd.concat(columns, ignore_index=True)
    integers = _small_integers(stacked)
    if integers is not None:  # the usual case in large files, and ten times as fast
        is_used = np.zeros(integers.max() + 1, bool)
        is_used[integers] = True
        vertices = (np.cumsum(is_used, dtype=np.int32) - 1)[integers]
        return vertices.reshape(len(columns), -1).T, list(map(str, np.flatnonzero(is_used).tolist()))
    try:
        codes, values = pd.factorize(stacked, use_na_sentinel=False)
    except TypeError:  # lists, which cannot be hashed
        return numbered(cells.map(as_text))
    codes = codes.reshape(len(columns), -1).T
    names = pa.array(values).fill_null("").to_pylist() if values.dtype == TEXT else list(map(as_text, values))
    digits = list(takewhile(bool, map(integer_text, names)))
    if len(digits) == len(names):
        names, order = digits, np.argsort(np.array(digits, np.int64), kind="stable")
    else:
        order = pd.unique(codes.ravel())
        if values.dtype == TEXT:  # no two values have the same name
            return np.argsort(order)[codes], [names[code] for code in order.tolist()]
    merged, distinct = pd.factorize(np.array(names, object)[order])
    return merged[np.argsort(order)][codes], distinct.tolist()


def _small_integers(cells: pd.Series) -> IntArray | None:
    """The cells as numbers, if all are plainly written ones from 0 to `_LARGEST_COUNTED`."""
    if cells.dtype == TEXT:
        texts = pa.array(cells)
        if texts.null_count or not pc.all(pc.ascii_is_decimal(texts)).as_py():
            return None
        lengths = pc.binary_length(texts)
        if pc.max(lengths).as_py() > 9 or pc.any(pc.and_(pc.starts_with(texts, "0"), pc.greater(lengths, 1))).as_py():
            return None
        cells = pd.Series(pc.cast(texts, pa.int32()).to_numpy())
    is_small = cells.dtype.kind == "i" and not cells.hasnans and 0 <= cells.min() <= cells.max() <= _LARGEST_COUNTED
    return cells.to_numpy(np.int32) if is_small else None


def numbers(source: Source, cells: pd.Series, meaning: str, separator: str | None = "") -> FloatArray:
    """The numbers in some cells, which are indexed by their lines. NaN for an empty one. A typed number is kept."""
    if cells.dtype.kind in "iuf":
        return cells.to_numpy(np.float64, copy=True, na_value=np.nan)
    if cells.dtype == TEXT:
        return _parsed(source, cells, meaning, separator)
    typed = np.array([isinstance(cell, Real) and not isinstance(cell, bool) for cell in cells], bool)
    values = np.empty(len(cells))
    with source.parsing(f"as a {meaning}"):
        values[typed] = cells[typed].to_numpy(np.float64)
    texts = pd.Series([as_text(cell) or None for cell in cells[~typed]], cells.index[~typed], TEXT)
    values[~typed] = _parsed(source, texts, meaning, separator)
    return values


def _parsed(source: Source, cells: pd.Series, meaning: str, separator: str | None) -> FloatArray:
    """All cells have one decimal mark. Where both fit and differ, as for 1,234, only the separator can tell."""
    texts, decimal = pa.array(cells), source.option("decimal")
    if decimal == "point" or (decimal is None and separator != ";"):
        with suppress(pa.ArrowInvalid):
            plain = pc.cast(texts, pa.float64())
            if not pc.any(pc.is_nan(plain)).as_py():
                return np.array(plain)
    fits = {
        mark: np.array(pc.match_substring_regex(texts, _FORMS[mark], ignore_case=True).fill_null(True), bool)
        for mark in ([decimal] if decimal else _FORMS)
    }
    readings = {mark: _converted(texts, mark) for mark in fits if fits[mark].all()}
    if not readings:
        place = int(max(fits.values(), key=np.sum).argmin())
        text, problem = cells.iloc[place][:40], "is not a number. Fix the cell or remove the row"
        if text.startswith("="):
            problem = "is a formula without a stored value. Open the file in a spreadsheet program and save it again"
        elif is_number(text):
            problem = "has another decimal mark than the rest. Fix the cell"
        raise source.error(f'{meaning} "{text}" {problem}.', cells.index[place])
    if len(readings) == 1 or np.array_equal(readings["point"], readings["comma"], equal_nan=True):
        return next(iter(readings.values()))
    place = int((np.nan_to_num(readings["point"]) != np.nan_to_num(readings["comma"])).argmax())
    if ("," in cells.iloc[place]) == (separator == ";"):
        return readings["comma" if separator == ";" else "point"]
    choices = {f"{values[place]:g}": {"decimal": mark} for mark, values in readings.items()}
    raise source.ask(f'{meaning} "{cells.iloc[place]}" has two readings.', choices, cells.index[place])


def _converted(texts: pa.Array, mark: str) -> FloatArray:
    bare = pc.replace_substring_regex(texts, f"^[+]|[{_SPACES}{',' if mark == 'point' else '.'}]", "")
    bare = pc.replace_substring(pc.replace_substring(bare, ",", "."), "\u2212", "-")
    return np.array(pc.cast(bare, pa.float64()))
