"""Figures of how runs progress, by seconds, evaluations or generations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.analysis.attainment import attainment_surface
from harness.analysis.comparison import Comparison
from harness.analysis.indicators import INDICATORS, NO_GAP, comparable_gap
from harness.analysis.measurements import Measurements
from harness.analysis.targets import USUAL_TARGETS, times_to_targets
from harness.report.figures.canvas import Canvas
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.of_indicators import axis_title
from harness.report.figures.scales import logarithmic_x, logarithmic_y
from harness.report.figures.style import series_styles, shown
from instances import InputError

_NO_HISTORY = "These runs have no history."
_MOST_STEPS = 400  # of a distribution's line


def convergence(canvas: Canvas, cell: InstanceRuns, along: str = "seconds", log: bool | None = None) -> Figure:
    """A figure of each algorithm's indicator as its runs go on, with median and quartiles.

    With `log`, the default for the gap, the y axis is logarithmic. It is linear next to 0, so that 0 shows.
    """
    indicator = cell.comparison.indicator
    if log and INDICATORS[indicator].higher_is_better:
        raise InputError(f"a logarithmic axis needs an indicator that falls to 0, such as gap; got {indicator}")
    if cell.runs[indicator].isna().all():
        return canvas.nothing_to_show(NO_GAP)
    names = ["gap", "reached"] if indicator == "gap" else [indicator]
    values = cell.measurements.over_time(names, along, None, cell.runs.index.to_numpy())
    if values.empty:
        return canvas.nothing_to_show(_NO_HISTORY)
    if indicator == "gap":
        values["gap"] = comparable_gap(values)
    table = values.pivot(index="run_id", columns=along, values=indicator)
    axes = canvas.axes(cell.title, along, axis_title(cell.comparison), list(cell.members))
    entries, drawn = [], [np.empty(0)]
    for name, members in cell.members.items():
        own = table.reindex(cell.runs["run_id"][members]).dropna(how="all")
        if own.empty:
            continue
        own = own.iloc[:, : np.searchsorted(own.columns, _spent(cell.measurements, members, along)) + 1]
        low, middle, high = (
            np.nan_to_num(attainment_surface(own.to_numpy(), share), posinf=np.nan) for share in (25, 50, 75)
        )
        moments, style = own.columns.to_numpy(), cell.styles[name]
        axes.fill_between(moments, low, high, color=style["color"], alpha=0.15, linewidth=0)
        entries.append(
            (axes.plot(moments, middle, fillstyle="none", markevery=1 + len(moments) // 8, **style)[0], name)
        )
        drawn.append(middle)
    logarithmic_x(axes, 0.8 * table.columns.min(), 1.25 * table.columns.max())
    if (log is None and indicator == "gap") or log:
        logarithmic_y(axes, np.concatenate(drawn))
    return canvas.finish(axes, entries)


def time_to_target(canvas: Canvas, cell: InstanceRuns, target: float = 1.0, along: str = "seconds") -> Figure:
    """A figure of the share of each algorithm's runs that have come within `target` percent of the reference."""
    times = times_to_targets(cell.measurements, [target], along, cell.runs.index.to_numpy())
    if cell.runs["gap"].isna().all():
        return canvas.nothing_to_show(NO_GAP)
    title = f"{cell.title}: {f'within {target:g}%' if target else 'at the reference'}"
    return _distributions(
        canvas, cell.measurements, times.assign(weight=1.0), list(cell.members), along, title, "share of runs"
    )


def runtime_profile(
    canvas: Canvas,
    measurements: Measurements,
    comparison: Comparison,
    targets: Sequence[float] = USUAL_TARGETS,
    along: str = "seconds",
) -> Figure:
    """A figure of the share of all pairs of run and target that is reached, with the same weight for each instance."""
    runs = comparison.scores[comparison.scores["case"].isin(comparison.complete_cases.index)]
    seeds = runs.groupby(["case", "algorithm"])["case"].transform("size")
    if comparison.runs["gap"].isna().all():
        return canvas.nothing_to_show(NO_GAP)
    graphs = comparison.complete_cases
    weights = 1 / (seeds * runs["case"].map(graphs.groupby(graphs).transform("size")).astype(float))
    times = times_to_targets(measurements, targets, along, runs.index.to_numpy())
    count = len(comparison.blocks)
    where = shown(comparison.blocks.index[0], 40) if count == 1 else f"{count} instances"
    names = comparison.ranking["algorithm"].tolist()
    return _distributions(
        canvas,
        measurements,
        times.join(weights.rename("weight")),
        names,
        along,
        f"{where}, {comparison.budget}",
        "share of targets",
    )


def _distributions(
    canvas: Canvas, measurements: Measurements, times: pd.DataFrame, names: list[str], along: str, title: str, y: str
) -> Figure:
    """The empirical distribution of each algorithm's times. A line ends where that algorithm's longest run did."""
    if times.empty:
        return canvas.nothing_to_show(_NO_HISTORY)
    axes, entries, styles = canvas.axes(title, along, y, names), [], series_styles(measurements.algorithms)
    least = 1e-4 if along == "seconds" else 1
    end = max(_spent(measurements, times.index.to_numpy(), along), least)
    start = max(min(times[along].min(), end / 100), least) / 1.5
    for name in (name for name in names if (times["algorithm"] == name).any()):
        own = times[times["algorithm"] == name].sort_values(along)
        moments = own[along].to_numpy()
        steps = np.unique(
            np.maximum([start, *moments[moments < np.inf], _spent(measurements, own.index.to_numpy(), along)], start)
        )
        steps = steps if len(steps) <= _MOST_STEPS else np.geomspace(steps[0], steps[-1], _MOST_STEPS)
        shares = np.append(0, own["weight"].cumsum() / own["weight"].sum())[np.searchsorted(moments, steps, "right")]
        marks = [*range(0, len(steps) - 1, 1 + len(steps) // 6), len(steps) - 1]
        entries.append(
            (axes.step(steps, shares, where="post", fillstyle="none", markevery=marks, **styles[name])[0], name)
        )
    logarithmic_x(axes, start, 1.25 * end)
    axes.set_ylim(-0.04, 1.04)
    return canvas.finish(axes, entries)


def _spent(measurements: Measurements, members: np.ndarray, along: str) -> float:
    """The most that any of these runs used."""
    used = measurements.runs["wall_seconds" if along == "seconds" else along].iloc[members]
    return float(used.fillna(0).max())
