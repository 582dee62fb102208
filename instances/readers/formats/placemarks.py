"""KML and GPX. Their XML is parsed here, so that no link in them is ever followed."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from instances.graph import Graph
from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.options import way_out
from instances.readers.cells.rows import Rows
from instances.readers.formats.layers import layer_content
from instances.readers.maps.systems import WGS84
from instances.readers.source import Source, decode

_Feature = tuple[dict[str, Any], str | None]  # its attributes, and its geometry as WKT


def read_kml(source: Source, text: str) -> Graph | Rows:
    """Read the placemarks of a KML file."""
    root = _parsed(source, text)
    if root.find(".//{*}NetworkLink") is not None:
        source.notes.append("its network links are not followed")
    with source.parsing("KML"):
        return _content(source, [_placemark(each) for each in root.iterfind(".//{*}Placemark")])


def read_kmz(source: Source, data: bytes) -> Graph | Rows:
    """Read the first KML file in a zip archive."""
    with source.parsing("KMZ"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        member = next(each for each in archive.infolist() if each.filename.lower().endswith(".kml"))
        check_file_size(source.place, member.file_size, MAX_MARKUP_BYTES)
        return read_kml(source, decode(archive.read(member), source))


def read_gpx(source: Source, text: str) -> Graph | Rows:
    """Read the waypoints of a GPX file, or its routes and tracks."""
    with source.parsing("GPX"):
        return _content(source, list(_gpx_features(_parsed(source, text))))


def _parsed(source: Source, text: str) -> Element:
    from defusedxml import ElementTree

    check_file_size(source.place, len(text), MAX_MARKUP_BYTES)
    with source.parsing(source.reading):
        return ElementTree.fromstring(text.lstrip())


def _content(source: Source, features: list[_Feature]) -> Graph | Rows:
    lines = [each for each in features if "LINESTRING" in (each[1] or "")]
    if 0 < len(lines) < len(features):
        if (wanted := source.options.format) not in ("points", "edges"):
            raise source.error(f"it has both points and lines. {way_out('format', 'points', 'edges')}")
        features = lines if wanted == "edges" else [each for each in features if "LINESTRING" not in (each[1] or "")]
        source.notes.append(f"its {'points' if wanted == 'edges' else 'lines'} are left out")
    if not features:
        raise source.error("it holds no points or lines.")
    attributes, geometry = zip(*features, strict=True)
    return layer_content(source, pd.DataFrame(attributes).dropna(axis=1, how="all"), list(geometry), WGS84)


def _placemark(mark: Element) -> _Feature:
    attributes = {name: mark.findtext(f"{{*}}{name}") for name in ("name", "description")}
    attributes |= {each.get("name", ""): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")}
    attributes |= {each.get("name", ""): each.text for each in mark.iterfind(".//{*}SimpleData")}

    def paths(inside: Element, tag: str) -> str:
        texts = (each.text or "" for each in inside.iterfind(f".//{{*}}{tag}/{{*}}coordinates"))
        points = ([" ".join(point.split(",")[:2]) for point in text.replace(", ", ",").split()] for text in texts)
        return ", ".join(f"({', '.join(each)})" for each in points if each)

    polygons = ", ".join(f"({paths(polygon, 'LinearRing')})" for polygon in mark.iterfind(".//{*}Polygon"))
    kinds = {"POINT": paths(mark, "Point"), "POLYGON": polygons, "LINESTRING": paths(mark, "LineString")}
    return attributes, next((f"MULTI{kind} ({parts})" for kind, parts in kinds.items() if parts), None)


def _gpx_features(root: Element) -> Iterator[_Feature]:
    for element in root:
        kind = element.tag.rpartition("}")[2]
        attributes = {name: element.findtext(f"{{*}}{name}") for name in ("name", "desc", "cmt", "type", "sym", "ele")}
        points = [element] if kind == "wpt" else element.findall(f".//{{*}}{kind}pt")
        if points:
            listed = ", ".join(f"{point.attrib['lon']} {point.attrib['lat']}" for point in points)
            yield attributes, f"{'POINT' if kind == 'wpt' else 'LINESTRING'} ({listed})"
