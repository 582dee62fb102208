"""One look for all figures: readable in grey and by the colour-blind. The user's own rcParams go before it."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib

from harness.report.figures.font import font_families
from harness.report.table_formats import latex_text
from harness.terminal import printable

# Okabe and Ito's colours. Markers and dashes say the same again, for print in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_MARKERS = "os^Dv<>Ph*X"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))

_DEFAULTS: dict[Any, Any] = {
    "axes.titlesize": "medium",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
}


def set_by_user(key: Any) -> bool:
    """Whether one of Matplotlib's settings differs from its default."""
    return bool(matplotlib.rcParams[key] != matplotlib.rcParamsDefault[key])


@contextmanager
def house_style(font_size: float = 9) -> Iterator[None]:
    """A context, or a decorator, in which Matplotlib has our settings wherever the user has kept its defaults."""
    settings: dict[Any, Any] = {
        key: value for key, value in (_DEFAULTS | {"font.size": font_size}).items() if not set_by_user(key)
    }
    if not any(map(set_by_user, ("font.family", "font.sans-serif", "text.usetex"))):
        settings["font.family"] = font_families()
    settings["text.parse_math"] = False
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def series_styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The colour, marker and dashes for each name."""
    ours = {"color": _COLOURS, "marker": _MARKERS, "linestyle": _DASHES}
    cycles = ours | (matplotlib.rcParams["axes.prop_cycle"].by_key() if set_by_user("axes.prop_cycle") else {})
    return {name: {key: each[k % len(each)] for key, each in cycles.items()} for k, name in enumerate(names)}


def literal(text: str) -> str:
    """A text that Matplotlib shows as it is, also if LaTeX sets it."""
    return "\n".join(map(latex_text, text.split("\n"))) if matplotlib.rcParams["text.usetex"] else text


def shown(name: str, longest: int = 48) -> str:
    """A name as a figure shows it. A long one is cut in the middle, since variants differ at their ends."""
    text = printable(name)
    return text if len(text) <= longest else f"{text[: longest // 3]}…{text[-2 * longest // 3 :]}"
