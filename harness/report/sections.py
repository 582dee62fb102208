"""The figures of the report's instances, drawn on all cores."""

import io
import multiprocessing
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.cluster.cpus import usable_cpus
from harness.report import front_figures, indicator_figures
from harness.report.cell import Cell
from harness.report.drawing import front_with_trees, spread_over
from harness.report.style import house_style, nothing_to_show, shown
from harness.runs.outcome import Point

FIGURES: dict[str, Callable[..., Figure]] = {
    "fronts": front_figures.fronts,
    "gap": front_figures.gap_by_diameter,
    "attainment": front_figures.attainment,
    "attainment-difference": front_figures.attainment_differences,
    "time": indicator_figures.quality_over_time,
    "boxes": indicator_figures.box_plots,
    "generations": front_figures.generations,
    "population": front_figures.population,
}


class Section(NamedTuple):
    cell: Cell
    trees: dict[str, pd.DataFrame]  # the rows of `fronts` of each median run, by run


def trees_figure(cell: Cell, algorithm: str, rows: pd.DataFrame | None) -> Figure:
    if rows is None or rows.empty:
        return nothing_to_show("This run has no tree.")
    front = [Point(*point) for point in rows[list(Point._fields)].itertuples(index=False)]
    graph = cell.measurements.study.graph(cell.instance)
    return front_with_trees(graph, front, spread_over(front, 4), f"{cell.title}: {shown(algorithm)}")


@house_style()
def rendered(figure: Figure) -> dict[str, bytes]:
    """By suffix. Without dates, so that the same study gives the same files."""
    files = {}
    for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
        figure.savefig(file := io.BytesIO(), format=suffix, metadata={date: None})
        files[suffix] = file.getvalue()
    return files


_forked_sections: Sequence[Section] = ()


def _render_section(number: int) -> dict[str, dict[str, bytes]]:
    cell, trees = _forked_sections[number]
    leader = cell.known(None)
    medians = np.array([cell.median_run(name) for name in cell.members])
    left_out = "" if cell.measurements.steps(medians)["members"].notna().any() else "population"
    files = {kind: rendered(draw(cell)) for kind, draw in FIGURES.items() if kind != left_out}
    return files | {"trees": rendered(trees_figure(cell, leader, trees.get(cell.median_run_id(leader))))}


def render_sections(sections: Sequence[Section]) -> Iterator[dict[str, dict[str, bytes]]]:
    """For each section its files, by kind of figure and suffix."""
    global _forked_sections
    _forked_sections, numbers = sections, list(range(len(sections)))
    try:
        yield from map(_render_section, numbers[:1])  # fills the caches that the forks then share
        if len(numbers) < 4 or sys.platform != "linux":
            yield from map(_render_section, numbers[1:])
            return
        # Forked, because the measurements are large, and a spawned process would run the caller's script again.
        pool = ProcessPoolExecutor(min(usable_cpus(), 8), multiprocessing.get_context("fork"))
        with pool, warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            yield from pool.map(_render_section, numbers[1:])
    finally:
        _forked_sections = ()
