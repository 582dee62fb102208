"""Logarithmic axes with short labels."""

import numpy as np
from matplotlib.axes import Axes


def logarithmic_x(axes: Axes, start: float, end: float) -> None:
    """Make the x axis logarithmic, over a decade at least."""
    axes.set(xlim=(start, max(end, 10 * start)), xscale="log")
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(_short_number)


def logarithmic_y(axes: Axes, values: np.ndarray) -> None:
    """Make the y axis logarithmic for these values, but linear next to 0."""
    positive = values[values > 0]
    if not len(positive):
        return
    top = 10 ** np.ceil(np.log10(positive.max()))
    least = min(max(10 ** np.floor(np.log10(positive.min())), top / 1e5), top / 10)
    axes.set_yscale("symlog", linthresh=least, linscale=0.6)
    axes.set_ylim(-0.15 * least if (values < least).any() else least, top)
    axes.yaxis.set_major_formatter(_short_number)


def _short_number(value: float, place: float) -> str:
    return f"{value:g}" if abs(value) < 1e4 else f"{value:.0e}".replace("e+0", "e")
