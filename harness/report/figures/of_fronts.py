"""Figures of cost against diameter, for one instance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from algorithms.front import Point
from algorithms.milestones import MILESTONES
from harness.analysis.attainment import attainment_difference, attainment_surface
from harness.analysis.history import population_at
from harness.analysis.indicators import NO_GAP, gaps
from harness.report.figures.canvas import Canvas
from harness.report.figures.drawing import front_with_trees, spread_over
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.style import series_styles, shown
from instances import InputError
from instances.arrays import FloatArray

_SHADES = (0.25, 0.5, 0.75, 1.0)  # the opacity for a lead in up to that share of the runs


def reference_name(cell: InstanceRuns) -> str:
    """The legend's name for the reference front."""
    return f"optimum ({cell.reference.kind})" if cell.reference.is_optimal else cell.reference.kind


def _reference_line(axes: Axes, cell: InstanceRuns) -> tuple[Any, str]:
    marker = "_" if len(cell.reference.points) == 1 else ""
    (line,) = axes.step(
        *cell.reference.points.T, where="post", color="black", linewidth=0.8, marker=marker, markersize=14
    )
    return line, reference_name(cell)


def _finite(values: FloatArray) -> FloatArray:
    return np.where(np.isfinite(values), values, np.nan)


def _few_markers(count: int) -> int:
    return 1 + count // 25


def fronts(canvas: Canvas, cell: InstanceRuns) -> Figure:
    """A figure of the front of each algorithm's median run."""
    axes = canvas.axes(f"{cell.title}: median runs", cell.objective, "cost", [reference_name(cell), *cell.members])
    entries = [_reference_line(axes, cell)]
    for name in cell.members:
        style: dict[str, Any] = cell.styles[name] | {"linestyle": "", "fillstyle": "none"}
        entries.append((axes.plot(*cell.measurements.fronts[cell.median_run(name)].T, **style)[0], name))
    return canvas.finish(axes, entries)


