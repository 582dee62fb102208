"""KML and GPX. Their XML is parsed here and not by GDAL, so that no link leads out of the file."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import pandas as pd

from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.origin import WGS84
from instances.readers.formats.layers import layer_table
from instances.readers.formats.markup import xml_tree
from instances.readers.maps.shapes import Geometry
from instances.readers.source import Source, decode
from instances.readers.tables.table import Table
from instances.readers.tables.values import TEXT

_Feature = tuple[dict[str, Any], Geometry]


def read_kml(source: Source, text: str) -> Table:
    """Read the placemarks of a KML file."""
    with source.parsing("KML"):
        return _layer(source, list(_placemarks(source, xml_tree(source, text), None, [])))


def read_kmz(source: Source, data: bytes) -> Table:
    """Read the first KML file in a zip archive, and those others in it to which its network links lead."""
    with source.parsing("KMZ"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
        check_file_size(source.place, sum(each.file_size for each in members), MAX_MARKUP_BYTES)
        names, features = [each.filename for each in members], list[_Feature]()
        pending = [min(names, key=lambda name: name.count("/"))]
        for name in pending:
            links: list[str] = []
            features += _placemarks(source, xml_tree(source, decode(archive.read(name), source)), None, links)
            for link in links:
                target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link))
                if target not in names:
                    raise _outside(source, link)
                if target not in pending:
                    pending.append(target)
        return _layer(source, features)


def read_gpx(source: Source, text: str) -> Table:
    """Read the waypoints, routes and tracks of a GPX file."""
    features: list[_Feature] = []
    with source.parsing("GPX"):
        for element in xml_tree(source, text):
            own = {name: element.findtext(f"{{*}}{name}") for name in ("name", "desc", "cmt", "type", "sym", "ele")}
            paths = [part.findall("{*}trkpt") for part in element.iterfind("{*}trkseg")] or [
                element.findall("{*}rtept")
            ]
            lines = [[[float(each.attrib["lon"]), float(each.attrib["lat"])] for each in path] for path in paths]
            if element.tag.endswith("wpt"):
                point = [float(element.attrib["lon"]), float(element.attrib["lat"])]
                features.append((own, {"type": "Point", "coordinates": point}))
            elif any(lines):
                features.append((own, {"type": "MultiLineString", "coordinates": lines}))
        return _layer(source, features)


def _layer(source: Source, features: list[_Feature]) -> Table:
    if not features:
        raise source.error("it holds no points or lines.")
    attributes = pd.DataFrame([{key: (text or "").strip() or None for key, text in own.items()} for own, _ in features])
    return layer_table(source, attributes.dropna(axis=1, how="all").astype(TEXT), [each for _, each in features], WGS84)


def _outside(source: Source, link: str) -> Exception:
    return source.error(f"it links to {link[:100]}, which Treefront does not open. Save all placemarks in one file.")


def _placemarks(source: Source, inside: Element, folder: str | None, links: list[str]) -> Iterator[_Feature]:
    """The placemarks in an element, with the innermost folder of each. Its network links are added to `links`."""
    for element in inside:
        kind = element.tag.rpartition("}")[2]
        if kind == "Placemark":
            yield _attributes(element, folder), _geometry(element)
        elif kind == "NetworkLink":
            links.append(unquote((element.findtext(".//{*}href") or "").strip()))
            if source.reading == "KML":
                raise _outside(source, links[-1])
        elif kind in ("Folder", "Document"):
            yield from _placemarks(source, element, element.findtext("{*}name") if kind == "Folder" else folder, links)


def _attributes(mark: Element, folder: str | None) -> dict[str, Any]:
    own = {"name": mark.findtext("{*}name"), "description": mark.findtext("{*}description")}
    fields = {each.get("name", ""): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")}
    fields |= {each.get("name", ""): each.text for each in mark.iterfind(".//{*}SimpleData")}
    taken = {key for key, value in (own | {"folder": folder}).items() if value}
    return own | {"folder": folder} | {f"field {key}" if key.lower() in taken else key: fields[key] for key in fields}


def _geometry(mark: Element) -> Geometry:
    def paths(inside: Element, tag: str) -> list[Any]:
        texts = (each.text or "" for each in inside.iterfind(f".//{{*}}{tag}/{{*}}coordinates"))
        return [[list(map(float, each.split(",")[:2])) for each in text.replace(", ", ",").split()] for text in texts]

    members = {
        "MultiPoint": [point for path in paths(mark, "Point") for point in path],
        "MultiLineString": paths(mark, "LineString"),
        "MultiPolygon": [paths(polygon, "LinearRing") for polygon in mark.iterfind(".//{*}Polygon")],
    }
    return {"type": "GeometryCollection", "geometries": [{"type": k, "coordinates": v} for k, v in members.items()]}
