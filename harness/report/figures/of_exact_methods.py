"""Figures of the time that exact methods take to solve their problems."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison
from harness.analysis.measurements import Measurements
from harness.analysis.solved import exact_measures
from harness.report.figures.canvas import Canvas
from harness.report.figures.scales import logarithmic_x
from harness.report.figures.style import series_styles
from instances.phrases import counted

_SHORTEST = 1e-3  # seconds; shorter times are noise


def cactus(canvas: Canvas, measurements: Measurements, comparison: Comparison) -> Figure:
    """A figure of the number of problems that each algorithm has solved within a time."""
    runs = _proof_times(measurements, comparison)
    if runs.empty:
        return canvas.nothing_to_show("No problem has runs of every algorithm.")
    title = f"{counted(runs['case'].nunique(), 'problem')}, {comparison.budget}"
    end = np.fmax(runs["seconds"].max(), _SHORTEST)
    start = min(runs["time"].min(), end / 10) / 1.5
    return _steps(canvas, measurements, runs, (start, end), title, "seconds", "problems solved")


def time_profiles(canvas: Canvas, measurements: Measurements, comparison: Comparison) -> Figure:
    """Performance profiles of the time to a proof. Of several runs, the median counts."""
    runs = _proof_times(measurements, comparison)
    times = runs.groupby(["case", "algorithm"])["time"].agg(lambda own: np.median(own.to_numpy())).reset_index()
    if not (times["time"] < np.inf).any():
        return canvas.nothing_to_show("No problem that every algorithm has run is solved.")
    ratios = (times["time"] / times.groupby("case")["time"].transform("min")).fillna(np.inf)
    times = times.assign(time=ratios, weight=1 / times["case"].nunique())
    span = 1.0, max(2 * ratios[ratios < np.inf].max(), 10.0)
    title = f"Performance profiles, {comparison.budget}"
    return _steps(canvas, measurements, times, span, title, "time to a proof, over the least", "share of problems")


def _proof_times(measurements: Measurements, comparison: Comparison) -> pd.DataFrame:
    """The runs on the problems that all algorithms have, with an infinite `time` if unsolved. Seeds share a weight."""
    runs = exact_measures(measurements, comparison.runs.index.to_numpy()).assign(case=comparison.cases)
    runs = runs[runs.groupby("case")["algorithm"].transform("nunique") == runs["algorithm"].nunique()]
    seeds = runs.groupby(["case", "algorithm"])["case"].transform("size")
    return runs.assign(time=runs["seconds"].clip(_SHORTEST).where(runs["solved"], np.inf), weight=1 / seeds)


def _steps(
    canvas: Canvas,
    measurements: Measurements,
    runs: pd.DataFrame,
    span: tuple[float, float],
    title: str,
    x: str,
    y: str,
) -> Figure:
    """For each algorithm, the weight of its runs up to each `time`."""
    names = sorted(runs["algorithm"].unique())
    axes, entries, styles = canvas.axes(title, x, y, names), [], series_styles(measurements.algorithms)
    for name in names:
        own = runs[runs["algorithm"] == name].sort_values("time")
        steps = np.unique([*span, *own["time"][own["time"] < np.inf]])
        heights = np.append(0, own["weight"].cumsum())[np.searchsorted(own["time"], steps, "right")]
        (line,) = axes.step(
            steps, heights, where="post", fillstyle="none", markevery=1 + len(steps) // 12, **styles[name]
        )
        entries.append((line, name))
    total = runs["weight"].sum() / len(names)
    logarithmic_x(axes, span[0], 1.25 * span[1])
    axes.set_ylim(-0.04 * total, 1.04 * total)
    axes.locator_params(axis="y", integer=total > 1.5)
    return canvas.finish(axes, entries)