def gap_by_diameter(canvas: Canvas, cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's gap at each diameter, with median and quartiles."""
    if cell.runs["gap"].isna().all():
        return canvas.nothing_to_show(NO_GAP)
    axes = canvas.axes(f"{cell.title}: median and quartiles", cell.objective, "cost gap, %", list(cell.members))
    entries, diameters = [], cell.reference.points[:, 0]
    for name in cell.members:
        each = gaps(cell.fronts(name), cell.reference)
        low, middle, high = (_finite(attainment_surface(each, percent)) for percent in (25, 50, 75))
        axes.fill_between(diameters, low, high, color=cell.styles[name]["color"], alpha=0.15, linewidth=0)
        style: dict[str, Any] = cell.styles[name] | {"fillstyle": "none", "markevery": _few_markers(len(diameters))}
        entries.append((axes.plot(diameters, middle, **style)[0], name))
    return canvas.finish(axes, entries)


def attainment(canvas: Canvas, cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's best, median and worst attainment surface."""
    axes = canvas.axes(
        f"{cell.title}: best, median and worst attainment",
        cell.objective,
        "cost",
        [reference_name(cell), *cell.members],
    )
    entries = [_reference_line(axes, cell)]
    for name in cell.members:
        costs, style = cell.fronts(name).costs_within(cell.diameters), cell.styles[name]
        best, middle, worst = (_finite(attainment_surface(costs, percent)) for percent in (0, 50, 100))
        axes.fill_between(cell.diameters, best, worst, step="post", color=style["color"], alpha=0.18, linewidth=0)
        (line,) = axes.step(
            cell.diameters, middle, where="post", fillstyle="none", markevery=_few_markers(len(middle)), **style
        )
        entries.append((line, name))
    return canvas.finish(axes, entries)


def attainment_differences(
    canvas: Canvas, cell: InstanceRuns, first: str | None = None, second: str | None = None
) -> Figure:
    """A figure of where one algorithm attains more than another, by default of the two best ranked."""
    names = cell.known(first, 0), cell.known(second, 1)
    costs = [cell.fronts(name).costs_within(cell.diameters) for name in names]
    cells = attainment_difference(*costs)
    if not len(cells):
        both = f"{shown(names[0], 20)} and {shown(names[1], 20)} attain the same points."
        return canvas.nothing_to_show("There is only one algorithm." if names[0] == names[1] else both)
    finite = np.concatenate(costs)[np.isfinite(np.concatenate(costs))]
    top = finite.max() + 0.05 * (np.ptp(finite) or 1)
    labels = [f"{shown(name, 30)} ahead" for name in names]
    axes = canvas.axes(
        f"{cell.title}: darker for a larger lead", cell.objective, "cost", [reference_name(cell), *labels]
    )
    entries, colours = [_reference_line(axes, cell)], series_styles(labels)
    for label, sign in zip(labels, (1, -1), strict=True):
        column, low, high, lead = cells[sign * cells[:, 3] > 0].T
        left, high = cell.diameters[column.astype(int)], np.minimum(high, top)
        corners = np.stack(
            [np.column_stack(pair) for pair in ((left, low), (left + 1, low), (left + 1, high), (left, high))], axis=1
        )
        steps, colour = (abs(lead) * len(_SHADES) - 1e-9).astype(int), colours[label]["color"]
        for step in np.unique(steps):  # one path for a shade is drawn far sooner than its rectangles
            shape = Path.make_compound_path_from_polys(corners[steps == step])
            shade = PathCollection([shape], facecolors=colour, alpha=_SHADES[step], linewidths=0)
            axes.add_collection(shade, autolim=False)
        axes.update_datalim(corners.reshape(-1, 2))
        entries.append((Patch(color=colour), label))
    axes.autoscale_view()
    axes.set_xlim(cell.diameters[0] - 0.5, cell.diameters[-1] + 1)
    return canvas.finish(axes, entries)


def generations(
    canvas: Canvas, cell: InstanceRuns, algorithm: str | None = None, at: Sequence[int] | None = None
) -> Figure:
    """A figure of the median run's front as it grew; by default of the algorithm with the most generations."""
    made = cell.measurements.runs["generations"]
    name = cell.known(algorithm) if algorithm else max(cell.members, key=lambda each: made.iloc[cell.median_run(each)])
    run = cell.median_run(name)
    chosen = at or _round_generations(np.geomspace(1, max(1, made.iloc[run]), 5))
    moments, snapshots, lag = cell.measurements.snapshots(np.array([run]), "generations", chosen)
    labels = [
        f"generation {moment:,.0f}, up to {late:,.0f} behind" if late else f"generation {moment:,.0f}"
        for moment, late in zip(moments, lag, strict=True)
    ]
    axes = canvas.axes(f"{cell.title}: {shown(name, 30)}", cell.objective, "cost", [reference_name(cell), *labels])
    entries = [_reference_line(axes, cell)]
    for place, (label, style) in enumerate(series_styles(labels).items()):
        entries.append((axes.plot(*snapshots[place].T, fillstyle="none", **style)[0], label))
    return canvas.finish(axes, entries)


def population(
    canvas: Canvas, cell: InstanceRuns, algorithm: str | None = None, at: Sequence[int] | None = None
) -> Figure:
    """A figure of the median run's population, as in the thesis's Figures 10 to 12.

    By default it shows the first, the middle and the last generation. A marker's area grows with the members at its
    point.
    """
    names = [cell.known(algorithm)] if algorithm else cell.members
    traces = {name: cell.measurements.steps(np.array([cell.median_run(name)])) for name in names}
    name = next((name for name, steps in traces.items() if steps["members"].notna().any()), None)
    if name is None:
        raise InputError(f"{cell.instance} has no stored populations. Sweep with algorithm.front=population.")
    last = traces[name]["generations"].max()
    each = (population_at(traces[name], "generations", moment) for moment in at or (1, last / 2, last))
    populations = {f"generation {members['generations'].iloc[0]:,}": members for members in each if len(members)}
    axes = canvas.axes(f"{cell.title}: {shown(name, 30)}", cell.objective, "cost", [reference_name(cell), *populations])
    entries = [_reference_line(axes, cell)]
    for label, style in series_styles(list(populations)).items():
        members = populations[label]
        look = {"marker": style["marker"], "facecolors": "none", "edgecolors": style["color"]}
        entries.append(
            (axes.scatter(members["hops"], members["cost"], 14 * np.sqrt(members["members"]), **look), label)
        )
    return canvas.finish(axes, entries)


def _round_generations(wanted: FloatArray) -> list[int]:
    """Milestones, at which a trace is exact, and the last as it is."""
    return [*MILESTONES[np.searchsorted(MILESTONES, wanted[:-1], "right") - 1].tolist(), round(wanted[-1])]


def trees(canvas: Canvas, cell: InstanceRuns, algorithm: str | None = None, rows: pd.DataFrame | None = None) -> Figure:
    """A figure of the median run's front with some of its trees. `rows` are those of `fronts`, if they are at hand."""
    name, study = cell.known(algorithm), cell.measurements.study
    rows = study.rows("fronts", run_ids=[cell.median_run_id(name)]) if rows is None else rows
    rows = rows[rows["hops"].isin(cell.measurements.fronts[cell.median_run(name)][:, 0])]
    if rows.empty:
        return canvas.nothing_to_show("This run has no tree.")
    front = [Point(*point) for point in rows[list(Point._fields)].itertuples(index=False)]
    return front_with_trees(
        canvas, study.graph(cell.instance), front, spread_over(front, 4), f"{cell.title}: {shown(name)}"
    )
