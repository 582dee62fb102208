"""Where a figure is drawn: on the user's axes, on a figure for a paper, or on one for the report's page."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from harness.report.figures.saving import DisplayedFigure, with_true_type
from harness.report.figures.style import house_style, literal, set_by_user, shown

Entries = Sequence[tuple[Any, str]]  # of a legend. They are given outright, since Matplotlib hides a label like _a.
COLUMN_INCHES = 3.3  # the width of a column in a two-column paper
_USUAL_SIZE = (4.6, 3.2)
_HIDES_UNDERSCORES = matplotlib.__version_info__ < (3, 11)  # a legend leaves out the names that begin with one
_LETTER_WIDTH = 0.56  # on average, in font sizes


class Canvas:
    """The user's axes, or else a new figure whose layout adapts to any size down to that of a column."""

    def __init__(self, ax: Axes | None = None, size: tuple[float, float] | None = None) -> None:
        self._ax = ax
        # A size from the rcParams is only a default, so a figure of several panels may depart from it.
        self.has_room_for_panels = ax is None and (size is None or size[0] > 1.5 * COLUMN_INCHES)
        self._size = size or (tuple(matplotlib.rcParams["figure.figsize"]) if set_by_user("figure.figsize") else None)

    def style(self) -> AbstractContextManager[None]:
        """The context in which to draw."""
        return house_style(font_size=8)

    def axes(self, title: str, x: str, y: str, legend: Sequence[str] = (), rows: Sequence[str] = ()) -> Axes:
        """The axes to draw on. `legend` has the names that the legend will have, and `rows` those beside the y axis."""
        axes = self._ax or DisplayedFigure(self._size or _USUAL_SIZE, layout="constrained").subplots()
        axes.set_title(literal(title), wrap=True, parse_math=False)
        axes.set_xlabel(literal(x), wrap=True, parse_math=False)
        axes.set_ylabel(literal(y), parse_math=False)
        return axes

    def finish(self, axes: Axes, entries: Entries = ()) -> Figure:
        """Add the legend and the ticks of diameters, and return the figure."""
        if entries:
            names = [literal(shown(name)) for _, name in entries]
            names = [f" {name}" if name.startswith("_") and _HIDES_UNDERSCORES else name for name in names]
            self._legend(axes, [handle for handle, _ in entries], names)
        if axes.get_xlabel() in ("diameter", "hops"):
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        for axis in (axes.xaxis, axes.yaxis):
            axis.get_major_ticks(1)  # later ticks copy the first, which thus has the settings of this moment
        return with_true_type(cast(Figure, axes.figure.figure))

    def nothing_to_show(self, reason: str) -> Figure:
        """A figure that only says why there is none."""
        axes = self._ax or DisplayedFigure(self._size or (5, 1)).subplots()
        axes.text(0.5, 0.5, literal(reason), ha="center", va="center", wrap=True, transform=axes.transAxes)
        axes.set_axis_off()
        return with_true_type(cast(Figure, axes.figure.figure))

    def _legend(self, axes: Axes, handles: list[Any], names: list[str]) -> None:
        compact: dict[str, Any] = {"handlelength": 1.8, "handletextpad": 0.4, "columnspacing": 1.0, "labelspacing": 0.2}
        options = {key: value for key, value in compact.items() if not set_by_user(f"legend.{key}")}
        options |= {} if set_by_user("legend.fontsize") else {"fontsize": "small"}
        if self._ax or set_by_user("legend.loc"):
            axes.legend(handles, names, **options)
            return
        # The columns fit the narrowest size, unless one is given, so that the figure can be shrunk afterwards.
        room = 72 * (self._size[0] if self._size else COLUMN_INCHES) / (0.85 * matplotlib.rcParams["font.size"])
        columns = max(count for count in range(1, len(names) + 1) if count == 1 or _legend_width(names, count) < room)
        axes.figure.legend(handles, names, loc="outside lower center", ncols=columns, borderpad=0, **options)


def _legend_width(names: list[str], columns: int) -> float:
    """In font sizes."""
    return sum(3.2 + _LETTER_WIDTH * max(each) for each in np.array_split(list(map(len, names)), columns))


class PageCanvas(Canvas):
    """A figure for the report's page, with its legend on the right.

    The margins are fixed, since fitting them would take most of a report's time.
    """

    def __init__(self) -> None:
        super().__init__()
        self._size = None

    def style(self) -> AbstractContextManager[None]:
        """The context in which to draw."""
        return house_style()

    def axes(self, title: str, x: str, y: str, legend: Sequence[str] = (), rows: Sequence[str] = ()) -> Axes:
        """The axes of a new figure, with room for the names of the `legend` and the `rows`."""
        letter = 0.0076 * matplotlib.rcParams["font.size"]
        left = 0.3 + letter * max(map(len, rows)) if rows else 0.75
        right = 0.2 + (0.6 + letter * max(len(shown(name)) for name in legend) if legend else 0)
        height = 1.1 + 0.35 * len(rows) if rows else max(3.2, 0.9 + 0.19 * len(legend))
        axes = axes_at(Figure((left + 4.2 + right, height)), (left, 0.5, 4.2, height - 0.85), literal(x), literal(y))
        axes.set_title(literal(title), loc="left", y=1.0)
        return axes

    def _legend(self, axes: Axes, handles: list[Any], names: list[str]) -> None:
        axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1.01, 1))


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
