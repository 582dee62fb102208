"""The geometries of a table. Whatever their format, they become GeoJSON's dictionaries, so that they count alike."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from instances.arrays import FloatArray
from instances.geo_extra import geo_library
from instances.process import collector_paused
from instances.readers.source import Source
from instances.readers.tables.table import Table
from instances.readers.tables.values import MISSING

Geometry = dict[str, Any]

_WKT = re.compile(
    r"(?i)(?:SRID=[0-9]+;)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION) *(Z|M|ZM)? *(\(|EMPTY)"
)
_WKB = re.compile(r"(?i)(?:\\x)?(?:01[0-9a-f]{4}00[02468ace]0|00[02468ace]000[0-9a-f]{4})(?:[0-9a-f]{2}){16,}")


def is_geometry(cell: str) -> bool:
    """Whether a cell is WKT, or WKB in hexadecimal."""
    return bool(_WKT.match(cell) or _WKB.fullmatch(cell))


def geometry_column(table: Table) -> int | None:
    """The place of a map layer's geometry, or else of the first column of WKT or WKB."""
    if table.geometry is not None:
        return table.geometry
    return next(
        (k for k in table.places[:200] if sum(map(is_geometry, table.sample(k)[:3])) * 2 > len(table.sample(k)[:3])),
        None,
    )


def as_layer(table: Table, place: int | None = None) -> Table:
    """A table with a column of WKT or WKB as its geometry. A system that the cells declare becomes the table's."""
    place = geometry_column(table) if place is None else place
    if place is None or place == table.geometry:
        return table
    shapely, cells = geo_library("shapely", f"{table.source.place}: its geometry"), table.texts(place)
    texts = np.array([re.sub(r"(?i)^(SRID=[0-9]+;|\\x)", "", cell) or None for cell in cells], object)
    is_text, shapes = np.array([_WKT.match(cell) is not None for cell in cells]), np.empty(len(cells), object)
    with table.source.parsing("WKT or WKB"):
        shapes[is_text] = shapely.from_wkt(texts[is_text], on_invalid="ignore")
        shapes[~is_text] = shapely.from_wkb(texts[~is_text], on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)):
        if cells[row] and cells[row].lower() not in MISSING:
            raise table.error(row, f'"{cells[row]:.40}" is not a geometry. Fix the cell or remove the row.')
    codes = {int(match[1]) for cell in cells if (match := re.match(r"(?i)SRID=([0-9]+);", cell))}
    codes = (codes | set(shapely.get_srid(shapes).tolist())) - {0, -1}
    if len(codes) > 1:
        raise table.source.error(f"its geometries are in different systems: {sorted(codes)}.")
    return with_geometry(table, place, as_geojson(table.source, shapes), f"EPSG:{codes.pop()}" if codes else None)


def as_geojson(source: Source, shapes: Any) -> list[Geometry | None]:
    """Shapely's geometries as dictionaries."""
    shapely = geo_library("shapely", f"{source.place}: its geometry")
    with source.parsing("in its geometry"), collector_paused():
        return json.loads(f"[{','.join(text or 'null' for text in shapely.to_geojson(shapely.force_2d(shapes)))}]")


def with_geometry(table: Table, place: int, geometries: list[Any], crs: str | None) -> Table:
    """A table with these geometries in a column, which may be a new last one."""
    cells = table.cells.copy()
    cells[place] = pd.Series(geometries, cells.index, object)
    header = [*table.header, "geometry"][: cells.shape[1]]
    return replace(table, cells=cells, header=header, geometry=place, crs=crs)


def parts(geometry: Any, kind: str) -> list[Any]:
    """The coordinates of each Point, LineString or Polygon in a geometry."""
    if not isinstance(geometry, dict):
        return []
    if geometry["type"] == "GeometryCollection":
        return [part for member in geometry["geometries"] for part in parts(member, kind)]
    found = {kind: [geometry.get("coordinates")], f"Multi{kind}": geometry.get("coordinates")}.get(geometry["type"])
    return [part for part in found or () if part and part != [[]]]


def has_lines(table: Table) -> bool:
    """Whether a table has a geometry with lines."""
    place = geometry_column(table)
    if place is None:
        return False
    if place != table.geometry:  # without decoding, which needs the extra geo
        return any(
            re.match(r"(?i)[^(]*LINESTRING|(\\x)?(01(0[25]|e[ad])|0000000{3}[25])", cell)
            for cell in table.sample(place)
        )
    with table.source.parsing("in its geometry"):
        return any(parts(geometry, "LineString") for geometry in table.cells[place])


