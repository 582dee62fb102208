"""A picture of which parameters mattered. It goes by the first rung, the only runs that all candidates have made."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from optuna.distributions import BaseDistribution, CategoricalDistribution

from harness.report.figures.style import house_style, shown
from harness.workflows.tune.race import Race
from harness.workflows.tune.space import Space
from harness.workflows.tune.tuner import Tuner
from instances.arrays import FloatArray

NO_EFFECT = "No parameter had a measurable effect."
_COLUMNS = 3
_BLUE, _RED = "#0072B2", "#D55E00"


def _first_losses(race: Race) -> FloatArray:
    return np.array([each.loss(race.rungs[0]) for each in race.candidates], float)


@house_style()
def parameter_figure(space: Space, tuner: Tuner, importance: dict[str, float], title: str) -> Figure:
    """A figure of the importances, and of the candidates' losses against each parameter."""
    race, rows = tuner.race, math.ceil((len(space) + 1) / _COLUMNS)
    figure = Figure((3.2 * _COLUMNS, 0.6 + 2.6 * rows), layout="constrained")
    figure.suptitle(textwrap.fill(shown(title, 400), 140), size=9, x=0.01, ha="left")
    bars = figure.add_subplot(rows, _COLUMNS, 1, xlim=(0, 1), xlabel="share of the explained variance")
    bars.barh(range(len(space)), list(importance.values()), color=_BLUE)
    bars.set_yticks(range(len(space)), [shown(name, 24) for name in importance])
    bars.invert_yaxis()
    if not any(importance.values()):
        bars.text(0.5, 0.5, NO_EFFECT.replace(" had ", " had\n"), ha="center", va="center", transform=bars.transAxes)
    excess = 100 * np.expm1(_first_losses(race) - _first_losses(race).min())
    for place, name in enumerate(importance, 2):
        axes = figure.add_subplot(rows, _COLUMNS, place, xlabel=shown(name), ylabel="% dearer than the best")
        x = _positions(axes, space[name], [each.point[name] for each in race.candidates])
        axes.plot(x, excess, "o", color=_BLUE, alpha=0.45, markeredgewidth=0, label="a candidate")
        axes.plot(x[tuner.winner], excess[tuner.winner], "*", color=_RED, markersize=11, label="the winner")
        if place == 2:
            axes.legend(frameon=True)
    return figure


def _positions(axes: Axes, values: BaseDistribution, points: list[object]) -> FloatArray:
    if isinstance(values, CategoricalDistribution):
        axes.set_xticks(range(len(values.choices)), [shown(str(each).strip('"'), 14) for each in values.choices])
        axes.set_xlim(-0.5, len(values.choices) - 0.5)
    elif getattr(values, "log", False):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    return np.array([values.to_internal_repr(point) for point in points], float)
