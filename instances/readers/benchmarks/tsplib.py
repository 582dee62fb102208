"""TSPLIB, as specified by Reinelt (1995)."""

import re

import numpy as np
import pyarrow.compute as pc

from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import matrix_graph, numbers_from, points_graph, with_positions
from instances.readers.benchmarks.rows import Rows, numbered_points
from instances.readers.source import Source

SIGNATURE = re.compile(r"^\s*(EDGE_WEIGHT_TYPE\s*:?\s*[A-Z]|(NODE_COORD|EDGE_WEIGHT)_SECTION)", re.M | re.I)

_COORDINATE_TYPES = {"EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT", "GEO"}
_LAYOUT = re.compile(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)")


def read_tsplib(source: Source, text: str) -> Graph:
    """Read a TSPLIB file."""
    rows = Rows.from_text(source, text)
    keyword_rows = pc.match_substring_regex(rows.columns(0), "^[A-Za-z][A-Za-z_]{2}")
    starts = [*np.flatnonzero(keyword_rows.to_numpy(zero_copy_only=False)).tolist(), len(rows)]
    values, sections = {}, {}
    for start, end in zip(starts, starts[1:], strict=False):  # noqa: RUF007
        keyword, *value = " ".join(rows.row(start)).upper().replace(":", " ").split()
        if keyword in sections and keyword.endswith("_SECTION"):
            raise rows.error(start, f"{keyword} appears twice.")
        values[keyword], sections[keyword] = next(iter(value), ""), rows[start + 1 : end]

    def section(name: str) -> Rows:
        if name not in sections:
            raise source.error(f"it has no {name}.")
        return sections[name]

    if not re.fullmatch("[0-9]{1,18}", values.get("DIMENSION", "")):
        raise source.error("it needs a DIMENSION line with the number of vertices.")
    n, kind = int(values["DIMENSION"]), values.get("EDGE_WEIGHT_TYPE")
    check_complete_size(source.place, n)
    if "EDGE_DATA_SECTION" in sections:
        raise source.error("EDGE_DATA_SECTION is not supported: only complete TSPLIB graphs are.")
    if kind in _COORDINATE_TYPES:
        points, labels = numbered_points(section("NODE_COORD_SECTION"), n, 3 if kind.endswith("3D") else 2)
        metric = f"tsplib_{kind.partition('_')[0].lower()}"
        return points_graph(source, points[:, ::-1] if kind == "GEO" else points, labels, metric)
    if kind != "EXPLICIT":
        raise source.error(
            f"EDGE_WEIGHT_TYPE is {kind or 'missing'}; it must be EXPLICIT, {', '.join(sorted(_COORDINATE_TYPES))}."
        )
    matrix = _matrix(section("EDGE_WEIGHT_SECTION"), n, values.get("EDGE_WEIGHT_FORMAT", "missing"))
    graph = matrix_graph(source, matrix, numbers_from(1, n), bare=False)
    display = sections.get("DISPLAY_DATA_SECTION", rows[:0])
    if len(display):
        return with_positions(graph, numbered_points(display, n, 2)[0])
    return graph


def _matrix(rows: Rows, n: int, layout: str) -> np.ndarray:
    entries, triangle = rows.numbers("cost"), _LAYOUT.fullmatch(layout)
    if not triangle and layout != "FULL_MATRIX":
        raise rows.source.error(f"EDGE_WEIGHT_FORMAT is {layout}; it must be FULL_MATRIX or a triangle like UPPER_ROW.")
    needed = n * n if not triangle else n * (n + 1 if triangle[2] else n - 1) // 2
    if len(entries) != needed:
        raise rows.source.error(f"{layout} of DIMENSION {n} needs {needed} numbers, but there are {len(entries)}.")
    if not triangle:
        return entries.reshape(n, n)
    # Columns of one triangle are rows of the other.
    lower = np.tri(n, k=0 if triangle[2] else -1, dtype=bool)
    matrix = np.full((n, n), np.nan)
    matrix[lower if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else lower.T] = entries
    return matrix