def line_layer(layer: Table) -> tuple[Table, Table | None]:
    """The features with lines, and those with sites if there are any."""
    with layer.source.parsing("in its geometry"):
        found = [
            [bool(parts(each, kind)) for kind in ("LineString", "Point", "Polygon")]
            for each in layer.cells[layer.geometry]
        ]
    is_line, is_point, is_polygon = np.array(found).T
    is_empty = ~(is_line | is_point | is_polygon)
    if is_empty.any():
        row = int(is_empty.argmax())
        raise layer.error(row, "it has no geometry, and the other rows have lines. Draw its line or remove it.")
    is_site = is_point | is_polygon
    return layer.rows(is_line), layer.rows(is_site) if is_site.any() else None


def site_layer(layer: Table) -> Table:
    """A layer with a row for each site: for each point of a feature, or for its polygons together."""
    source, rows, sites = layer.source, [], []
    with source.parsing("in its geometry"):
        for row, geometry in enumerate(layer.cells[layer.geometry]):
            own: list[Any] = [{"type": "Point", "coordinates": point} for point in parts(geometry, "Point")]
            if not own and (polygons := parts(geometry, "Polygon")):
                own = [{"type": "MultiPolygon", "coordinates": polygons}]
            if not own and not parts(geometry, "LineString"):
                own = [None]  # a site without a position
            rows += [row] * len(own)
            sites += own
    lines = len(layer) - len(set(rows))
    if lines:
        source.notes.append(f"{lines:,} lines are left out")
    if not rows or layer.geometry is None:
        raise source.error("it has no points or polygons.")
    layer = with_geometry(layer.rows(np.array(rows)), layer.geometry, sites, layer.crs)
    return layer.rows(~_outlines(layer))


def site_points(layer: Table) -> FloatArray:
    """The position of each row: its point, or the centroid of its polygons or points. NaN if it has none."""
    points = np.full((len(layer), 2), np.nan)
    with layer.source.parsing("in its geometry"):
        for row, geometry in enumerate(layer.cells[layer.geometry]):
            own = parts(geometry, "Point")
            if own:
                points[row] = own[0][:2] if len(own) == 1 else np.mean([point[:2] for point in own], axis=0)
            elif polygons := parts(geometry, "Polygon"):
                points[row] = _centroid(layer.source, polygons)
    return points


def _polygon(source: Source, polygons: list[Any]) -> Any:
    geometry = geo_library("shapely.geometry", f"{source.place}: a polygon")
    return geometry.shape({"type": "MultiPolygon", "coordinates": polygons})


def _centroid(source: Source, polygons: list[Any]) -> tuple[float, float]:
    shape = _polygon(source, polygons)
    west, south, east, north = shape.bounds
    if not (-180.01 < west < -170 and 170 < east < 180.01 and max(-south, north) <= 90):
        return shape.centroid.coords[0][:2]
    # It lies across the meridian at 180°.
    moved = [[[(point[0] % 360, point[1]) for point in ring] for ring in polygon] for polygon in polygons]
    x, y = _polygon(source, moved).centroid.coords[0]
    return (x + 180) % 360 - 180, y


def _outlines(layer: Table) -> np.ndarray:
    """Which rows to leave out. A polygon around several other sites may be the outline of their area."""
    source, counts = layer.source, np.zeros(len(layer), int)
    polygons = {row: own for row, each in enumerate(layer.cells[layer.geometry]) if (own := parts(each, "Polygon"))}
    if polygons and source.option("outlines") != "keep":
        shapely = geo_library("shapely", f"{source.place}: a polygon")
        with source.parsing("in its geometry"):
            tree = shapely.STRtree(shapely.points(np.nan_to_num(site_points(layer), nan=1e30)))
            areas, inside = tree.query([_polygon(source, own) for own in polygons.values()], "contains")
        rows = np.array(list(polygons))[areas]
        counts = np.bincount(rows[rows != inside], minlength=len(layer))
    if (counts > 1).any():
        if source.option("outlines") is None:
            choices = {"an outline": {"outlines": "drop"}, "a site at its centroid": {"outlines": "keep"}}
            raise source.ask(
                f"this polygon lies around {counts.max()} other sites.", choices, layer.cells.index[counts.argmax()]
            )
        source.notes.append(f"{(counts > 1).sum():,} polygons around other sites are left out")
    return counts > 1
