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

from harness.pool.cluster.cpus import usable_cpus
from harness.report.figures.canvas import PageCanvas
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.kinds import OF_ONE_INSTANCE
from harness.report.figures.saving import rendered

# The page shows the first two, and links to all.
_OF_FRONTS = ("gap", "time", "fronts", "attainment", "attainment-difference", "boxes", "generations")
_OF_ONE_TREE = ("time", "time-to-target", "boxes")


class Section(NamedTuple):
    """What the report shows of one problem under one budget."""

    cell: InstanceRuns
    trees: dict[str, pd.DataFrame]  # the rows of `fronts` of each median run, by run


def page_figure(draw: Callable[..., Figure], *arguments: object, **choices: object) -> dict[str, bytes]:
    """The files of a figure for the page, by suffix."""
    canvas = PageCanvas()
    with canvas.style():
        return rendered(draw(canvas, *arguments, **choices))


_forked_sections: Sequence[Section] = ()


def _render_section(number: int) -> dict[str, dict[str, bytes]]:
    cell, trees = _forked_sections[number]
    kinds = list(_OF_ONE_TREE if cell.comparison.limits else _OF_FRONTS)
    medians = np.array([cell.median_run(name) for name in cell.members])
    if not cell.comparison.limits and cell.measurements.steps(medians)["members"].notna().any():
        kinds.append("population")
    rows = trees.get(cell.median_run_id(cell.known(None)), pd.DataFrame(columns=["hops"]))
    files = {kind: page_figure(OF_ONE_INSTANCE[kind], cell) for kind in kinds}
    return files | {"trees": page_figure(OF_ONE_INSTANCE["trees"], cell, rows=rows)}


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
        page_figure(OF_ONE_INSTANCE["time"], sections[0].cell)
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
