"""Splitting text into cells, at whichever delimiter it uses."""

import csv
import io
import re

import numpy as np
import pyarrow as pa

from instances.readers.numbers import is_number
from instances.readers.rows import Rows
from instances.readers.source import Source

_SAMPLE_LINES = 200
_COMMENT = re.compile(r"^[ \t]*[#%](?![0-9]).*", re.MULTILINE)


def split_cells(source: Source, text: str) -> Rows:
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own way to say it
        return _split(source, "\n" + text[hint.end() :], hint[1])
    lines = [line[:20_000] for line in text[:2_000_000].split("\n", 2 * _SAMPLE_LINES)[:-1] or [text]]
    return _split(source, text, _delimiter([line for line in lines if line.strip() and not _COMMENT.match(line)]))


def _delimiter(lines: list[str]) -> str | None:
    plain = [line for line in lines if all(map(is_number, line.split())) and not re.search(r"\t\t|^\t", line)]
    if sum(len(line.split()) > 1 for line in plain) > len(lines) / 2 and not any("\t\t" in line for line in lines):
        return None
    shares = {delimiter: _regularity(lines, delimiter) for delimiter in ("\t", ";", "|", ",")}
    return next(
        (delimiter for delimiter, share in shares.items() if share >= max(0.5, 0.7 * max(shares.values()))), None
    )


def _regularity(lines: list[str], delimiter: str) -> float:
    """The share of lines in which the delimiter stands outside quotes."""
    return sum(delimiter in re.sub(r'"[^"]*"', "", line) for line in lines) / max(1, len(lines))


def _split(source: Source, text: str, delimiter: str | None) -> Rows:
    if delimiter is None and ("#" in text or "%" in text):
        text = _COMMENT.sub("", text)
    rows = _split_quoted(source, text, delimiter) if '"' in text else Rows.from_text(source, text, delimiter)
    if "#" in text:
        remarks = [index for index in (rows.width == 1).nonzero()[0] if rows.row(index)[0].startswith("#")]
        rows = rows[np.delete(np.arange(len(rows)), remarks)]
    if not len(rows):
        raise source.error("it holds no data.")
    return rows


def _split_quoted(source: Source, text: str, delimiter: str | None) -> Rows:
    if delimiter is None:
        text = re.sub(r"[^\S\n]", " ", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or " ", skipinitialspace=True)
    cells, widths, last_lines = list[str](), [], [0]
    try:
        for row in reader:
            cells += row
            widths.append(len(row))
            last_lines.append(reader.line_num)
    except csv.Error as error:
        raise source.error(f"{error}. Is a quote left open?", last_lines[-1] + 1) from None
    if cells and cells[-1].endswith("\n") and text.count('"') % 2:
        raise source.error("a quote is left open.", last_lines[-2] + 1)
    return Rows.from_cells(
        source, pa.array(cells, pa.string()), np.array(widths, int), np.array(last_lines[:-1]) + 1, delimiter
    )
