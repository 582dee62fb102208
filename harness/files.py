"""Writing files for people: whole or not at all, and with their text left as text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from instances import InputError
from instances.files import drafted

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Like `drafted`, for a path that the user chose: a failure is theirs to fix."""
    try:
        with drafted(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from None


def csv_bytes(table: pd.DataFrame, *, mark: bool = True) -> bytes:
    """A table as a CSV file that is safe to open in a spreadsheet.

    Text that a spreadsheet would run as a formula gets an apostrophe before it.

    Beyond ASCII the file gets a byte-order `mark`, without which Excel garbles accents.
    """
    text_columns = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(_defused) for name in text_columns})
    text = safe.rename(columns=_defused).to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig" if mark and not text.isascii() else "utf-8")


def _defused(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell
