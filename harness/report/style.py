"""One look for all figures: readable in grey and by the colour-blind, with users' text left as text."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harness.report.font import font_families
from harness.terminal import printable

# Okabe and Ito's colours. Markers and dashes say the same again, for print in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_MARKERS = "os^Dv<>Ph*X"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "treefront",
}


@contextmanager
def house_style() -> Iterator[None]:
    """A context, or a decorator, in which Matplotlib has our settings."""
    with matplotlib.rc_context(_SETTINGS | {"font.family": font_families()}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def series_styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The colour, marker and dashes for each name."""
    return {
        name: {
            "color": _COLOURS[k % len(_COLOURS)],
            "marker": _MARKERS[k % len(_MARKERS)],
            "linestyle": _DASHES[k % len(_DASHES)],
        }
        for k, name in enumerate(names)
    }


def shown(name: str, longest: int = 48) -> str:
    """A name as a figure shows it. A long one is cut in the middle, since variants differ at their ends."""
    text = printable(name)
    return text if len(text) <= longest else f"{text[: longest // 3]}…{text[-2 * longest // 3 :]}"


@house_style()
def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the path's suffix."""
    figure.savefig(path, dpi=160)


def new_axes(
    title: str, x: str, y: str, legend: Sequence[str] = (), *, left: float = 0.75, height: float = 3.2
) -> Axes:
    """The axes of a new figure, with room on the right for a legend of these names.

    The margins are fixed, since fitting them would take most of the time.
    """
    right = 0.2 + (0.6 + 0.068 * max(len(shown(name)) for name in legend) if legend else 0)
    height = max(height, 0.9 + 0.19 * len(legend))
    width = left + 4.2 + right
    axes = axes_at(Figure((width, height)), (left, 0.5, 4.2, height - 0.85), x, y)
    axes.set_title(title, loc="left", y=1.0)
    return axes


def axes_at(figure: Figure, inches: tuple[float, float, float, float], x: str = "", y: str = "") -> Axes:
    """New axes at a place in a figure.

    `inches` are left, bottom, width and height. The labels need 0.75 on the left, and 0.5 below.
    """
    left, bottom, width, height = np.array(inches) / np.tile(figure.get_size_inches(), 2)
    axes = figure.add_axes((left, bottom, width, height), xlabel=x, ylabel=y)
    axes.xaxis.set_label_coords(0.5, -0.27 / inches[3])
    axes.yaxis.set_label_coords(-0.58 / inches[2], 0.5)
    axes.locator_params(nbins=6)
    return axes


def finish(axes: Axes, entries: Sequence[tuple[Any, str]] = ()) -> Figure:
    """Add the legend and the ticks of diameters, and return the figure.

    `entries` are the legend's. They are given outright, since Matplotlib hides a label that starts with _.
    """
    if entries:
        axes.legend(
            [handle for handle, _ in entries],
            [shown(name) for _, name in entries],
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
        )
    if axes.get_xlabel() == "diameter":
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    return cast(Figure, axes.figure)


def nothing_to_show(reason: str) -> Figure:
    """A figure that only says why there is none."""
    figure = Figure((5, 1))
    figure.text(0.5, 0.5, reason, ha="center", va="center")
    return figure
