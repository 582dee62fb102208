"""Figures of an indicator: on one instance, and across instances."""

import numpy as np
from matplotlib.figure import Figure

from harness.analysis.attainment import attainment_surface
from harness.analysis.comparison import Comparison
from harness.analysis.indicators import INDICATORS
from harness.report.instance_runs import InstanceRuns
from harness.report.style import finish, house_style, new_axes, nothing_to_show, series_styles, shown

_NO_BLOCKS = "This needs two algorithms with runs on the same instances."


def _axis_title(comparison: Comparison) -> str:
    return f"{INDICATORS[comparison.indicator].title} ({'higher' if comparison.sign > 0 else 'lower'} is better)"


@house_style()
def quality_over_time(cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's indicator over time, with median and quartiles."""
    indicator = cell.comparison.indicator
    values = cell.measurements.over_time([indicator], "seconds", None, cell.instance)
    values = values[values["seconds"] <= 1.6 * np.nanmax([cell.runs["wall_seconds"].max(), 1e-3])]
    axes = new_axes(f"{cell.title}: median and quartiles", "seconds", _axis_title(cell.comparison), list(cell.members))
    entries = []
    table = values.pivot(index="run_id", columns="seconds", values=indicator)
    for name, members in cell.members.items():
        own = table.to_numpy()[table.index.get_indexer(cell.runs["run_id"][members])]
        low, middle, high = (np.nan_to_num(attainment_surface(own, share), posinf=np.nan) for share in (25, 50, 75))
        seconds, style = table.columns.to_numpy(), cell.styles[name]
        axes.fill_between(seconds, low, high, color=style["color"], alpha=0.15, linewidth=0)
        entries.append((axes.plot(seconds, middle, fillstyle="none", markevery=2, **style)[0], name))
    axes.set(xlim=(8e-4, 1.25 * max(values["seconds"].max(), 1e-2)), xscale="log")
    axes.minorticks_off()
    axes.xaxis.set_major_formatter("{x:g}")
    return finish(axes, entries)


@house_style()
def box_plots(cell: InstanceRuns) -> Figure:
    """A figure of each algorithm's indicator over its runs."""
    samples, labels = [], []
    for name, members in reversed(cell.members.items()):
        values = cell.runs[cell.comparison.indicator].loc[members].to_numpy()
        samples.append(values[np.isfinite(values)])
        lost = f", {len(values) - len(samples[-1])} without a tree" * (len(samples[-1]) < len(values))
        labels.append(f"{shown(name)} ({len(values)} run{'s' * (len(values) > 1)}{lost})")
    left, height = 0.3 + 0.068 * max(map(len, labels)), 1.1 + 0.35 * len(labels)
    axes = new_axes(cell.title, _axis_title(cell.comparison), "", left=left, height=height)
    axes.boxplot(
        samples,
        orientation="horizontal",
        tick_labels=labels,
        widths=0.55,
        medianprops={"color": "black", "linewidth": 2},
    )
    axes.locator_params(axis="x", nbins=5)
    return finish(axes)


@house_style()
def critical_difference(comparison: Comparison) -> Figure:
    """A diagram of mean ranks. A bar joins algorithms that Wilcoxon's test with Holm's correction does not separate."""
    if comparison.pairs.empty:
        return nothing_to_show(_NO_BLOCKS)
    ranking = comparison.ranking.dropna(subset="mean_rank")
    names, ranks, count = ranking["algorithm"].tolist(), ranking["mean_rank"].tolist(), len(ranking)
    separated = {(pair.first, pair.second) for pair in comparison.pairs.dropna(subset="better").itertuples()}
    bars: list[tuple[int, int]] = []
    for first in range(count):
        last = first
        while last + 1 < count and not any((names[k], names[last + 1]) in separated for k in range(first, last + 1)):
            last += 1
        if last > first and not (bars and bars[-1][1] >= last):
            bars.append((first, last))

    half = (count + 1) // 2
    side, depth = 0.8 + 0.068 * max(len(shown(name)) for name in names), 0.5 * len(bars) + half + 0.8
    width, height = 2 * side + 3.8, 1.0 + 0.24 * depth
    axes = Figure((width, height)).add_axes((side / width, 0.1 / height, 3.8 / width, 1 - 0.9 / height))
    axes.set(xlim=(1, count), ylim=(depth, 0), yticks=[], xticks=range(1, count + 1, 1 + count // 16))
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.set_title(
        f"Mean rank over {len(comparison.blocks)} instances, {comparison.budget}\nBars join those not told apart",
        size=9,
    )
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        on_left = place < half
        edge, level = (1 if on_left else count), 0.5 * len(bars) + 1 + (place if on_left else count - 1 - place)
        axes.plot([rank, rank, edge], [0, level, level], color="0.35", linewidth=0.8, clip_on=False)
        axes.text(
            edge, level, f"\u00a0{shown(name)} ({rank:.2f})\u00a0", ha="right" if on_left else "left", va="center"
        )
    for level, (first, last) in enumerate(bars, 1):
        axes.plot(
            [ranks[first], ranks[last]],
            [0.5 * level] * 2,
            color="black",
            linewidth=3.5,
            solid_capstyle="round",
            clip_on=False,
        )
    return finish(axes)


@house_style()
def performance_profiles(comparison: Comparison, all_algorithms: list[str]) -> Figure:
    """Performance profiles after Dolan and Moré, with differences in place of ratios, since most indicators are 0 at
    best.
    """
    if comparison.pairs.empty:
        return nothing_to_show(_NO_BLOCKS)
    medians, styles = comparison.medians.loc[comparison.blocks.index], series_styles(all_algorithms)
    behind = medians.rsub(medians.max(axis=1), axis=0).fillna(np.inf)
    end = 1.05 * behind.to_numpy()[np.isfinite(behind.to_numpy())].max(initial=0) or 1.0
    x = f"allowed distance from the best median, in {INDICATORS[comparison.indicator].title}"
    axes, entries = new_axes(f"Performance profiles, {comparison.budget}", x, "share of instances", list(behind)), []
    for name in comparison.ranking["algorithm"][comparison.ranking["algorithm"].isin(behind.columns)]:
        steps = np.unique([0, *behind[name][behind[name] < np.inf], end])
        shares = [(behind[name] <= step).mean() for step in steps]
        (line,) = axes.step(
            steps, shares, where="post", fillstyle="none", markevery=1 + len(steps) // 8, **styles[name]
        )
        entries.append((line, name))
    axes.set_ylim(-0.03, 1.03)
    axes.locator_params(axis="x", nbins=6)
    return finish(axes, entries)
