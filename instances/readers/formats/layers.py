"""Typed tables and map layers: DataFrames, Parquet, and through GDAL shapefiles and GeoPackages.

GDAL chooses a driver by a file's content and name, and some drivers open other files or URLs. So it gets only a copy,
under a name of ours, of bytes that begin like one of these two formats.
"""

import io
import json
import re
import sqlite3
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.geo_extra import geo_library
from instances.limits import MAX_TABLE_CELLS, check_file_size, check_sparse_size
from instances.readers.maps.shapes import as_geojson, with_geometry
from instances.readers.maps.systems import parsed_system
from instances.readers.source import Source, not_text, read_bytes
from instances.readers.tables.table import Table

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def frame_table(source: Source, frame: Any) -> Table:
    """The table of a DataFrame or a GeoDataFrame. An index with a name, or of names, is its first column."""
    source.unit = "row" if source.unit == "line" else source.unit
    if (
        frame.index.names != [None]
        or not pd.api.types.is_integer_dtype(frame.index)
        or frame.index.equals(frame.columns)
    ):
        frame = frame.reset_index(allow_duplicates=True, names=[name or "" for name in frame.index.names])
    name = getattr(frame, "active_geometry_name", None)
    if not name:
        return Table.from_frame(source, pd.DataFrame(frame).dropna(how="all"))
    is_declared = frame.crs is not None and not frame.crs.name.lower().startswith("undefined")
    geometries = as_geojson(source, frame.geometry.to_numpy())
    return layer_table(source, frame.drop(columns=name), geometries, frame.crs.to_string() if is_declared else None)


def layer_table(source: Source, attributes: pd.DataFrame, geometries: list[Any], crs: str | None) -> Table:
    """The table of a map layer, from its attributes and its geometries as GeoJSON's dictionaries."""
    source.unit = "feature"
    return with_geometry(Table.from_frame(source, pd.DataFrame(attributes)), attributes.shape[1], geometries, crs)


def read_parquet(source: Source, data: bytes) -> Table:
    """Read Parquet or GeoParquet."""
    import pyarrow.parquet as pq

    with source.parsing("Parquet"):
        about = pq.read_metadata(pa.BufferReader(data))
        check_file_size(source.place, sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        check_sparse_size(source.place, 1, about.num_rows)
        if about.num_rows * about.num_columns > MAX_TABLE_CELLS:
            raise source.error(f"it has more than {MAX_TABLE_CELLS:,} cells. Save only the columns that are needed.")
        # A text is stored once however often it is used, so measure before unpacking.
        texts = [each.name for each in about.schema.to_arrow_schema() if each.type in (pa.string(), pa.large_string())]
        table = pq.read_table(pa.BufferReader(data), read_dictionary=texts)
        coded = [chunk for name in texts for chunk in table[name].chunks]
        sizes = [pc.sum(pc.binary_length(each.dictionary).take(each.indices)).as_py() or 0 for each in coded]
        check_file_size(source.place, sum(sizes))
        about_maps = json.loads((table.schema.metadata or {}).get(b"geo", "null"))
        if not about_maps:
            return frame_table(source, table.to_pandas())
        for crs in filter(None, (column.get("crs") for column in about_maps["columns"].values())):
            parsed_system(source, crs if isinstance(crs, str) else json.dumps(crs))  # refuses one that names a file
        geopandas = geo_library("geopandas", f"{source.place}: GeoParquet")
        return frame_table(source, geopandas.read_parquet(pa.BufferReader(data)))


def read_shapefile(source: Source, data: bytes) -> Table:
    """Read a shapefile with the files beside it."""
    stem = str(Path(source.place).with_suffix(""))
    beside = _sidecars(source, stem, [*_SHAPEFILE_PARTS[1:], *map(str.upper, _SHAPEFILE_PARTS[1:])])
    return _shapefile_table(source, beside | {".shp": data})


def read_zipped_shapefile(source: Source, data: bytes) -> Table:
    """Read a shapefile in a zip archive."""
    with source.parsing("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_file_size(source.place, sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        stem = source.choose_named({name: name[:-4] for name in names if name.lower().endswith(".shp")}, "shapefiles")
        parts = {name[-4:].lower(): archive.read(name) for name in names if name[:-4] == stem}
    return _shapefile_table(source, parts)


def read_geopackage(source: Source, data: bytes) -> Table:
    """Read one layer of a GeoPackage, with the edits that an open GIS has saved beside it."""
    parts = {"": data} | _sidecars(source, str(Path(source.place).resolve()), ["-wal", "-journal"])
    with tempfile.TemporaryDirectory() as folder:
        for suffix, content in parts.items():
            Path(folder, f"layers.gpkg{suffix}").write_bytes(content)
        path = Path(folder, "layers.gpkg")
        with source.parsing("GeoPackage"), closing(sqlite3.connect(path)) as database:
            tables = dict(database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall())
            if "gpkg_contents" not in tables:
                raise source.error("it is an SQLite database, and no GeoPackage. Save it as CSV, xlsx or GraphML.")
            for sql in (sql for sql in tables.values() if re.match(r"(?i)\s*CREATE\s+VIRTUAL", sql or "")):
                if not re.match(r"""(?i)CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\(""", sql):
                    raise source.error("it has a virtual table, which could open other files. Save the layer anew.")
            listed = database.execute(
                "SELECT table_name FROM gpkg_contents WHERE data_type = 'features' ORDER BY rowid"
            )
            layers = {name: name for (name,) in listed if name in tables}
        return _gdal_table(source, path, source.choose_named(layers, "layers"), None)


def _sidecars(source: Source, stem: str, suffixes: Sequence[str]) -> dict[str, bytes]:
    paths = {suffix.lower(): path for suffix in suffixes if (path := Path(stem + suffix)).is_file()}
    return {suffix: read_bytes(path, replace(source, place=str(path))) for suffix, path in paths.items()}


def _shapefile_table(source: Source, parts: Mapping[str, bytes]) -> Table:
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise source.error("it is not a shapefile.")
    if ".shx" not in parts:
        raise source.error("the .shx file that belongs to this shapefile is missing.")
    if ".dbf" not in parts:
        source.notes.append("the .dbf file with its names and columns is missing")
    # Byte 29 of the table may name a code page. 0x57 is only "that of the computer".
    is_declared = ".cpg" in parts or parts.get(".dbf", b"")[29:30] not in (b"\0", b"\x57")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() & _SHAPEFILE_PARTS:
            Path(folder, f"layer{suffix}").write_bytes(parts[suffix])
        encoding = source.option("encoding") or (None if is_declared else "utf-8")
        return _gdal_table(source, Path(folder, "layer.shp"), None, encoding)


def _gdal_table(source: Source, path: Path, layer: str | None, encoding: str | None) -> Table:
    pyogrio = geo_library("pyogrio", f"{source.place}: {source.reading}")
    geo_library("shapely", f"{source.place}: {source.reading}")
    with source.parsing(source.reading):
        try:
            frame = pyogrio.read_dataframe(path, layer=layer, encoding=encoding, force_2d=True, fid_as_index=True)
        except UnicodeError:
            raise not_text(source, encoding or "utf-8") from None
        if layer is None:
            return frame_table(source, frame.reset_index(drop=True))
        frame[pyogrio.read_info(path, layer=layer)["fid_column"] or "fid"] = frame.index
        return replace(frame_table(source, frame.reset_index(drop=True)), primary_key=frame.shape[1] - 2)
