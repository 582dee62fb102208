"""Coordinate reference systems. A projection is kept only where its distances are those on the ground."""

import importlib.util
import re
from typing import Any

import numpy as np

from instances.arrays import FloatArray
from instances.geo_extra import geo_library
from instances.readers.source import Source

WGS84 = "EPSG:4326"
_LIKE_WGS84 = re.compile(r"(?i)(epsg:(4326|4269|4258|4674)|(ogc:)?crs84)")  # to a metre or two
_WEB_MERCATOR = re.compile(r"(?i)\w+:(3857|3785|900913|102100|102113)")
_NAMES_A_FILE = re.compile(r"(?i)nadgrids|geoidgrids|parameterfile|\+(init|file|grids|model)\b")
_MOST_DISTORTION = 0.005  # UTM and national grids stay within a third of that
_SAMPLE = 500


def in_declared_system(source: Source, points: FloatArray) -> tuple[FloatArray, str]:
    """Positions in the system of the option `crs`, as they are to be measured, and their metric."""
    crs = source.options.crs or WGS84
    if _LIKE_WGS84.fullmatch(crs):
        return points[:, :2], "great_circle"
    if _NAMES_A_FILE.search(crs):
        raise source.error("its coordinate reference system names other files, which Treefront does not open.")
    mercator = _WEB_MERCATOR.fullmatch(crs)
    if not mercator and not importlib.util.find_spec("pyproj"):
        source.notes.append(f"distances are taken in the plane of {crs:.60}, which only the extra geo could check")
        return points, "euclidean"
    pyproj = geo_library("pyproj", f"{source.place}: its coordinate reference system")
    with source.parsing("in its coordinate reference system"):
        system = pyproj.CRS("EPSG:3857" if mercator else crs)
        if not system.is_geographic and not system.is_projected:
            return points, "euclidean"
        degrees = _to_degrees(system, points)
        distortion = _distortion(system, points) if system.is_projected else 0.0
    if system.is_projected and not mercator and distortion <= _MOST_DISTORTION:
        source.origin.crs = system.to_wkt()
        source.notes.append(f"costs are in the {system.axis_info[0].unit_name} of {system.name}")
        return points, "euclidean"
    if system.is_projected:
        source.notes.append(
            f"{system.name} distorts distances here by up to {distortion:.1%}, so costs are kilometres on the globe"
        )
    return degrees, "great_circle"


def as_degrees(crs: str, points: FloatArray) -> FloatArray:
    """Longitudes and latitudes of some points in a system that `in_declared_system` has kept."""
    return _to_degrees(geo_library("pyproj", "A projected map").CRS(crs), points)


def _to_degrees(system: Any, points: FloatArray) -> FloatArray:
    import pyproj

    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)  # it would download grids for some systems
    try:
        degrees = np.column_stack(pyproj.Transformer.from_crs(system, WGS84, always_xy=True).transform(*points.T[:2]))
    finally:
        pyproj.network.set_network_enabled(was_online)
    return np.where(np.isnan(points[:, :2]), np.nan, degrees)


def _distortion(system: Any, points: FloatArray) -> float:
    """The largest share by which a short step in the plane differs from its length on the ground."""
    import pyproj

    some = points[np.isfinite(points).all(axis=1), :2]
    some = some[:: 1 + len(some) // _SAMPLE]
    steps = np.repeat(100.0 * np.array([[1, 0], [0, 1], [0.6, 0.8]]), len(some), axis=0)
    here, there = (_to_degrees(system, np.tile(some, (3, 1)) + each) for each in (0, steps))
    metres = np.asarray(pyproj.Geod(ellps="WGS84").inv(*here.T, *there.T)[2])
    return float(np.abs(100 * system.axis_info[0].unit_conversion_factor / metres - 1).max(initial=0.0))
