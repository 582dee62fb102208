"""Geometries as sites and lines. A polygon stands at its centroid, and a line costs its length."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.geo_extra import geo_library
from instances.graph import Graph
from instances.metrics import METRICS
from instances.options import as_options
from instances.readers.assembly import chosen_metric, edges_graph
from instances.readers.cells.rows import Rows
from instances.readers.source import Source

JOINED_AT_ENDS = "lines are joined where they share an end point, and not where they cross"
_WKT = re.compile(r"(?i)(?:SRID=[0-9]+;)?(?:MULTI)?(POINT|LINESTRING|POLYGON) *(?:Z|M|ZM)? *(?:\(|EMPTY)")
_WKB = re.compile(r"(?i)(?:\\x)?(?:01([0-9a-f]{4})00[02468ace]0|00[02468ace]000([0-9a-f]{4}))(?:[0-9a-f]{2}){16,}")
_SNAPPING = {"great_circle": 7, "euclidean": 6}  # the decimals in which two end points have to agree


class Lines(NamedTuple):
    """Lines in one array of points. Line k is `points[start[k]:start[k + 1]]`."""

    points: FloatArray
    start: IntArray
    metric: str

    @classmethod
    def of(cls, source: Source, lines: Sequence[FloatArray], sites: FloatArray | None = None) -> "Lines":
        """Some lines as they are to be measured. The points of some `sites` follow after the last."""
        points, metric = measured_positions(source, np.concatenate([*lines, *([] if sites is None else [sites])]))
        return cls(points, np.cumsum([0, *map(len, lines)]), metric)

    def lengths(self) -> FloatArray:
        """The length along each."""
        steps = np.append(METRICS[self.metric](self.points[:-1], self.points[1:]), 0.0)[: self.start[-1]]
        steps[self.start[1:] - 1] = 0.0
        return np.add.reduceat(steps, self.start[:-1])

    def tips(self) -> FloatArray:
        """The first and the last point of each."""
        return self.points[np.column_stack([self.start[:-1], self.start[1:] - 1])]

    def junctions(self) -> IntArray:
        """For the two tips of each line and then for each site, a number that is the same where the positions are."""
        points = np.concatenate([self.tips().reshape(-1, 2), self.points[self.start[-1] :]])
        _, first, number = np.unique(points.round(_SNAPPING[self.metric]) + 0.0, True, True, axis=0)
        return np.argsort(np.argsort(first))[number.ravel()]

    def positions(self, ends: IntArray, n: int) -> FloatArray:
        """Where the vertices lie between which the lines run. A line may have been drawn from its last end."""
        tips, positions, distance = self.tips(), np.full((n, 2), np.nan), METRICS[self.metric]
        pairs = np.column_stack(
            [np.repeat(ends, 2, axis=1).ravel(), np.tile(self.junctions()[: ends.size].reshape(-1, 2), 2).ravel()]
        )
        _, pair, count = np.unique(pairs, return_inverse=True, return_counts=True, axis=0)
        # A vertex lies at the tip that most of its lines share, and in a tie at the one on its own side.
        votes = count[pair.ravel()] + np.tile([0.5, 0, 0, 0.5], len(ends))
        order = np.argsort(votes, kind="stable")
        positions[pairs[order, 0]] = np.tile(tips, (1, 2, 1)).reshape(-1, 2)[order]
        for side in range(2):
            is_leaf = np.bincount(ends.ravel(), minlength=n)[ends[:, side]] == 1
            other = positions[ends[:, 1 - side]]
            turned = is_leaf & (distance(tips[:, side], other) < distance(tips[:, 1 - side], other))
            positions[ends[turned, side]] = tips[turned, 1 - side]
        return positions

    def keep_shapes(self, source: Source, ends: IntArray, costs: FloatArray, labels: Sequence[str]) -> None:
        """Note each edge's line for the outputs. Of parallel ones the cheapest counts."""
        for line in np.argsort(-costs, kind="stable").tolist():
            u, v = labels[ends[line, 0]], labels[ends[line, 1]]
            source.origin.shapes.pop((v, u), None)
            source.origin.shapes[u, v] = self.points[self.start[line] : self.start[line + 1]]


def graph_along(
    source: Source,
    lines: Lines,
    ends: IntArray,
    costs: FloatArray | None,
    labels: Sequence[str],
    points: FloatArray | None = None,
) -> Graph:
    """The graph whose edges run along some lines. Without `costs`, each costs its length."""
    if costs is None:
        costs, source.origin.costs_are_distances = lines.lengths(), True
        source.notes.append(
            f"costs are {'kilometres' if lines.metric == 'great_circle' else 'lengths'} along the lines"
        )
    lines.keep_shapes(source, ends, costs, labels)
    points = lines.positions(ends, len(labels)) if points is None else points
    return edges_graph(source, ends, costs, labels, points, lines.metric)


