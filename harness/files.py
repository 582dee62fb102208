"""Writing files for people: whole or not at all, and with their text left as text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from instances import InputError
from instances.files import copy_permissions

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A context for writing a user's file whole or not at all. Yields the path of a draft, which then replaces it.

    The file keeps its permissions. A symbolic link is itself replaced, since one in a received study could lead
    anywhere. To follow a link that the user named, resolve the path first.
    """
    with scratch_beside(path) as draft:
        yield draft
        copy_permissions(path, draft)
        draft.replace(path.absolute())


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A context with a temporary path of the same name, on the same disk, that no other user can read.

    An OSError in it becomes an InputError. The path is absolute, since PyArrow would take one with a colon for a URI.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".treefront-", dir=path.absolute().parent, ignore_cleanup_errors=True) as folder:
            yield Path(folder, path.name)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}.") from None


def xml_text(text: str) -> str:
    """The text with only those characters escaped that XML cannot hold. Tabs and line breaks stay."""
    return _NOT_IN_XML.sub(lambda match: ascii(match[0])[1:-1], text)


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
