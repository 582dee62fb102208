"""Shapefiles and GeoPackages, through GDAL.

GDAL chooses a driver by a file's content and name, and some drivers open other files or URLs. So it gets only a copy,
under a name of ours, of bytes that begin like one of these two formats.
"""

import io
import re
import sqlite3
import tempfile
import zipfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath

import pandas as pd

from instances.geo_extra import geo_library
from instances.graph import Graph
from instances.limits import check_file_size
from instances.options import ReadOptions
from instances.readers.cells.rows import Rows
from instances.readers.formats.arrays import frame_content
from instances.readers.source import Source, read_bytes

SHAPEFILE_MARK, SQLITE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")


def read_shapefile(source: Source, data: bytes) -> Graph | Rows:
    """Read a shapefile with the files beside it."""
    path, parts = Path(source.place), {".shp": data}
    for suffix in _BESIDE_A_SHAPEFILE:
        for beside in filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))):
            parts[suffix] = read_bytes(beside, Source(str(beside), ReadOptions()))
    return _shapefile_content(source, parts)


def zipped_shapefiles(names: list[str]) -> list[str]:
    """The shapefiles among the members of a zip archive."""
    return [name for name in names if name.lower().endswith(".shp") and not name.startswith("__MACOSX/")]


def read_zipped_shapefile(source: Source, data: bytes) -> Graph | Rows:
    """Read a shapefile in a zip archive."""
    with source.parsing("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_file_size(source.place, sum(member.file_size for member in archive.infolist()))
        names = zipped_shapefiles(archive.namelist())
        stem = source.choose(names, f"shapefiles ({', '.join(names)})")[:-4]
        own = (name for name in archive.namelist() if name[:-4] == stem)
        parts = {PurePosixPath(name).suffix.lower(): archive.read(name) for name in own}
    return _shapefile_content(source, parts)


def read_geopackage(source: Source, data: bytes) -> Graph | Rows:
    """Read one layer of a GeoPackage."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "layers.gpkg")).write_bytes(data)
        with source.parsing("GeoPackage"), closing(sqlite3.connect(path)) as database:
            entries = database.execute("SELECT name, type, sql FROM sqlite_master").fetchall()
            tables = {name for name, kind, _ in entries if kind == "table"}
            if "gpkg_contents" not in tables:
                raise source.error("it is an SQLite database, and no GeoPackage. Save it as CSV, xlsx or GraphML.")
            virtual = [sql for _, _, sql in entries if re.match(r"(?i)\s*CREATE\s+VIRTUAL", sql or "")]
            if not all(
                re.fullmatch(r"""(?is)CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\(.*""", sql) for sql in virtual
            ):
                raise source.error("it has a virtual table, which could open other files. Save the layer anew.")
            listed = database.execute(
                "SELECT table_name FROM gpkg_contents WHERE data_type = 'features' ORDER BY rowid"
            )
            layers = [name for (name,) in listed if name in tables]
        return _layer_content(source, path, source.choose(layers, f"layers ({', '.join(layers)})"))


def _shapefile_content(source: Source, parts: Mapping[str, bytes]) -> Graph | Rows:
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise source.error("it is not a shapefile.")
    if ".shx" not in parts:
        raise source.error("the .shx file that belongs to this shapefile is missing.")
    if ".dbf" not in parts:
        source.notes.append("the .dbf file with its names and columns is missing")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() & {".shp", *_BESIDE_A_SHAPEFILE}:
            Path(folder, f"layer{suffix}").write_bytes(parts[suffix])
        return _layer_content(source, Path(folder, "layer.shp"), None)


def _layer_content(source: Source, path: Path, layer: str | None) -> Graph | Rows:
    raw = geo_library("pyogrio.raw", f"{source.place}: {source.reading}")
    with source.parsing(source.reading):
        about, _, geometry, columns = raw.read(path, layer=layer, encoding=source.options.encoding, force_2d=True)
    if geometry is None:
        raise source.error("it has no geometry.")
    return layer_content(
        source, pd.DataFrame(dict(zip(about["fields"], columns, strict=True))), list(geometry), about["crs"]
    )


def layer_content(source: Source, columns: pd.DataFrame, geometry: list, crs: str | None) -> Graph | Rows:
    """The table of a map layer, from its attributes and its geometries as WKT or WKB."""
    source.unit, source.geometry_column = "feature", "geometry"
    source.with_defaults(**({"crs": crs} if crs else {}))
    columns = columns.rename(columns={"geometry": "geometry property"}).reindex(range(len(geometry)))
    return frame_content(source, columns.assign(geometry=pd.Series(geometry, dtype=object)))
