"""Printing. Users' text stays text: no markup is read in it, and no control character gets through."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(line: str, *, result: bool = False) -> None:
    """Results go to standard output, all else to standard error."""
    with suppress(OSError):  # a closed terminal or pipe must not end a sweep
        print(printable(line), file=sys.stdout if result else sys.stderr, flush=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 0) -> None:
    """The first `text_columns` are aligned left. Nothing is wrapped or cut, so that every digit shows."""
    from rich.cells import cell_len

    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = [cell + gaps[place] if place < text_columns else gaps[place] + cell for place, cell in enumerate(line)]
        say("  ".join(cells).rstrip(), result=True)
