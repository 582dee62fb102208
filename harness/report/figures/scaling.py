"""The figure of a measure against the size of the graphs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison
from harness.analysis.measurements import Measurements
from harness.analysis.solved import MEASURES, exact_measures, shifted_geometric_mean
from harness.report.figures.canvas import Canvas
from harness.report.figures.of_indicators import axis_title, lay_out_values
from harness.report.figures.style import series_styles
from instances.parameters import require_choice


def scaling(canvas: Canvas, measurements: Measurements, comparison: Comparison, measure: str | None = None) -> Figure:
    """A figure of the indicator, or of another `measure`, against the number of vertices.

    A point is a mean over the problems of that size that every algorithm has run. An infinite one is left out.
    """
    if measure is None:
        values, title = comparison.sign * comparison.pooled(comparison.medians), axis_title(comparison)
        instances = comparison.scores.groupby(comparison.scores["case"].map(comparison.complete_cases))["instance"]
        sizes = measurements.study.property_of(instances.first(), "vertices")
        means = values.groupby(sizes).agg(lambda own: own.to_numpy().mean())
    else:
        require_choice("measure", measure, *MEASURES, "evaluations")
        means, title = _means_of_runs(measurements, comparison, measure), MEASURES.get(measure, measure)
    means = means.replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all")
    if means.empty:
        return canvas.nothing_to_show("No problem that every algorithm has run has this measure.")
    axes, styles = (
        canvas.axes(comparison.budget, "vertices", title, list(means)),
        series_styles(measurements.algorithms),
    )
    lay_out_values(axes, list(map(int, means.index)))
    if measure in ("seconds", "nodes", "evaluations") and means.min(axis=None) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    entries = [(axes.plot(means.index, means[name], fillstyle="none", **styles[name])[0], name) for name in means]
    return canvas.finish(axes, entries)


def _means_of_runs(measurements: Measurements, comparison: Comparison, measure: str) -> pd.DataFrame:
    """By size and algorithm."""
    places = comparison.cases.index[comparison.cases.isin(comparison.complete_cases.index)]
    runs = exact_measures(measurements, places.to_numpy()).join(measurements.runs["evaluations"])
    values = runs[measure].astype(float)
    groups = values.groupby([measurements.study.property_of(runs["instance"], "vertices"), runs["algorithm"]])
    return groups.agg(shifted_geometric_mean if measure == "seconds" else "mean").unstack()
