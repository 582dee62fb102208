"""What the readers share: decoding, words, numbers and line numbers."""

import codecs
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from instances.errors import InputError


class Row(NamedTuple):
    line: int
    words: list[str]


@dataclass(frozen=True)
class Text:
    """The rows of a file that are neither empty nor comments."""

    place: str
    rows: list[Row]

    @classmethod
    def read(cls, path: Path) -> "Text":
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read it ({error.strerror}).") from None
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        lines = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").rstrip("\x1a").splitlines()
        words = (line.partition("#")[0].split() for line in lines)
        rows = [Row(line, found) for line, found in enumerate(words, 1) if found]
        if not rows:
            raise InputError(f"{path}: the file is empty.")
        return cls(str(path), rows)

    def error(self, row: Row, complaint: str) -> InputError:
        return InputError(f"{self.place}, line {row.line}: {complaint}")

    def whole_number(self, row: Row, column: int, meaning: str) -> int:
        word = row.words[column]
        if not (word.isascii() and word.isdigit() and len(word) < 19):
            raise self.error(row, f'{meaning} "{word[:40]}" is not a whole number of 0 or more.')
        return int(word)

    def number(self, row: Row, column: int, meaning: str) -> float:
        try:
            return float(row.words[column])
        except ValueError:
            raise self.error(row, f'{meaning} "{row.words[column][:40]}" is not a number.') from None
