"""Choosing runs and published costs by name."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from numbers import Real
from typing import Any

import pandas as pd

from algorithms import Budget
from harness.ordering import natural_order
from instances.errors import InputError, suggestion
from instances.phrases import first_few

_MOST_NAMES_SHOWN = 30
# Where a name is looked for, in order. The first column that has it decides.
_COLUMNS = {"algorithm": ["algorithm", "algorithm_name"]}


def as_list(given: Any) -> list[Any]:
    """One value, or several, as a list."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def matching(rows: pd.DataFrame, wanted: Mapping[str, Any]) -> pd.Series:
    """Which rows have one of the wanted names under each key. A key whose value is None chooses all.

    A name may be a glob, a budget may be a number of seconds, and any part of a `code` stands for it. A name that
    matches nothing raises InputError.
    """
    chosen = pd.Series(True, rows.index)
    for key, names in wanted.items():
        if names is not None:
            found = pd.Series(False, rows.index)
            for name in as_list(names):
                found |= _named(rows, key, _budget_label(name) if key == "budget" else str(name))
            chosen &= found
    return chosen


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that a study does not have."""
    names = sorted(set(known), key=natural_order)
    listed = first_few(names, _MOST_NAMES_SHOWN)
    return InputError(f'the study has no {kind} "{name}".{suggestion(name, names)} It has: {listed or "none"}.')


def _named(rows: pd.DataFrame, key: str, name: str) -> pd.Series:
    columns = _COLUMNS.get(key, [key])
    for column in columns:
        found = rows[column] == name
        if found.any():
            return found
    known = rows[columns[0]].dropna().unique().tolist()
    pattern = f"*{name}*" if key == "code" and name else name
    matches = [each for each in known if fnmatchcase(each, pattern)]
    if not matches:
        raise unknown_name(key, name, known)
    return rows[columns[0]].isin(matches)


def _budget_label(given: Any) -> str:
    is_number = isinstance(given, Real) or str(given).replace(".", "", 1).isdecimal()
    return str(Budget(seconds=float(given))) if is_number else str(given)
