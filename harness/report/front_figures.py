"""Figures of cost against diameter, for one instance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path

from algorithms.milestones import MILESTONES
from harness.analysis.attainment import attainment_difference, attainment_surface
from harness.analysis.history import population_at
from harness.analysis.indicators import gaps
from harness.report.instance_runs import InstanceRuns
from harness.report.style import axes_at, finish, house_style, new_axes, nothing_to_show, series_styles, shown
from instances import InputError
from instances.arrays import FloatArray

_SHADES = ("0.82", "0.62", "0.4", "0.15")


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


@house_style()
def fronts(cell: InstanceRuns) -> Figure:
    """A figure of the front of each algorithm's median run."""
    axes = new_axes(f"{cell.title}: median runs", "diameter", "cost", [reference_name(cell), *cell.members])
    entries = [_reference_line(axes, cell)]
    for name in cell.members:
        style: dict[str, Any] = cell.styles[name] | {"linestyle": "", "fillstyle": "none"}
        entries.append((axes.plot(*cell.measurements.fronts[cell.median_run(name)].T, **style)[0], name))
    return finish(axes, entries)


@house_style()
def gap_by_diameter(cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's gap at each diameter, with median and quartiles."""
    axes = new_axes(
        f"{cell.title}: median and quartiles", "diameter", f"% over the {reference_name(cell)}", list(cell.members)
    )
    entries, diameters = [], cell.reference.points[:, 0]
    for name in cell.members:
        each = gaps(cell.fronts(name), cell.reference)
        low, middle, high = (_finite(attainment_surface(each, percent)) for percent in (25, 50, 75))
        axes.fill_between(diameters, low, high, color=cell.styles[name]["color"], alpha=0.15, linewidth=0)
        style: dict[str, Any] = cell.styles[name] | {"fillstyle": "none", "markevery": _few_markers(len(diameters))}
        entries.append((axes.plot(diameters, middle, **style)[0], name))
    return finish(axes, entries)


@house_style()
def attainment(cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's best, median and worst attainment surface."""
    axes = new_axes(
        f"{cell.title}: attained by all, half and any of the runs",
        "diameter",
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
    return finish(axes, entries)


@house_style()
def attainment_differences(cell: InstanceRuns, first: str | None = None, second: str | None = None) -> Figure:
    """A figure of where one algorithm attains more than another, by default of the two best ranked."""
    names = cell.known(first, 0), cell.known(second, 1)
    costs = [cell.fronts(name).costs_within(cell.diameters) for name in names]
    cells = attainment_difference(*costs)
    if not len(cells):
        both = f"{shown(names[0], 20)} and {shown(names[1], 20)} attain the same points."
        return nothing_to_show("There is only one algorithm." if names[0] == names[1] else both)
    finite = np.concatenate(costs)[np.isfinite(np.concatenate(costs))]
    top = finite.max() + 0.05 * (np.ptp(finite) or 1)
    figure = Figure((8.2, 3.3))
    panels = (
        axes_at(figure, (0.75, 0.5, 2.95, 2.2), "diameter", "cost"),
        axes_at(figure, (3.95, 0.5, 2.95, 2.2), "diameter"),
    )
    panels[1].sharey(panels[0])
    panels[1].tick_params(labelleft=False)
    figure.suptitle(f"{cell.title}: where more runs attain a point", x=0.09, ha="left", size=10)
    for axes, name, sign in zip(panels, names, (1, -1), strict=True):
        column, low, high, lead = cells[sign * cells[:, 3] > 0].T
        left, high = cell.diameters[column.astype(int)], np.minimum(high, top)
        corners = np.stack(
            [np.column_stack(pair) for pair in ((left, low), (left + 1, low), (left + 1, high), (left, high))], axis=1
        )
        steps = (abs(lead) * 4 - 1e-9).astype(int)
        for step in np.unique(steps):  # one path for a shade is drawn far sooner than its rectangles
            shape = Path.make_compound_path_from_polys(corners[steps == step])
            axes.add_collection(PathCollection([shape], facecolors=_SHADES[step], linewidths=0), autolim=False)
        axes.update_datalim(corners.reshape(-1, 2))
        _reference_line(axes, cell)
        axes.set_xlim(cell.diameters[0] - 0.5, cell.diameters[-1] + 1)
        axes.set_title(f"in favour of {shown(name, 32)}", size=9, y=1.0)
        finish(axes)
    legend = [Patch(color=shade, label=f"up to {25 * step}%") for step, shade in enumerate(_SHADES, 1)]
    panels[1].legend(handles=legend, title="difference", loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


@house_style()
def generations(cell: InstanceRuns, algorithm: str | None = None, at: Sequence[int] | None = None) -> Figure:
    """A figure of the median run's front as it grew; by default of the algorithm with the most generations."""
    made = cell.measurements.runs["generations"]
    name = cell.known(algorithm) if algorithm else max(cell.members, key=lambda each: made.iloc[cell.median_run(each)])
    run = cell.median_run(name)
    chosen = at or _round_generations(np.geomspace(1, max(1, made.iloc[run]), 5))
    moments, snapshots, lag = cell.measurements.snapshots(np.array([run]), "generations", chosen)
    labels = [
        f"generation {moment:,.0f}" + f", up to {late:,.0f} behind" * bool(late)
        for moment, late in zip(moments, lag, strict=True)
    ]
    axes = new_axes(f"{cell.title}: {shown(name, 30)}", "diameter", "cost", [reference_name(cell), *labels])
    entries = [_reference_line(axes, cell)]
    for place, (label, style) in enumerate(series_styles(labels).items()):
        entries.append((axes.plot(*snapshots[place].T, fillstyle="none", **style)[0], label))
    return finish(axes, entries)


@house_style()
def population(cell: InstanceRuns, algorithm: str | None = None, at: Sequence[int] | None = None) -> Figure:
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
    axes = new_axes(f"{cell.title}: {shown(name, 30)}", "diameter", "cost", [reference_name(cell), *populations])
    entries = [_reference_line(axes, cell)]
    for label, style in series_styles(list(populations)).items():
        members = populations[label]
        look = {"marker": style["marker"], "facecolors": "none", "edgecolors": style["color"]}
        entries.append(
            (axes.scatter(members["diameter"], members["cost"], 14 * np.sqrt(members["members"]), **look), label)
        )
    return finish(axes, entries)


def _round_generations(wanted: FloatArray) -> list[int]:
    """Milestones, at which a trace is exact, and the last as it is."""
    return [*MILESTONES[np.searchsorted(MILESTONES, wanted[:-1], "right") - 1].tolist(), round(wanted[-1])]