def geometry_kind(cell: str) -> str | None:
    """Whether a cell of WKT or hexadecimal WKB is a "site" or a "line". None if it is neither."""
    if match := _WKT.match(cell):
        return "line" if match[1].upper() == "LINESTRING" else "site"
    if match := _WKB.fullmatch(cell):
        code = int.from_bytes(bytes.fromhex(match[1] or match[2]), "little" if match[1] else "big") % 1000
        return "line" if code in (2, 5) else "site" if code in (1, 3, 4, 6) else None
    return None


def measured_positions(source: Source, points: FloatArray) -> tuple[FloatArray, str]:
    """The points of some geometries and their metric. Without a declared system, their range has to tell."""
    if source.options.crs or source.options.positions:
        return chosen_metric(source, points, "euclidean")
    if (np.abs(np.nan_to_num(points)) <= [180, 90]).all():
        advice = as_options({"positions": "plane"})
        source.notes.append(f"its geometry is taken for longitude and latitude. If it is in a plane: {advice}")
        return points, "great_circle"
    source.notes.append(
        f"its geometry is taken to be in a plane. To name its system: {as_options({'crs': 'EPSG:3857'})}"
    )
    return points, "euclidean"


def site_points(rows: Rows, column: int) -> FloatArray:
    """The position of each row's geometry; NaN if it has none."""
    shapely, shapes = _decoded(rows, column)
    for index in np.flatnonzero(shapely.get_dimensions(shapes) == 1)[:1]:
        raise rows.error(index, "this is a line among points. Save the points and the lines as two files.")
    if ((shapely.get_dimensions(shapes) == 2) | (shapely.get_num_geometries(shapes) > 1)).any():
        rows.source.notes.append("a polygon, or a group of points, stands at its centroid")
    centres, points = shapely.centroid(shapes), np.full((len(rows), 2), np.nan)
    found, owners = shapely.get_coordinates(centres, return_index=True)
    points[owners] = found
    return points


def table_lines(rows: Rows, column: int) -> Lines:
    """The line of each row."""
    shapely, shapes = _decoded(rows, column)
    for index in np.flatnonzero((shapely.get_dimensions(shapes) != 1) | shapely.is_empty(shapes))[:1]:
        raise rows.error(index, "its geometry is no line, as those of the other rows are.")
    lines = [
        joined_line(rows.source, list(map(shapely.get_coordinates, shapely.get_parts(shape))), line)
        for shape, line in zip(shapes, rows.line.tolist(), strict=True)
    ]
    return Lines.of(rows.source, lines)


def joined_line(source: Source, parts: list[FloatArray], line: int) -> FloatArray:
    """The points of a line in parts, each of which must meet the one before: also across the meridian at 180°."""

    def meet(first: FloatArray, second: FloatArray) -> bool:
        return bool(np.allclose(np.abs(first - second), [360, 0]) or (first == second).all())

    points = parts[0]
    for part in parts[1:]:
        ways = [(a, b) for a in (points, points[::-1]) for b in (part, part[::-1]) if meet(a[-1], b[0])]
        if not ways:
            raise source.error("its line is in pieces that do not meet. Save each piece as a line of its own.", line)
        points = np.concatenate(ways[0])
    if len(points) < 2 or not np.isfinite(points).all():
        raise source.error("its line needs two or more points, and a number for each coordinate.", line)
    return points


def _decoded(rows: Rows, column: int) -> tuple[Any, np.ndarray]:
    """Shapely, and the geometries of a column. A system that they declare becomes the source's."""
    source, cells = rows.source, rows.without_missing().columns(column).to_pylist()
    shapely = geo_library("shapely", f"{source.place}: its geometry")
    texts = np.array([re.sub(r"(?i)^(SRID=[0-9]+;|\\x)", "", cell) or None for cell in cells], object)
    is_text, shapes = np.array([_WKT.match(cell) is not None for cell in cells]), np.empty(len(cells), object)
    with source.parsing("WKT or WKB"):
        shapes[is_text] = shapely.from_wkt(texts[is_text], on_invalid="ignore")
        shapes[~is_text] = shapely.from_wkb(texts[~is_text], on_invalid="ignore")
    for index in np.flatnonzero(shapely.is_missing(shapes) & texts.astype(bool))[:1]:
        raise rows.error(index, f'"{cells[index]:.40}" is not a geometry. Fix the cell or remove the row.')
    systems = {int(match[1]) for cell in cells if (match := re.match(r"(?i)SRID=([0-9]+);", cell))}
    if len(systems := (systems | set(shapely.get_srid(shapes).tolist())) - {0, -1}) > 1:
        raise source.error(f"its geometries are in different systems: {sorted(systems)}.")
    for code in systems:
        source.with_defaults(crs=f"EPSG:{code}")
    return shapely, shapes
