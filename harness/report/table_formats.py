"""A table, and its forms as Markdown and LaTeX. No cell is ever read as markup."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from harness.terminal import printable

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\texttt{\char18}",
    "†": r"$\dagger$",
    "…": r"\ldots{}",
    "≤": r"$\leq$",
    "∞": r"$\infty$",
    "≈": r"$\approx$",
    "×": r"$\times$",
    "–": "--",
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # after \\ they would be its options
}
# What pdfLaTeX sets without any package. Other characters are spelled as their code points.
_PLAIN_LATEX = re.compile("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĀ-ăĆ-ďĒ-ėĚ-ģŁ-ňŌ-ťŨ-űŹ-ž]")


class Entry(NamedTuple):
    """A cell of a table. The best of its row or column is set in bold."""

    text: str
    best: bool = False
    mark: str = ""  # the end of the text, which LaTeX sets outside the column so that the digits line up


@dataclass(frozen=True)
class ReportTable:
    """A table of the report, as text and as data."""

    name: str
    caption: str
    header: list[str]
    rows: list[list[Entry]]
    data: pd.DataFrame  # unrounded, for CSV
    text_columns: int = 1
    groups: tuple[tuple[str, int], ...] = ()  # a row above the header: each heading with the columns that it spans

    @property
    def full_header(self) -> list[str]:
        """The header in one row."""
        above = [name for name, columns in self.groups for _ in range(columns)] or [""] * len(self.header)
        return [f"{name} {heading}".strip() for name, heading in zip(above, self.header, strict=True)]


def number(value: Any, form: str = ".4f") -> str:
    """A number as a table shows it, with a dash for none."""
    return "–" if pd.isna(value) else "∞" if value == math.inf else format(value + 0, form)


def markdown(table: ReportTable) -> str:
    """A table as Markdown."""

    def cell(entry: Entry) -> str:
        text = re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", printable(entry.text))
        return f"**{text}**" if entry.best else text

    rule = [":--" if place < table.text_columns else "--:" for place in range(len(table.header))]
    lines = [[cell(Entry(heading)) for heading in table.full_header], rule, *([*map(cell, row)] for row in table.rows)]
    return f"{cell(Entry(table.caption))}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def latex(table: ReportTable) -> str:
    """A `tabular` for booktabs, with the caption as a comment, to `\\input` into a table of the paper's own."""
    return f"% {latex_text(table.caption)}\n{tabular(table)}"


def tabular(table: ReportTable) -> str:
    """The rows of a table as a `tabular` for booktabs."""

    def line(entries: list[Entry]) -> str:
        return " & ".join(map(_latex_cell, entries)) + " \\\\\n"

    alignment = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    return (
        f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{_group_headings(table)}"
        f"{line([Entry(heading) for heading in table.header])}\\midrule\n{''.join(map(line, table.rows))}"
        "\\bottomrule\n\\end{tabular}\n"
    )


def _latex_cell(entry: Entry) -> str:
    text = latex_text(entry.text.removesuffix(entry.mark))
    mark = f"\\rlap{{{latex_text(entry.mark.strip())}}}" if entry.mark else ""
    return f"\\textbf{{{text}}}{mark}" if entry.best else text + mark


def _group_headings(table: ReportTable) -> str:
    cells, rules, last = [], "", 0
    for name, columns in table.groups:
        cells.append(f"\\multicolumn{{{columns}}}{{c}}{{{latex_text(name)}}}")
        if name:
            rules += f"\\cmidrule(lr){{{last + 1}-{last + columns}}}"
        last += columns
    return f"{' & '.join(cells)} \\\\\n{rules}\n" if cells else ""


def latex_text(text: str) -> str:
    """A text as LaTeX that sets it as it is."""
    characters = (
        _LATEX.get(each) or (each if _PLAIN_LATEX.match(each) else f"U+{ord(each):04X}")
        for each in printable(text).replace("--", "-\0-")
    )
    return "".join(characters).replace("U+0000", "{}")
