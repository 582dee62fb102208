"""GeoJSON. Only its polygons, and a projection that has to be undone, need the extra `geo`."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from instances.arrays import FloatArray
from instances.geo_extra import geo_library
from instances.graph import Graph
from instances.options import way_out
from instances.readers.cells.rows import Rows
from instances.readers.formats.arrays import frame_content
from instances.readers.maps.geometry import JOINED_AT_ENDS, Lines, joined_line
from instances.readers.maps.systems import WGS84
from instances.readers.network import AttributedGraph, network_graph
from instances.readers.source import Source
from instances.readers.tables import headings

_Properties = dict[str, Any]


def read_geojson(
    source: Source, content: dict[str, Any], from_node_link: Callable[[dict[str, Any]], AttributedGraph]
) -> Graph | Rows:
    """Read points and polygons as sites, or lines as links."""
    source.reading, source.unit = "GeoJSON", "feature"
    sites: list[tuple[list[Any], _Properties]] = []
    links: list[tuple[FloatArray, _Properties]] = []
    features = content.get("features", [content if "geometry" in content else {"geometry": content}])
    for number, feature in enumerate(features, 1):
        geometry, own = feature.get("geometry") or {"type": "Point"}, feature.get("properties") or {}
        if geometry["type"] in ("Point", "MultiPoint", "Polygon", "MultiPolygon"):
            own = ({"id": feature["id"]} if "id" in feature else {}) | own
            sites += [(place[:2], own) for place in _places(source, geometry)]
        elif source.options.format == "points":
            source.note_once("its lines are left out")
        elif geometry["type"] in ("LineString", "MultiLineString"):
            parts = [geometry["coordinates"]] if geometry["type"] == "LineString" else geometry["coordinates"]
            links.append((joined_line(source, [np.array(part, float)[:, :2] for part in parts], number), own))
        else:
            raise source.error(f"it is a {geometry['type']}. Treefront reads points, polygons and lines.", number)
    _declare_system(source, content.get("crs"), [*(place for place, _ in sites), *(line[0] for line, _ in links)])
    if links:
        source.format = "lines"
        return network_graph(source, _network(source, sites, links, from_node_link))
    axes = ("longitude", "latitude") if source.options.crs == WGS84 else ("x", "y")
    renamed = ({f"{key} property" if key in axes else key: value for key, value in own.items()} for _, own in sites)
    rows = [dict(zip(axes, place, strict=False)) | own for (place, _), own in zip(sites, renamed, strict=True)]
    source.with_defaults(coordinates=":".join(axes))
    return frame_content(source, pd.DataFrame(rows))


def _places(source: Source, geometry: dict[str, Any]) -> list[list[Any]]:
    if geometry["type"] == "MultiPoint":
        return geometry["coordinates"]
    if geometry["type"] == "Point":
        return [geometry.get("coordinates") or [None] * 2]
    source.note_once("a polygon stands at its centroid")
    shapes = geo_library("shapely.geometry", f"{source.place}: a polygon")
    with source.parsing("GeoJSON"):
        return list(map(list, shapes.shape(geometry).centroid.coords)) or [[None] * 2]


def _declare_system(source: Source, declared: Any, places: list[Any]) -> None:
    """Only a code is taken from a declaration, so a link to a file is never followed."""
    text = json.dumps(declared)
    code = re.search(r"(?i)(EPSG|ESRI)\b[^\"]*?([0-9]{4,6})\"|\"code\": \"?([0-9]{4,6})", text)
    numbers = [abs(value) for place in places for value in place if isinstance(value, float | int)]
    if re.search("CRS84|4326|4269|4258|4674", text) or (not declared and not np.median(numbers or [0]) > 360):
        source.with_defaults(crs=WGS84)
    elif code:
        source.with_defaults(crs=f"{(code[1] or 'EPSG').upper()}:{code[2] or code[3]}")
    elif not source.options.crs and not source.options.positions:
        source.notes.append(
            f"its positions are taken to be in a plane. To name their system: {way_out('crs', 'EPSG:3857')[4:-1]}"
        )
        source.with_defaults(positions="plane")


def _network(
    source: Source,
    sites: list[tuple[list[Any], _Properties]],
    links: list[tuple[FloatArray, _Properties]],
    from_node_link: Callable[[dict[str, Any]], AttributedGraph],
) -> AttributedGraph:
    lines = Lines.of(source, [line for line, _ in links], np.array([place for place, _ in sites], float).reshape(-1, 2))
    axes = ("longitude", "latitude") if lines.metric == "great_circle" else ("x", "y")
    places = lines.points[lines.start[-1] :].tolist()
    nodes = [own | dict(zip(axes, place, strict=True)) for (_, own), place in zip(sites, places, strict=True)]
    data = [own for _, own in links]
    if ends := _end_keys(source, data):
        named = [
            {key: own[key] for key in own if key not in ends} | {"source": own[ends[0]], "target": own[ends[1]]}
            for own in data
        ]
        return from_node_link({"nodes": nodes, "links": named})._replace(lines=lines)
    source.notes.append(JOINED_AT_ENDS)
    junctions = lines.junctions().tolist()
    tips, vertices = junctions[: 2 * len(links)], {junction: dict[str, Any]() for junction in junctions}
    if len(vertices) > len(set(tips)) and not source.options.component and source.connected:
        apart = f"{len(vertices) - len(set(tips)):,} of its points lie at no end of a LineString"
        raise source.error(
            f"{apart}. For its points alone: {way_out('format', 'points')} {way_out('component', 'largest')}"
        )
    vertices |= dict(zip(junctions[len(tips) :], nodes, strict=True))
    return AttributedGraph(vertices, tips[::2], tips[1::2], data, lines=lines)


def _end_keys(source: Source, data: list[_Properties]) -> list[str] | None:
    """The two properties that name the ends of every line, if there are such."""
    keys = [key for key in data[0] if all(own.get(key) is not None for own in data)]
    if source.options.ends is None:
        columns = headings.end_columns(keys) or next(iter(headings.twin_columns(keys)), ())
        return [keys[column] for column in columns] or None
    if len(ends := source.options.ends.split(":")) != 2 or not set(ends) <= set(keys):
        raise source.error(
            f"ends must name two properties that every line has. Those are: {', '.join(keys) or 'none'}."
        )
    return ends
