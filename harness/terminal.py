"""Printing. Users' text stays text: no markup is read in it, and no control character gets through."""

import errno
import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

FULL_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with its control characters escaped."""
    return text if text.isprintable() else _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(line: str, *, result: bool = False) -> None:
    """Print a line: a result to standard output, and all else to standard error."""
    if result:
        _print_result(printable(line))
        return
    with suppress(OSError):
        print(printable(line), file=sys.stderr, flush=True)


def _print_result(text: str) -> None:
    """A closed terminal or pipe must not end a sweep, but a table that a full disk cuts off must not pass for whole."""
    try:
        print(text, flush=True)
    except OSError as error:
        if error.errno in FULL_DISK:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again when it exits
            raise OSError(error.errno, error.strerror, "standard output") from None


def say_notes(notes: Iterable[str]) -> None:
    """Print some notes, one a line."""
    for note in notes:
        say(f"note: {note}")


def say_lines(text: str | None, *, indent: str = "", result: bool = False) -> None:
    """Print a text of several lines, if there is one."""
    for line in (text or "").splitlines():
        say(indent + line.expandtabs(), result=result)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 0, spaced: bool = False
) -> None:
    """Print a table, between two empty lines if it is `spaced`.

    The first `text_columns` are aligned left. Nothing is wrapped or cut, so that every digit shows.
    """
    from rich.cells import cell_len

    columns = []
    for place, (title, *cells) in enumerate(zip(header, *rows, strict=True)):
        shown = {cell: printable(cell) for cell in (title, *cells)}
        widths = {cell: len(text) if text.isascii() else cell_len(text) for cell, text in shown.items()}
        width = max(widths.values())
        gaps = {cell: " " * (width - own) for cell, own in widths.items()}
        padded = {
            cell: text + gaps[cell] if place < text_columns else gaps[cell] + text for cell, text in shown.items()
        }
        columns.append([padded[title], "-" * width, *(padded[cell] for cell in cells)])
    lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
    _print_result("\n".join(["", *lines, ""] if spaced else lines))
