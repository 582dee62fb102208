"""The figures of the report's instances, drawn on all cores."""

import gc
import multiprocessing
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from algorithms.front import Point
from harness.pool.cluster.cpus import usable_cpus
from harness.report import front_figures, indicator_figures
from harness.report.drawing import front_with_trees, spread_over
from harness.report.instance_runs import InstanceRuns
from harness.report.rendering import rendered
from harness.report.style import nothing_to_show, shown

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
    """What the report shows of one instance under one budget."""

    cell: InstanceRuns
    trees: dict[str, pd.DataFrame]  # the rows of `fronts` of each median run, by run


def trees_figure(cell: InstanceRuns, algorithm: str, rows: pd.DataFrame | None) -> Figure:
    """A figure of one run's front with some of its trees, from its rows of `fronts`."""
    if rows is None or rows.empty:
        return nothing_to_show("This run has no tree.")
    front = [Point(*point) for point in rows[list(Point._fields)].itertuples(index=False)]
    graph = cell.measurements.study.graph(cell.instance)
    return front_with_trees(graph, front, spread_over(front, 4), f"{cell.title}: {shown(algorithm)}")


_forked_sections: Sequence[Section] = ()


def _render_section(number: int) -> dict[str, dict[str, bytes]]:
    cell, trees = _forked_sections[number]
    leader = cell.known(None)
    medians = np.array([cell.median_run(name) for name in cell.members])
    left_out = "" if cell.measurements.steps(medians)["members"].notna().any() else "population"
    files = {kind: rendered(draw(cell)) for kind, draw in FIGURES.items() if kind != left_out}
    return files | {"trees": rendered(trees_figure(cell, leader, trees.get(cell.median_run_id(leader))))}


def _collect_seldom() -> None:
    """A figure is thousands of small objects, and each full collection would go through the whole study as well."""
    gc.freeze()
    gc.set_threshold(100_000)


@contextmanager
def rendering(sections: Sequence[Section]) -> Iterator[Iterator[dict[str, dict[str, bytes]]]]:
    """A context that begins at once to draw the sections. Yields each one's files, by kind of figure and suffix."""
    global _forked_sections
    _forked_sections, numbers = sections, range(len(sections))
    try:
        if len(numbers) < 4 or sys.platform != "linux":
            yield map(_render_section, numbers)
            return
        # This loads the traces and the font, which the forks then share.
        rendered(front_figures.generations(sections[0].cell))
        # Forked, because the measurements are large, and a spawned process would run the caller's script again.
        pool = ProcessPoolExecutor(min(usable_cpus(), 8), multiprocessing.get_context("fork"), _collect_seldom)
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                files = pool.map(_render_section, numbers)
            yield files
        finally:
            pool.shutdown(cancel_futures=True)
    finally:
        _forked_sections = ()
