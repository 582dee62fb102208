"""Trees as map files: GeoJSON and KML, and the layers of a GeoDataFrame."""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from harness.files import xml_text
from harness.workflows.solve.trees import LinkSchedule
from instances import Graph, InputError
from instances.arrays import FloatArray
from instances.geo_extra import geo_library
from instances.geometry import degrees_of
from instances.origin import WGS84
from instances.projections import converted

_KML_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Style id="root"><IconStyle><color>ff005ed5</color><scale>1.5</scale></IconStyle></Style>
<Style id="link"><LineStyle><color>ffb27200</color><width>2</width></LineStyle></Style>
"""


def is_on_earth(graph: Graph) -> bool:
    """Whether its positions can be given as longitude and latitude."""
    return graph.coordinates is not None and (degrees_of(graph) is not None or graph.origin.crs is not None)


def layer(schedule: LinkSchedule, name: str) -> Any:
    """The `links` or the `sites` of a tree as a GeoDataFrame."""
    graph = schedule.graph
    geopandas, shapely = (geo_library(module, "A GeoDataFrame or a GeoPackage") for module in ("geopandas", "shapely"))
    if graph.coordinates is None:
        raise InputError(f"{graph.name} has no positions, so it cannot be put on a map.")
    degrees = degrees_of(graph)
    crs = graph.origin.crs if degrees is None else WGS84
    if name == "sites":
        points = graph.coordinates[:, :2] if degrees is None else degrees
        return geopandas.GeoDataFrame(schedule.sites, geometry=shapely.points(points), crs=crs)
    lines = schedule.lines
    owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
    shapes = shapely.linestrings(np.concatenate(lines), indices=owners) if lines else np.empty(0, object)
    for place in np.flatnonzero(np.ptp(shapely.bounds(shapes)[:, ::2], axis=1) > 180) if degrees is not None else ():
        shapes[place] = shapely.MultiLineString(cut_at_antimeridian(lines[place]))
    return geopandas.GeoDataFrame(schedule.links, geometry=shapes, crs=crs)


def write_geojson(path: Path, schedules: Sequence[LinkSchedule], tables: Sequence[pd.DataFrame], graph: Graph) -> None:
    """Write a point for each site, and a line for each link of each tree, with the rows of its table."""
    sites = (
        schedules[0].sites if len(schedules) == 1 else pd.DataFrame({"name": list(map(graph.label, range(graph.n)))})
    )
    shapes = [("Point", place, row) for place, row in zip(_site_degrees(graph).tolist(), _rows(sites), strict=True)]
    for schedule, table in zip(schedules, tables, strict=True):
        for parts, row in zip(_cut_lines(schedule), _rows(table), strict=True):
            shapes.append(("LineString", parts[0], row) if len(parts) == 1 else ("MultiLineString", parts, row))
    features = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": place}, "properties": properties}
        for kind, place, properties in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n", "utf-8")


def write_kml(path: Path, schedule: LinkSchedule) -> None:
    """Write the folders `links` and `sites`."""

    def placemark(name: str, style: str | None, row: dict[str, Any], geometry: str) -> str:
        cells = ((key, value) for key, value in row.items() if value is not None and key != "name")
        data = "".join(
            f"<Data name={quoteattr(xml_text(key))}><value>{_text(value)}</value></Data>" for key, value in cells
        )
        look = f"<styleUrl>#{style}</styleUrl>" if style else ""
        return f"<Placemark><name>{_text(name)}</name>{look}<ExtendedData>{data}</ExtendedData>{geometry}</Placemark>\n"

    def coordinates(points: list[list[float]]) -> str:
        return f"<coordinates>{' '.join(f'{x!r},{y!r}' for x, y in points)}</coordinates>"

    with path.open("w", encoding="utf-8") as file:
        file.write(f"{_KML_OPENING}<Folder><name>links</name>\n")
        for parts, row in zip(_cut_lines(schedule), _rows(schedule.links), strict=True):
            lines = "".join(f"<LineString><tessellate>1</tessellate>{coordinates(part)}</LineString>" for part in parts)
            geometry = lines if len(parts) == 1 else f"<MultiGeometry>{lines}</MultiGeometry>"
            file.write(placemark(f"{row['parent']} – {row['child']}", "link", row, geometry))
        file.write("</Folder><Folder><name>sites</name>\n")
        for place, row in zip(_site_degrees(schedule.graph).tolist(), _rows(schedule.sites), strict=True):
            style = "root" if row["parent"] is None else None
            file.write(placemark(row["name"], style, row, f"<Point>{coordinates([place])}</Point>"))
        file.write("</Folder></Document></kml>\n")


def cut_at_antimeridian(line: FloatArray) -> list[list[list[float]]]:
    """A line of longitudes and latitudes as parts, none of which crosses 180°.

    >>> [part[-1][0] for part in cut_at_antimeridian(np.array([[179.0, 0], [-179, 0]]))]
    [180.0, -179.0]
    """
    points = line.tolist()
    parts = [points[:1]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if abs(next_x - x) > 180:
            side, crossing = float(np.sign(x)) * 180, y
            before = abs(side - x)
            if before:  # where the great circle between the two meets the meridian
                weights, slopes = np.sin(np.radians([abs(side + next_x), before])), np.tan(np.radians([y, next_y]))
                crossing = float(np.degrees(np.arctan(weights @ slopes / np.sin(np.radians(360 - abs(next_x - x))))))
            parts[-1].append([side, crossing])
            parts.append([[-side, crossing]])
        parts[-1].append([next_x, next_y])
    return parts


def _site_degrees(graph: Graph) -> FloatArray:
    assert graph.coordinates is not None
    own = degrees_of(graph)
    return converted(graph.coordinates, graph.origin.crs, WGS84) if own is None else own


def _cut_lines(schedule: LinkSchedule) -> Iterator[list[list[list[float]]]]:
    lines, graph = schedule.lines, schedule.graph
    if lines and graph.origin.crs and degrees_of(graph) is None:
        lines = np.split(
            converted(np.concatenate(lines), graph.origin.crs, WGS84), np.cumsum(list(map(len, lines)))[:-1]
        )
    return map(cut_at_antimeridian, lines)


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _text(value: object) -> str:
    return escape(xml_text(str(value)), {"\r": "&#13;"})  # a bare one would be read as a line feed
