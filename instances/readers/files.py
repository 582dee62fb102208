"""Reading a file. Its format is recognised first, and only then is it parsed."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from instances.graph import Graph
from instances.options import ReadOptions
from instances.readers import foreign
from instances.readers.cells.rows import Rows
from instances.readers.cells.splitting import split_cells
from instances.readers.formats import (
    arrays,
    dimacs,
    edge_list,
    json_graphs,
    layers,
    markup,
    minizinc,
    networkx_lists,
    orlib,
    pajek,
    placemarks,
    sndlib,
    solomon,
    stp,
    tntp,
    triangles,
    tsplib,
    workbook,
)
from instances.readers.source import Source, decode, read_bytes
from instances.readers.tables.weighing import read_table

Content = Graph | Rows  # a table is left for `read_table`


class _Format(NamedTuple):
    """A format of text files, with its signature and its reader."""

    title: str
    signature: re.Pattern[str] | None
    read: Callable[[Source, str], Content]


def _by_rows(read: Callable[[Rows], Graph]) -> Callable[[Source, str], Graph]:
    return lambda source, text: read(Rows.from_text(source, text))


_TEXT_FORMATS = {
    "graphml": _Format("GraphML", None, markup.read_graphml),
    "gexf": _Format("GEXF", None, markup.read_gexf),
    "kml": _Format("KML", None, placemarks.read_kml),
    "gpx": _Format("GPX", None, placemarks.read_gpx),
    "json": _Format("JSON", json_graphs.SIGNATURE, json_graphs.read_json),
    "matrix-market": _Format("MatrixMarket", arrays.MATRIX_MARKET_SIGNATURE, arrays.read_matrix_market),
    "stp": _Format("STP", stp.SIGNATURE, _by_rows(stp.read_stp)),
    "tsplib": _Format("TSPLIB", tsplib.SIGNATURE, _by_rows(tsplib.read_tsplib)),
    "dimacs": _Format("DIMACS", dimacs.SIGNATURE, _by_rows(dimacs.read_dimacs)),
    "gml": _Format("GML", markup.GML_SIGNATURE, markup.read_gml),
    "pajek": _Format("Pajek", pajek.SIGNATURE, pajek.read_pajek),
    "sndlib": _Format("SNDlib", sndlib.SIGNATURE, sndlib.read_sndlib),
    "tntp": _Format("TNTP", tntp.SIGNATURE, tntp.read_tntp),
    "minizinc": _Format("MiniZinc data", minizinc.SIGNATURE, minizinc.read_minizinc),
    "solomon": _Format("Solomon's customers", solomon.SIGNATURE, solomon.read_solomon),
    "networkx": _Format("NetworkX's list", networkx_lists.SIGNATURE, networkx_lists.read_edge_attributes),
}
_XML_FORMATS = {"graphml": "graphml", "gexf": "gexf", "network": "sndlib", "kml": "kml", "gpx": "gpx"}
# Bare names and numbers, which only their shape tells from a table.
_BARE_FORMATS: dict[str, tuple[str, Callable[[Rows], object], Callable[[Rows], Graph]]] = {
    "adjacency": ("an adjacency list", networkx_lists.is_adjacency, networkx_lists.read_adjacency),
    "triangle": ("a triangle of a matrix", triangles.is_triangle, triangles.read_triangle),
    "edge-list": ("an edge list below its counts", edge_list.is_edge_list, edge_list.read_edge_list),
    "estein": ("points below their count", lambda rows: orlib.estein_start(rows) is not None, orlib.read_estein),
    "capmst": ("a matrix below its size", orlib.is_capmst, orlib.read_capmst),
}


def file_graph(source: Source, path: Path) -> Graph:
    """The graph in a file."""
    return source.choose(
        [finished(source, file_content(source, path))]
    )  # refuses a position that the file does not have


def finished(source: Source, content: Content) -> Graph:
    """The graph of what a reader has returned, which may still be a table."""
    if not isinstance(content, Graph) and source.options.nodes:
        given = source.options
        shared = {
            name: getattr(given, name)
            for name in ("name", "positions", "coordinates", "decimal", "encoding", "crs", "unplaced")
        }
        nodes = file_content(
            Source(given.nodes or "", ReadOptions(**shared)), Path(given.nodes or "").expanduser(), bare=False
        )
        if isinstance(nodes, Graph):
            raise source.error(f"{given.nodes} is a whole graph, and not a table of nodes.")
        source.node_rows = nodes
    graph = content if isinstance(content, Graph) else read_table(content)
    source.note_unused_options()
    counted = re.search("[0-9] (rows|edges|entries)", source.reading)
    reading = source.reading if counted else f"{source.reading}, {graph.n:,} vertices and {graph.m:,} edges"
    return replace(graph, reading=reading, notes=(*source.notes, *graph.notes), origin=source.origin)


def file_content(source: Source, path: Path, *, bare: bool = True) -> Content:
    """The graph or the table in a file. Unless it may be in a `bare` format, names and numbers are a table."""
    data = read_bytes(path, source)
    if binary := _binary_format(source, data):
        source.reading, read = binary
        content = read(source, data)
    else:
        foreign.refuse_foreign_bytes(source, data)
        text = decode(data, source)
        del data
        if kind := _text_format(source, text):
            source.reading, source.format = _TEXT_FORMATS[kind].title, kind
            return _TEXT_FORMATS[kind].read(source, text)
        content = split_cells(source, text)
    if isinstance(content, Graph) or not bare:
        return content
    kind = source.options.format
    if kind is None and source.options.header is None and not (source.options.ends or source.options.nodes):
        if edge_list.is_metis(content):
            raise foreign.foreign(source, "a METIS graph")
        kind = next((name for name, (_, fits, _) in _BARE_FORMATS.items() if fits(content)), None)
    if kind == "matrix" and source.options.header != "yes" and triangles.is_triangle(content):
        kind = "triangle"
    if kind in _BARE_FORMATS:
        source.reading, source.format = _BARE_FORMATS[kind][0], kind
        return _BARE_FORMATS[kind][2](content)
    if kind in _TEXT_FORMATS:
        raise source.error(f"it is {source.reading}, and cannot be read as {kind}.")
    return content


def _binary_format(source: Source, data: bytes) -> tuple[str, Callable[[Source, bytes], Content]] | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy", arrays.read_npy
    if data.startswith(b"PAR1") and b"\0" in data:
        return "Parquet", arrays.read_parquet
    if data.startswith(layers.SHAPEFILE_MARK):
        return "a shapefile", layers.read_shapefile
    if data.startswith(layers.SQLITE_MARK):
        return "a GeoPackage", layers.read_geopackage
    if not data.startswith(b"PK\x03\x04"):
        return None
    with source.parsing("zip, xlsx or npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz", arrays.read_npz
    if any(name.startswith("xl/") for name in names):
        return "xlsx", workbook.workbook_rows
    if layers.zipped_shapefiles(names):
        return "a shapefile", layers.read_zipped_shapefile
    if any(name.lower().endswith(".kml") for name in names):
        return "KMZ", placemarks.read_kmz
    if "content.xml" in names or "word/document.xml" in names:
        raise foreign.foreign(source, "an OpenDocument or Word file")
    raise source.error("it is a zip archive. Unpack it first.")


def _text_format(source: Source, text: str) -> str | None:
    """None for a table or bare numbers."""
    wanted = source.options.format
    if wanted in _TEXT_FORMATS:
        return wanted
    opening = "\n".join(line for line in text[:100_000].split("\n") if line.strip()) + "\n"
    by_signature = (
        name for name, known in _TEXT_FORMATS.items() if known.signature and known.signature.search(opening)
    )
    found = _XML_FORMATS.get(foreign.xml_root(opening) or "") or next(by_signature, None)
    if wanted is not None:
        return found if found in ("json", "tntp", "matrix-market", "kml", "gpx") else None  # these may hold a table
    if found is None:
        foreign.refuse_foreign_text(source, opening[:5000])
    return found
