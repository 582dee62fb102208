"""Reading a file. Its format is recognised first, and only then is it parsed."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

from instances.graph import Graph
from instances.readers import foreign
from instances.readers.benchmarks import (
    dimacs,
    edge_list,
    minizinc,
    orlib,
    sndlib,
    solomon,
    stp,
    tntp,
    triangles,
    tsplib,
)
from instances.readers.benchmarks.rows import Rows
from instances.readers.formats import arrays, json_graphs, layers, markup, networkx_lists, pajek, placemarks, workbook
from instances.readers.network import Network, network_graph
from instances.readers.source import Source, decode, read_bytes
from instances.readers.tables.header import has_known_headings
from instances.readers.tables.roles import table_graph
from instances.readers.tables.table import Table
from instances.readers.tables.text import separated, text_table
from instances.readers.tables.values import is_number

Content = Graph | Network | Table

# For each value of the option `format`: its title, the pattern that recognises its opening, and its reader.
_TEXT_FORMATS: dict[str, tuple[str, re.Pattern[str] | None, Callable[[Source, str], Content]]] = {
    "graphml": ("GraphML", None, markup.read_graphml),
    "gexf": ("GEXF", None, markup.read_gexf),
    "kml": ("KML", None, placemarks.read_kml),
    "gpx": ("GPX", None, placemarks.read_gpx),
    "json": ("JSON", json_graphs.SIGNATURE, json_graphs.read_json),
    "matrix-market": ("MatrixMarket", arrays.MATRIX_MARKET_SIGNATURE, arrays.read_matrix_market),
    "stp": ("STP", stp.SIGNATURE, stp.read_stp),
    "tsplib": ("TSPLIB", tsplib.SIGNATURE, tsplib.read_tsplib),
    "dimacs": ("DIMACS", dimacs.SIGNATURE, dimacs.read_dimacs),
    "gml": ("GML", markup.GML_SIGNATURE, markup.read_gml),
    "pajek": ("Pajek", pajek.SIGNATURE, pajek.read_pajek),
    "sndlib": ("SNDlib", sndlib.SIGNATURE, sndlib.read_sndlib),
    "tntp": ("TNTP", tntp.SIGNATURE, tntp.read_tntp),
    "minizinc": ("MiniZinc data", minizinc.SIGNATURE, minizinc.read_minizinc),
    "solomon": ("Solomon's customers", solomon.SIGNATURE, solomon.read_solomon),
    "networkx": ("NetworkX's list", networkx_lists.SIGNATURE, networkx_lists.read_edge_attributes),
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
    graph = content_graph(source, file_content(source, path))
    return source.choose([graph])  # refuses a position that the file does not have


def content_graph(source: Source, content: Content) -> Graph:
    """The graph of what a reader has returned, with all that its user should be told."""
    if isinstance(content, Table):
        content = table_graph(content, _node_table(source))
    elif isinstance(content, Network):
        content = network_graph(source, content)
    heeded = {*source.used_options, "format", "decimal", "encoding", "component"}
    unused = [name for name, value in asdict(source.options).items() if value and name not in heeded]
    if unused:
        source.notes.append(f"options that cannot apply to it: {', '.join(unused)}")
    if not re.search("[0-9] (rows|edges|entries)", source.reading):
        source.describe(f"{content.n:,} vertices and {content.m:,} edges")
    return replace(content, reading=source.reading, notes=(*source.notes, *content.notes), origin=source.origin)


def file_content(source: Source, path: Path, *, bare: bool = True) -> Content:
    """What a file holds. Unless it may be in a `bare` format, names and numbers are a table."""
    data = read_bytes(path, source)
    binary = _binary_format(source, data)
    if binary:
        source.reading, read_binary = binary
        return read_binary(source, data)
    foreign.refuse_foreign_bytes(source, data)
    text = decode(data, source)
    del data
    kind = _text_format(source, text)
    if kind:
        source.reading, _, read_text = _TEXT_FORMATS[kind]
        return read_text(source, text)
    text, separator = separated(source, text)
    if bare and (graph := _bare_graph(source, text, separator)):
        return graph
    return text_table(source, text, separator)


def _node_table(source: Source) -> Table | None:
    """The table that the option `nodes` names."""
    name = source.option("nodes")
    if name is None:
        return None
    own = Source(name, replace(source.options, format=None, header=None), used_options=source.used_options)
    own.notes = source.notes
    nodes = file_content(own, Path(name).expanduser(), bare=False)
    if not isinstance(nodes, Table):
        raise source.error(f"{name} is a whole graph, and not a table of nodes.")
    return nodes


def _bare_graph(source: Source, text: str, separator: str | None) -> Graph | None:
    options, kind = source.options, source.options.format
    first_row = text[:100_000].strip().partition("\n")[0].strip(separator).split(separator)
    if kind not in _BARE_FORMATS:
        is_table = kind in ("edges", "points") or options.header == "yes" or options.ends or options.nodes
        if is_table or (separator not in (None, "\t") and not all(map(is_number, first_row))):
            return None
        if separator and has_known_headings(first_row):
            return None
    rows = Rows.from_text(source, text, separator)
    if kind is None and options.header is None and len(rows):
        if edge_list.is_metis(rows):
            raise foreign.foreign(source, "a METIS graph")
        kind = next((name for name, (_, fits, _) in _BARE_FORMATS.items() if fits(rows)), None)
    elif kind == "matrix" and triangles.is_triangle(rows):
        kind = "triangle"
    if kind not in _BARE_FORMATS or not len(rows):
        return None
    source.reading, _, read = _BARE_FORMATS[kind]
    return read(rows)


def _binary_format(source: Source, data: bytes) -> tuple[str, Callable[[Source, bytes], Content]] | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy", arrays.read_npy
    if data.startswith(b"PAR1") and b"\0" in data:
        return "Parquet", layers.read_parquet
    if data.startswith(layers.SHAPEFILE_MARK):
        return "a shapefile", layers.read_shapefile
    if data.startswith(b"SQLite format 3\0"):
        return "a GeoPackage", layers.read_geopackage
    if not data.startswith(b"PK\x03\x04"):
        return None
    with source.parsing("zip, xlsx or npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    if all(name.endswith(".npy") for name in names):
        return "npz", arrays.read_npz
    if any(name.startswith("xl/") for name in names):
        return "xlsx", workbook.read_workbook
    if any(name.lower().endswith(".shp") for name in names):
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
    by_signature = (name for name, (_, pattern, _) in _TEXT_FORMATS.items() if pattern and pattern.search(opening))
    found = _XML_FORMATS.get(foreign.xml_root(opening) or "") or next(by_signature, None)
    if wanted is not None:
        return found if found in ("json", "tntp", "matrix-market", "kml", "gpx") else None  # these may hold a table
    if found is None:
        foreign.refuse_foreign_text(source, opening[:5000])
    return found
