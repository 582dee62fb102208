"""One look for all figures: readable in grey and by the colour-blind, with users' text left as text."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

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
    """Also usable as a decorator."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def series_styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    return {
        name: {
            "color": _COLOURS[k % len(_COLOURS)],
            "marker": _MARKERS[k % len(_MARKERS)],
            "linestyle": _DASHES[k % len(_DASHES)],
        }
        for k, name in enumerate(names)
    }


def shown(name: str, longest: int = 60) -> str:
    """Cut in the middle, since variants differ at their ends."""
    text = printable(name)
    return text if len(text) <= longest else f"{text[: longest // 3]}…{text[-2 * longest // 3 :]}"


@house_style()
def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=160)
