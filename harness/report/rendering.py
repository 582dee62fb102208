"""The files of a figure."""

import io

from matplotlib.figure import Figure

from harness.report.style import house_style


@house_style()
def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure as SVG and PDF, by suffix. They have no dates, so that the same study gives the same files."""
    files = {}
    for suffix, date in (("svg", "Date"), ("pdf", "CreationDate")):
        figure.savefig(file := io.BytesIO(), format=suffix, metadata={date: None})
        files[suffix] = file.getvalue()
    return files
