"""Text with separators: finding the separator and the remarks, and splitting it into cells."""

import csv
import io
import re
from collections import Counter
from functools import cache
from itertools import compress
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from instances.limits import MAX_FILE_BYTES
from instances.process import collector_paused
from instances.readers.source import Source
from instances.readers.tables.header import grid_of, has_known_headings, headed_table, is_value
from instances.readers.tables.table import Table
from instances.readers.tables.values import is_number

_SAMPLE_ROWS = 200
_QUOTED_OR_REMARK = re.compile(r'(?m)(?<![^\s,;|])"[^"]*(?:""[^"]*)*"|^[ \t]*([#%].*)')


def separated(source: Source, text: str) -> tuple[str, str | None]:
    """A text with its remarks blanked, and its separator, which is None for white space."""
    hint = re.match(r'"?sep=(.)"?(?=\n)', text)  # Excel's own way to say it
    text = text[hint.end() :] if hint else text
    opening = "\n".join(text[:2_000_000].split("\n", 5 * _SAMPLE_ROWS)[: 5 * _SAMPLE_ROWS])
    unmarked = _QUOTED_OR_REMARK.sub(lambda match: "" if match[1] else match[0], opening)
    sample = unmarked if unmarked.strip().count("\n") else opening
    separator = hint[1] if hint else _separator(sample)
    if ("#" in text or "%" in text) and re.search(r"(?m)^[ \t]*[#%]", text):
        text = _without_remarks(source, text, separator, _sample_rows(sample, separator))
    return text, separator


def text_table(source: Source, text: str, separator: str | None) -> Table:
    """The table in a text that `separated` has returned."""
    return headed_table(source, _grid(source, text, separator), separator)


def _grid(source: Source, text: str, separator: str | None) -> pd.DataFrame:
    """The cells of a text, indexed by line: without blanks around them, and NA where they are empty."""
    columns, lines = _regular_columns(text, separator), None
    if columns is None:
        reader, rows, lines = _reader(text, separator), [], [1]
        with source.parsing("CSV"), collector_paused():
            for row in reader:
                rows.append([cell or None for cell in row])
                lines.append(reader.line_num + 1)
            columns = [pa.array(column, pa.string()) for _, column in grid_of(source, rows).items()]
        lines.pop()
        if rows and ((rows[-1] and rows[-1][-1]) or "").endswith("\n") and text.count('"') % 2:
            raise source.error("a quote is left open.", lines[-1])
    if " " in text or '"' in text or ("\t" in text and separator != "\t"):
        columns = [pc.if_else(pc.equal(each, ""), None, each) for each in map(pc.ascii_trim_whitespace, columns)]
    grid = pd.DataFrame(dict(enumerate(map(pd.arrays.ArrowExtensionArray, columns))), copy=False)
    return grid.set_axis(lines or range(1, len(grid) + 1))


def _regular_columns(text: str, separator: str | None) -> list[pa.Array] | None:
    """The columns of a text whose rows have one length and tidy quotes, which PyArrow reads many times as fast."""
    if separator is None or ('"' in text and (text.count('"') % 2 or ' "' in text)):
        return None
    names = list(map(str, range(text[: text.find("\n")].count(separator) + 1)))
    types = dict.fromkeys(names, pa.string())
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(text.encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values='"' in text, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
        ).columns
    except ValueError:
        return None


def _reader(text: str, separator: str | None) -> Any:
    csv.field_size_limit(MAX_FILE_BYTES)  # a polygon in WKT can be long
    lines = io.StringIO(text if separator else text.replace("\t", " "))
    return csv.reader(lines, delimiter=separator or " ", skipinitialspace=True)


def _sample_rows(text: str, separator: str | None) -> list[list[str]]:
    rows = []
    for row in _reader(text, separator):
        cells = [cell.strip() for cell in row if separator or cell]
        if any(cells):
            rows.append(cells)
        if len(rows) == _SAMPLE_ROWS:
            break
    return rows or [[""]]


def _separator(text: str) -> str | None:
    """Of those in most rows, the one that gives known headings, or rows as wide as the first, or the most values."""
    lines = [line for line in text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS] if line.strip()] or [""]
    spaced = sum(len(line.split()) > 1 and all(map(is_number, line.split())) and ", " not in line for line in lines)
    if spaced > len(lines) / 2 and not any(re.search(r"\t\t|^\t", line) for line in lines):
        return None
    words = lines[0].split()
    if not re.search("[\t;|,]", lines[0]) and has_known_headings(words) and len(words) == len(lines[-1].split()):
        return None
    text = re.sub(r"SRID=[0-9]+;", "", text)  # the semicolon of EWKT
    splits = {separator: _sample_rows(text, separator) for separator in "\t;|,"}
    splits = {key: rows for key, rows in splits.items() if sum(len(row) > 1 for row in rows) >= len(rows) / 2}
    headed = [key for key, rows in splits.items() if any(map(has_known_headings, rows[:30]))]
    even = [key for key, rows in splits.items() if len(rows[0]) == len(rows[-1]) > 1]
    values = {key: sum(is_value(cell) for row in splits[key] for cell in row[:50]) for key in headed or even or splits}
    return max(values, key=values.__getitem__, default=None)


def _without_remarks(source: Source, text: str, separator: str | None, sample: list[list[str]]) -> str:
    """A line that opens with # or % is a remark, unless it is the header or has the shape of a row."""
    width = Counter(map(len, sample)).most_common(1)[0][0]
    are_numbers = list(map(is_number, [row for row in sample if len(row) == width][-1]))
    first_data = re.search(r"(?m)^[ \t]*[^\s#%]", text)

    @cache
    def names() -> set[str]:
        unmarked = re.sub(r"(?m)^[ \t]*[#%][^\s,;|]*", "", text)
        return set(map(str.strip, re.split(f'[\n\t"{re.escape(separator or " ")}]', unmarked)))

    def replacement(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        row, unmarked = _sample_rows(match[1], separator)[0], match[1].lstrip("#% ")
        if first_data and match.end() + 1 == first_data.start() and not has_known_headings(sample[0]):
            header = _sample_rows(unmarked, separator)[0]
            is_above_numbers = separator and not any(map(is_number, header)) and any(map(is_number, sample[0]))
            if len(header) == width > 1 and (has_known_headings(header) or is_above_numbers):
                return unmarked if header[0] else match[0]
        is_row = len(row) == width > 1 and re.match(r"[#%][^#% ]", row[0])
        if not is_row or not all(map(is_number, compress(row[1:], are_numbers[1:]))):
            return ""
        choice = source.option("remarks")
        if choice is not None:
            return match[0] if choice == "no" else ""
        if not first_data or row[0] in names() or row[0] in (source.sites or ()):
            return match[0]
        if row[0][1:] in names() or source.sites is not None:
            skipped.append(row[0])
            return ""
        choices = {"a remark": {"remarks": "yes"}, f"a vertex {row[0][:40]}": {"remarks": "no"}}
        raise source.ask("this row starts like a remark.", choices, text.count("\n", 0, match.end()) + 1)

    skipped: list[str] = []
    text_without = _QUOTED_OR_REMARK.sub(replacement, text)
    if skipped:
        source.notes.append(f"rows that are commented out are skipped: {len(skipped):,}, such as that of {skipped[0]}")
    return text_without
