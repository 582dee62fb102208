"""Figures of an indicator's final values: on one instance, and across instances."""

import json
from collections import defaultdict
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison
from harness.analysis.indicators import INDICATORS
from harness.analysis.measurements import Measurements
from harness.ordering import natural_order
from harness.report.figures.canvas import Canvas
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.of_exact_methods import time_profiles
from harness.report.figures.style import literal, series_styles, shown
from harness.runs.variant_maker import label_with
from instances import InputError
from instances.parameters import require_choice
from instances.phrases import counted

_NO_BLOCKS = "This needs two algorithms with runs on the same instances."
_MOST_VALUE_TICKS = 6
_LOGARITHMIC_RANGE = 20  # the ratio of a parameter's values from which its axis is logarithmic


def axis_title(comparison: Comparison) -> str:
    """The name of a comparison's indicator on an axis."""
    return (
        "cost gap, %"
        if comparison.indicator == "gap"
        else INDICATORS[comparison.indicator].title.replace("share of ", "")
    )


def box_plots(canvas: Canvas, cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's indicator over its runs."""
    samples, labels, counts = [], [], set(map(len, cell.members.values()))
    for name, members in reversed(cell.members.items()):
        values = cell.runs[cell.comparison.indicator].loc[members].to_numpy()
        samples.append(values[np.isfinite(values)])
        label, lost = shown(name, 30), len(values) - len(samples[-1])
        if lost or len(counts) > 1:
            label += "\n" + counted(len(values), "run")
        labels.append(f"{label}, {lost} without a tree" if lost else label)
    better = "higher" if cell.comparison.sign > 0 else "lower"
    rows = [max(label.split("\n"), key=len) for label in labels]
    title = f"{cell.title}, {max(counts)} runs" if len(counts) == 1 and max(counts) > 1 else cell.title
    axes = canvas.axes(title, f"{axis_title(cell.comparison)} ({better} is better)", "", rows=rows)
    horizontal: dict[str, Any] = (
        {"orientation": "horizontal"} if matplotlib.__version_info__ >= (3, 10) else {"vert": False}
    )
    axes.boxplot(samples, widths=0.55, medianprops={"color": "black", "linewidth": 2}, **horizontal)
    axes.set_yticks(range(1, len(labels) + 1), list(map(literal, labels)), parse_math=False)
    axes.locator_params(axis="x", nbins=4)
    return canvas.finish(axes)


def critical_difference(canvas: Canvas, measurements: Measurements, comparison: Comparison) -> Figure:
    """A diagram of mean ranks. A bar joins algorithms that Wilcoxon's test with Holm's correction does not separate."""
    if comparison.pairs.empty:
        return canvas.nothing_to_show(_NO_BLOCKS)
    ranking = comparison.ranking.dropna(subset="mean_rank")
    names, ranks, count = ranking["algorithm"].tolist(), ranking["mean_rank"].tolist(), len(ranking)
    bars = _bars(comparison, names)
    rows = [f"{shown(name, 30)} ({rank:.2f})" for name, rank in zip(names, ranks, strict=True)]
    title = f"{len(comparison.blocks)} instances, {comparison.budget}"
    axes = canvas.axes(title, "mean rank", "", rows=rows)
    foot = count - 0.4
    for place, rank in enumerate(ranks):
        axes.plot([0, rank, rank], [place, place, foot + 0.4 * len(bars)], color="0.45", linewidth=0.7)
    axes.plot(ranks, range(count), "o", color="black")
    for level, (first, last) in enumerate(bars):
        axes.plot(
            [ranks[first], ranks[last]], [foot + 0.4 * level] * 2, color="black", linewidth=3, solid_capstyle="round"
        )
    axes.set(xlim=(0.9, count + 0.1), ylim=(foot + 0.4 * len(bars), -0.5), xticks=range(1, count + 1, 1 + count // 12))
    axes.set_yticks(range(count), list(map(literal, rows)), parse_math=False)
    axes.spines["left"].set_visible(False)
    return canvas.finish(axes)


def _bars(comparison: Comparison, names: list[str]) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of the ranking in which no pair is separated."""
    separated = {(pair.first, pair.second) for pair in comparison.pairs.dropna(subset="better").itertuples()}
    bars: list[tuple[int, int]] = []
    for first in range(len(names)):
        last = first
        while last + 1 < len(names) and not any(
            (names[k], names[last + 1]) in separated for k in range(first, last + 1)
        ):
            last += 1
        if last > first and not (bars and bars[-1][1] >= last):
            bars.append((first, last))
    return bars


def performance_profiles(
    canvas: Canvas, measurements: Measurements, comparison: Comparison, measure: str | None = None
) -> Figure:
    """Performance profiles of the indicator, or with the `measure` seconds of the time to a proof.

    Those of an indicator have differences in place of Dolan and Moré's ratios, since most indicators are 0 at best.
    """
    if measure is not None:
        require_choice("measure", measure, "seconds")
        return time_profiles(canvas, measurements, comparison)
    if comparison.pairs.empty:
        return canvas.nothing_to_show(_NO_BLOCKS)
    medians, styles = comparison.pooled(comparison.medians), series_styles(measurements.algorithms)
    behind = medians.rsub(medians.max(axis=1), axis=0).fillna(np.inf)
    end = 1.05 * behind.to_numpy()[np.isfinite(behind.to_numpy())].max(initial=0) or 1.0
    x = f"distance from the best median, in {axis_title(comparison)}"
    axes, entries = canvas.axes(f"Performance profiles, {comparison.budget}", x, "share of instances", list(behind)), []
    for name in comparison.ranking["algorithm"][comparison.ranking["algorithm"].isin(behind.columns)]:
        steps = np.unique([0, *behind[name][behind[name] < np.inf], end])
        shares = [(behind[name] <= step).mean() for step in steps]
        (line,) = axes.step(
            steps, shares, where="post", fillstyle="none", markevery=1 + len(steps) // 8, **styles[name]
        )
        entries.append((line, name))
    axes.set_ylim(-0.03, 1.03)
    axes.locator_params(axis="x", nbins=5)
    return canvas.finish(axes, entries)


def swept_parameters(measurements: Measurements, comparison: Comparison) -> dict[str, dict[str, dict[str, Any]]]:
    """For each parameter that has several values in one algorithm: by series, the value that each label has.

    A series is the variants of an algorithm that differ in that parameter alone.
    """
    runs = measurements.runs.loc[comparison.runs.index].drop_duplicates("algorithm")
    swept = defaultdict[str, dict[str, dict[str, Any]]](dict)
    for (name, version), same in runs.groupby(
        ["algorithm_name", runs["algorithm"].str.extract(r"(~\w+)$")[0].fillna("")]
    ):
        params = dict(zip(same["algorithm"], map(json.loads, same["params"]), strict=True))
        keys = dict.fromkeys(key for each in params.values() for key in each)
        varied = [key for key in keys if len({repr(each.get(key)) for each in params.values()}) > 1]
        for key in varied:
            for label, values in params.items():
                series = label_with(name, {other: values.get(other) for other in varied if other != key}) + version
                swept[key].setdefault(series, {})[label] = values.get(key)
    return swept


def by_parameter(
    canvas: Canvas, measurements: Measurements, comparison: Comparison, parameter: str | None = None
) -> Figure:
    """A figure of the indicator against a swept parameter: the mean over instances of the median and the quartiles."""
    swept = swept_parameters(measurements, comparison)
    parameter = (
        next(iter(swept)) if parameter is None and len(swept) == 1 else (parameter or "").removeprefix("algorithm.")
    )
    if parameter not in swept:
        raise InputError(
            f"parameter must be one that was swept: {', '.join(swept) or 'there is none'}; got {parameter!r}"
        )
    series = swept[parameter]
    comparison = comparison.of([label for values in series.values() for label in values])
    if comparison.blocks.empty:
        return canvas.nothing_to_show(_NO_BLOCKS)
    scores = comparison.scores.groupby(["case", "algorithm"])["score"]
    quartiles = (scores.quantile(0.25, interpolation="lower"), scores.quantile(0.75, interpolation="higher"))
    tables = [comparison.medians, *(each.unstack() for each in quartiles)]
    middle, low, high = (
        comparison.sign * comparison.pooled(each).mean(skipna=False).replace(-np.inf, np.nan) for each in tables
    )
    count = len(comparison.blocks)
    where = shown(comparison.blocks.index[0], 40) if count == 1 else f"{count} instances"
    axes = canvas.axes(f"{where}, {comparison.budget}", shown(parameter), axis_title(comparison), list(series))
    places, entries = lay_out_values(axes, [value for values in series.values() for value in values.values()]), []
    for name, style in series_styles(list(series)).items():
        labels = sorted(series[name], key=lambda label: places[repr(series[name][label])])
        x = [places[repr(series[name][label])] for label in labels]
        axes.fill_between(x, low[labels], high[labels], color=style["color"], alpha=0.15, linewidth=0)
        entries.append((axes.plot(x, middle[labels].to_numpy(), fillstyle="none", **style)[0], name))
    return canvas.finish(axes, entries)


def lay_out_values(axes: Any, values: list[Any]) -> dict[str, float]:
    """Lay out the x axis for a parameter, and return the place of each value by its `repr`."""
    if all(type(value) in (int, float) for value in values):
        if 0 < _LOGARITHMIC_RANGE * min(values) <= max(values):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.minorticks_off()
        if len(set(values)) <= _MOST_VALUE_TICKS:
            axes.set_xticks(sorted(set(values)))
        return {repr(value): value for value in values}
    texts = {repr(value): value if isinstance(value, str) else json.dumps(value) for value in values}
    order = sorted(texts, key=lambda key: natural_order(texts[key]))
    slanted = {"rotation": 30, "ha": "right"} if sum(map(len, texts.values())) > 30 else {}
    axes.set_xticks(range(len(order)), [literal(shown(texts[key], 14)) for key in order], parse_math=False, **slanted)
    return {key: place for place, key in enumerate(order)}
