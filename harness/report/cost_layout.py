"""The table of costs in its usual wide layout: a row for each graph and limit, and some columns for each algorithm."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis.comparison import Comparison
from harness.analysis.cost_table import cost_table, printed_decimals
from harness.analysis.measurements import Measurements
from harness.report.table_formats import Entry, ReportTable, latex_text, number, tabular
from harness.report.tables import worse_marks
from instances.phrases import counted, first_few

_HEADINGS = {"best": "best", "mean": "mean", "sd": "sd", "at_reference": "hit", "seconds_to_best": "time"}
_LIMIT_HEADINGS = {"diameter": "D", "hops": "H", "diameter or hops": "D or H"}
_ROOTS_SHOWN = 3
_DIGITS = 5  # that a cost has at least
_ROWS_ON_A_PAGE, _LETTERS_ACROSS_A_PAGE = 45, 114  # in \footnotesize, with a letter and a half between two columns
_FLOAT = r"""\begin{table*}[tp]
\caption{CAPTION}\smallskip
\centering\footnotesize\setlength{\tabcolsep}{3.5pt}
\sbox0{%
TABULAR}%
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\usebox0
\end{table*}
"""


def wide_costs(measurements: Measurements, comparison: Comparison, *, gaps: bool = False) -> ReportTable:
    """The table of costs of a comparison under limits, with the published costs of its problems, and perhaps `gaps`."""
    data = cost_table(measurements, comparison.runs.index.to_numpy())
    data = data.merge(data.loc[~data["published"], ["instance", "diameter"]].drop_duplicates())
    columns = {(name, False): list(_HEADINGS) for name in comparison.ranking["algorithm"]}
    for name, own in data[data["published"]].groupby("algorithm"):
        columns[name, True] = [key for key in _HEADINGS if own[key].notna().any()]
    if gaps:
        columns = {name: _with_gaps(keys) for name, keys in columns.items()}
    objective = measurements.study.objective(data["instance"].unique())
    has_roots = objective != "diameter"
    cases = comparison.cases.groupby([comparison.runs["instance"], comparison.runs["bound"]]).first()
    rows = [
        _row(problem, columns, comparison, cases[key], has_roots)
        for key, problem in data.groupby(["instance", "diameter"], sort=False)
    ]
    of_problem = ["instance", *(["root"] if has_roots else []), _LIMIT_HEADINGS[objective], "reference"]
    header = [*of_problem, *(_HEADINGS.get(key, "gap") for keys in columns.values() for key in keys)]
    groups = [(name + " (as published)" * published, len(keys)) for (name, published), keys in columns.items()]
    return ReportTable(
        "costs",
        _caption(comparison, objective, data, rows)
        + (" Gap: the cost before it over the reference, in percent." if gaps else ""),
        header,
        rows,
        measurements.study.with_hops(data),
        len(of_problem) - 2,
        (("", len(of_problem)), *groups),
    )


def _with_gaps(keys: list[str]) -> list[str]:
    """The keys of some columns, with that of its gap after each cost."""
    return [each for key in keys for each in ([key, f"{key}_gap"] if key in ("best", "mean") else [key])]


def _row(
    problem: pd.DataFrame,
    columns: dict[tuple[str, bool], list[str]],
    comparison: Comparison,
    case: str,
    has_roots: bool,
) -> list[Entry]:
    first, ours = problem.iloc[0], problem[~problem["published"]].set_index("algorithm")
    form = _cost_form(problem[["reference", "best", "mean"]].to_numpy(float))
    # A mean that leaves out runs without a tree cannot be the best.
    means = ours["mean"][ours["with_tree"] == ours["runs"]]
    least = {"best": ours["best"].min(), "mean": means.min()}
    marks = worse_marks(comparison, case, means.index[means == means.min()])
    is_optimum = first["reference_kind"] in ("proven", "certified")
    doubt = "?" if pd.notna(first["reference"]) and not is_optimum else ""
    entries = [
        Entry(first["instance"]),
        Entry(str(first["diameter"])),
        Entry(number(first["reference"], form) + doubt, mark=doubt),
    ]
    if has_roots:
        entries.insert(1, Entry("–" if pd.isna(first["root"]) else first_few(first["root"].split(","), _ROOTS_SHOWN)))
    by_column = {(each.algorithm, each.published): each for each in problem.itertuples()}
    for (name, published), keys in columns.items():
        cell = by_column.get((name, published))
        if cell is None:
            entries += [Entry("–")] * len(keys)
        elif published:
            entries += [_published_entry(cell, key) for key in keys]
        else:
            own = _run_entries(cell, form, least, marks.get(name, ""))
            entries += [own[key] if key in own else _gap_entry(cell, key) for key in keys]
    return entries


def _cost_form(costs: np.ndarray) -> str:
    """The format of all costs in a row."""
    costs = np.unique(costs[np.isfinite(costs)])
    largest = costs.max(initial=0)
    if largest >= 1e12 or 0 < largest < 1e-3:
        return f".{_DIGITS + 1}e"
    return f".{max(_DIGITS - 1 - math.floor(math.log10(largest or 1)), 3 if largest < 100 else 1)}f"


def _run_entries(cell: Any, form: str, least: dict[str, float], mark: str) -> dict[str, Entry]:
    def is_least(key: str) -> bool:
        return bool(getattr(cell, key) <= least[key] * (1 + 1e-12))

    partly = f" ({cell.with_tree}/{cell.runs})" if cell.with_tree < cell.runs else ""
    entries = [
        Entry(number(cell.best, form), is_least("best")),
        Entry(number(cell.mean, form) + partly + mark, is_least("mean") and not partly, mark),
        Entry(number(cell.sd, form)),
        Entry(number(_share_shown(cell.at_reference), ".0%")),
        Entry("<0.01" if cell.seconds_to_best < 0.005 else number(cell.seconds_to_best, ".2f")),
    ]
    return dict(zip(_HEADINGS, entries, strict=True))


def _gap_entry(cell: Any, key: str) -> Entry:
    """Only a cost at the reference has the gap 0. A published one may be just below, since its digits are cut."""
    gap = getattr(cell, key)
    return Entry("<0.01" if 0 < gap < 0.005 else number(round(gap, 2), ".2f"))


def _share_shown(share: float) -> float:
    """Only none is 0%, and only all is 100%."""
    return min(max(share, 0.01), 0.99) if 0 < share < 1 else share


def _published_entry(cell: Any, key: str) -> Entry:
    if key not in _HEADINGS:
        return _gap_entry(cell, key)
    value = getattr(cell, key)
    flag = " !" if cell.below_bound and key == ("best" if pd.notna(cell.best) else "mean") else ""
    return Entry("–" if pd.isna(value) else format(value, f".{min(printed_decimals(value), 6)}f") + flag, mark=flag)


def _caption(comparison: Comparison, objective: str, data: pd.DataFrame, rows: list[list[Entry]]) -> str:
    counts = sorted(map(int, data["runs"][~data["published"]].unique()))
    runs = f"{counts[0]} to {counts[-1]} runs" if len(counts) > 1 else counted(counts[0], "run")
    cells = " ".join(entry.text for row in rows for entry in row[1:])
    legends = {
        "?": "?: the best known cost, not a proven optimum.",
        "*": "*: significantly worse than the best mean (Mann-Whitney or sign test; Holm, 5%).",
        "†": "†: worse, and both are deterministic.",
        "/": "(k/n): only k of n runs found a tree.",
        "!": "!: below a proven lower bound.",
    }
    within = {"diameter": "diameter D", "hops": "H hops of the root"}.get(objective, "diameter D or H hops of the root")
    return " ".join(
        [
            f"Costs within {within}, over {runs} of {comparison.plain_budget}. Bold: the least of our "
            "runs. Hit: the share of runs at the reference. Time: the mean seconds until a run's best tree.",
            *(legend for mark, legend in legends.items() if mark in cells),
        ]
    )


def latex_pages(table: ReportTable) -> str:
    """A wide table as whole floats that each fit a page. It is cut between algorithms, and between rows."""
    parts = [
        replace(part, rows=part.rows[start : start + rows])
        for rows in [math.ceil(len(table.rows) / math.ceil(len(table.rows) / _ROWS_ON_A_PAGE))]
        for part in _column_blocks(table)
        for start in range(0, len(table.rows), rows)
    ]
    captions = [latex_text(table.caption) + r"\label{tab:costs}", *[r"Table~\ref{tab:costs}, continued."] * len(parts)]
    before, between, after = _FLOAT.replace("TABULAR", "CAPTION").split("CAPTION")
    floats = [
        before + caption + between + tabular(part).rstrip() + after
        for caption, part in zip(captions, parts, strict=False)
    ]
    # LaTeX holds back only so many floats.
    pages = ["".join(floats[first : first + 12]) for first in range(0, len(floats), 12)]
    return (
        "% Whole floats: \\input this outside any table. It needs booktabs, and graphicx to shrink a wide one.\n"
        + "\\clearpage\n".join(pages)
    )


def _column_blocks(table: ReportTable) -> Iterator[ReportTable]:
    """Each has the first group of columns, and about as many of the others as the next block."""
    lines = [table.header, *([entry.text for entry in row] for row in table.rows)]
    letters = [1.5 + max(map(len, column)) for column in zip(*lines, strict=True)]
    starts = [0, *accumulate(columns for _, columns in table.groups)]
    widths = [max(sum(letters[starts[k] : starts[k + 1]]), len(name)) for k, (name, _) in enumerate(table.groups)]
    for count in range(1, len(widths)):
        blocks = [[0, *block.tolist()] for block in np.array_split(np.arange(1, len(widths)), count)]
        if all(sum(widths[group] for group in block) <= _LETTERS_ACROSS_A_PAGE for block in blocks):
            break
    for block in blocks:
        places = [place for group in block for place in range(starts[group], starts[group + 1])]
        yield replace(
            table,
            header=[table.header[place] for place in places],
            rows=[[row[place] for place in places] for row in table.rows],
            groups=tuple(table.groups[group] for group in block),
        )
