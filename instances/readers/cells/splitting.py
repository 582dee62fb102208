"""Splitting text into cells, at whichever delimiter it uses."""

import csv
import io
import re
from itertools import takewhile

import numpy as np
import pyarrow as pa

from instances.readers.cells.numbers import is_number
from instances.readers.cells.remarks import without_remarks
from instances.readers.cells.rows import Rows
from instances.readers.source import Source

_SAMPLE_LINES = 200
_COMMENT = re.compile(r"^[ \t]*[#%](?![0-9]).*", re.MULTILINE)


def split_cells(source: Source, text: str) -> Rows:
    """The rows of a text, split at the delimiter that it appears to use."""
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own way to say it
        return _split(source, "\n" + text[hint.end() :], hint[1])
    lines = [line[:20_000] for line in text[:2_000_000].split("\n", 2 * _SAMPLE_LINES)[:-1] or [text]]
    lines = [line for line in lines if line.strip()]
    return _split(source, text, _delimiter([line for line in lines if not _COMMENT.match(line)] or lines))


def _delimiter(lines: list[str]) -> str | None:
    plain = [line for line in lines if all(map(is_number, line.split())) and not re.search(r"\t\t|^\t", line)]
    if sum(len(line.split()) > 1 for line in plain) > len(lines) / 2 and not any("\t\t" in line for line in lines):
        return None
    shares = {delimiter: _regularity(lines, delimiter) for delimiter in ("\t", ";", "|", ",")}
    found = next((each for each, share in shares.items() if share >= max(0.5, 0.7 * max(shares.values()))), None)
    return "," if found in (";", "|") and _only_inside_cells(lines, found) else found


def _only_inside_cells(lines: list[str], delimiter: str) -> bool:
    """Whether commas make a regular table, and the delimiter is not in the header or splits no numbers off."""
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    # A title has other commas than the rows, and none of the delimiter.
    titles = takewhile(lambda line: line.count(",") != bare[-1].count(",") and delimiter not in line, bare[:-2])
    bare = bare[len(list(titles)) :]
    if len(commas := {line.count(",") for line in bare}) > 1 or not max(commas):
        return False
    numbers = [sum(is_number(cell.strip()) for line in bare for cell in line.split(each)) for each in (",", delimiter)]
    return numbers[0] > numbers[1] or (delimiter not in bare[0] and max(commas) > 1)


def _regularity(lines: list[str], delimiter: str) -> float:
    """The share of lines in which the delimiter stands outside quotes."""
    return sum(delimiter in re.sub(r'"[^"]*"', "", line) for line in lines) / max(1, len(lines))


def _split(source: Source, text: str, delimiter: str | None) -> Rows:
    has_marks = "#" in text or "%" in text
    if has_marks and '"' in text:
        text = re.sub(
            r"(?m)^[ \t]*[#%].*", lambda line: line[0].replace('"', "" if line[0].count('"') % 2 else '"'), text
        )
    rows = _split_quoted(source, text, delimiter) if '"' in text else Rows.from_text(source, text, delimiter)
    if has_marks and len(rows):
        rows = without_remarks(rows)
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
