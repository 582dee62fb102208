"""Saving figures with TrueType fonts, since journals refuse the Type 3 fonts that Matplotlib embeds by default."""

import io
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from harness.report.figures.style import house_style

_TRUE_TYPE: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42}
_FOR_A_PAGE: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "treefront"}


def with_true_type(figure: Figure) -> Figure:
    """Make a figure's `savefig` embed TrueType fonts, and return the figure.

    Matplotlib reads that setting only when it saves, and the figure may be the user's own.
    """
    if "savefig" not in vars(figure):
        vars(figure)["savefig"] = partial(_savefig, figure)
    return figure


def _savefig(figure: Figure, fname: Any, **options: Any) -> None:
    # A file of several pages embeds its fonts only when it is closed, so it has to keep one setting throughout.
    with matplotlib.rc_context({} if isinstance(fname, PdfPages) else _TRUE_TYPE):
        type(figure).savefig(figure, fname, **options)


@house_style()
def save(figure: Figure, path: Path, kind: str | None = None) -> None:
    """Write a figure in a format such as png, by default that of the path's suffix."""
    with matplotlib.rc_context(_FOR_A_PAGE):  # in memory, since a failed write makes the PDF writer itself fail
        content = io.BytesIO()
        _savefig(figure, content, format=kind or path.suffix[1:], dpi=160)
    path.write_bytes(content.getvalue())


@house_style()
def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure as SVG and PDF, by suffix. They have no dates, so that the same study gives the same files."""
    files = {}
    for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
        with matplotlib.rc_context(_FOR_A_PAGE):
            file = io.BytesIO()
            _savefig(figure, file, format=suffix, metadata={date: None})
        files[suffix] = file.getvalue()
    return files


class DisplayedFigure(Figure):
    """A figure that a notebook displays even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=130)
        return file.getvalue()
