"""The coordinate system of positions. A projection is kept only where its distances are those on the ground."""

import re
from typing import Any

import numpy as np
import pandas as pd

from instances.arrays import FloatArray
from instances.geo_extra import geo_library
from instances.origin import GLOBE, WGS84, System
from instances.projections import converted
from instances.readers.source import Source

Measured = tuple[FloatArray, System]

_LIKE_WGS84 = re.compile(r"(?i)(epsg:(4326|4979|4269|4258|4674)|(ogc:)?crs84h?)")  # to a metre or two
_WEB_MERCATOR = re.compile(r"(?i)\w+:(3857|3785|900913|102100|102113)")
_NAMES_A_FILE = re.compile(r"(?i)nadgrids|geoidgrids|parameterfile|\+(init|file|grids|model)\b")
_MOST_DISTORTION = 0.005  # UTM and national grids stay within a third of that
_SAMPLE = 500


def in_system(source: Source, points: FloatArray, crs: str | None, kind: str, measured: bool) -> Measured:
    """Positions as they are to be measured, from a file that may declare a `crs`.

    Their `kind` is degrees, xy, lengths, compass or geometry. `measured` says that they will give the costs.
    """
    choice = source.option("positions")
    if choice == "plane":
        return points, System()
    if not choice and kind != "degrees":
        crs = source.option("crs") or crs
        if crs:
            return _in_declared_system(source, points, crs)
        if not _are_degrees(source, points[np.isfinite(points[:, :2]).all(axis=1), :2], kind, measured):
            return points, System()
    return _on_globe(source, points), GLOBE


def _on_globe(source: Source, points: FloatArray) -> FloatArray:
    is_outside = (np.abs(points[:, :2]) > [360, 90]).any(axis=1)
    if is_outside.any():
        x, y = points[is_outside.argmax(), :2]
        complaint = f"latitude {y:g} and longitude {x:g} are not on Earth. Are they the right way round?"
        raise source.ask(complaint, {"positions in a plane": {"positions": "plane"}})
    return points[:, :2]


def _are_degrees(source: Source, points: FloatArray, kind: str, measured: bool) -> bool:
    """Whether positions without a system are degrees, and not in a plane. Raises InputError if they could be either."""
    if not len(points):
        return False
    span, sizes = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    is_region = span < np.hypot(*points.mean(axis=0)) / 5 and (points % 1).any()  # close together, far from 0,0
    starts_at_zero = points.min() >= 0 and points.min(axis=0).max() < span / 4  # as drawn and random points do
    plane, degrees = {"a plane": {"positions": "plane"}}, {"longitude and latitude": {"positions": "degrees"}}
    if kind == "geometry" and (sizes <= [180, 90]).all():
        if is_region:
            return True
        raise source.ask("its geometry has no system.", plane | degrees)
    surrounds_zero = (points.min(axis=0) * points.max(axis=0) < 0).all() and sizes.max() < 10  # in the open sea
    is_precise = (points != points.round(3)).any() and not starts_at_zero and not surrounds_zero
    is_in_range = sizes.min() <= 90 and 1 < sizes.max() <= 180
    if measured and kind in ("xy", "compass") and is_in_range and (is_region or is_precise):
        raise source.ask("its positions could be degrees.", plane | degrees)
    if measured and kind != "compass" and 1e6 < sizes.max() < 2.1e7 and not (starts_at_zero or could_be_utm(points)):
        complaint = "its positions could be Web Mercator, whose metres are not those on the ground."
        raise source.ask(complaint, plane | {"Web Mercator": {"crs": "EPSG:3857"}})
    return False


def could_be_utm(points: FloatArray) -> bool:
    """Whether some points are within the range of a UTM zone."""
    return not (np.abs(points[:, :2] - [5e5, 5e6]) > [4.5e5, 5e6]).any()


def has_north_first(source: Source) -> bool:
    """Whether the option `crs` names a projection whose first axis is the northing."""
    crs = source.option("crs")
    if not crs or _LIKE_WGS84.fullmatch(crs):
        return False
    system = parsed_system(source, crs)
    return system.is_projected and [axis.direction for axis in system.axis_info[:2]] == ["north", "east"]


def from_zones(source: Source, points: FloatArray, zones: pd.DataFrame) -> Measured:
    """UTM positions from several zones, as degrees. The option `crs` gives the datum and the hemisphere."""
    in_south = zones["band"].between("C", "M")
    crs = source.option("crs")
    if crs is None:
        first = int(zones["number"].min())
        choices = {"southern UTM": {"crs": f"EPSG:{32700 + first}"}, "northern UTM": {"crs": f"EPSG:{32600 + first}"}}
        if not zones["band"].isin(["", "S"]).all():  # S is both a band in the north and the usual letter for south
            choices.pop("northern UTM" if in_south.any() else "southern UTM")
        raise source.ask("its positions are from several zones.", choices | {"one plane": {"positions": "plane"}})
    own = parsed_system(source, crs).utm_zone
    if not own or int(own[:-1]) not in set(zones["number"]):
        return _in_declared_system(source, points, crs)  # the zones are of another kind
    in_south |= (zones["band"] == "S") & ("N" in set(zones["band"]) or own.endswith("S"))
    in_south |= (zones["band"] == "") & own.endswith("S")
    # Each zone is the same plane, turned by 6° from the last, and with a false northing in the south.
    northings = points[:, 1] + 1e7 * (own.endswith("S") - in_south.to_numpy(float))
    degrees = converted(np.column_stack([points[:, 0], northings]), parsed_system(source, crs), WGS84)
    degrees[:, 0] = (degrees[:, 0] + 6 * (zones["number"] - int(own[:-1])) + 180) % 360 - 180
    return degrees, GLOBE._replace(unit_varies=True)


def parsed_system(source: Source, crs: str) -> Any:
    """A system as pyproj has it."""
    if _NAMES_A_FILE.search(crs):
        raise source.error("its coordinate reference system names other files, which Treefront does not open.")
    pyproj = geo_library("pyproj", f"{source.place}: its coordinate reference system")
    with source.parsing("in its coordinate reference system"):
        return pyproj.CRS("EPSG:3857" if _WEB_MERCATOR.fullmatch(crs) else crs)


def _in_declared_system(source: Source, points: FloatArray, crs: str) -> Measured:
    if _LIKE_WGS84.fullmatch(crs):
        return _on_globe(source, points), GLOBE
    system = parsed_system(source, crs)
    with source.parsing("in its coordinate reference system"):
        if system.is_geographic:
            return _on_globe(source, converted(points, system, WGS84)), GLOBE
        unit = system.axis_info[0]
        plane = System(metres=unit.unit_conversion_factor, description=f"in the {unit.unit_name} of {system.name}")
        if not system.is_projected:
            return points, plane
        distortion, is_mercator = _distortion(system, points), system.to_epsg() == 3857
        if distortion <= _MOST_DISTORTION and not is_mercator:
            return points, plane._replace(crs=system.to_wkt())
        said = f"{GLOBE.description}, since {system.name} distorts distances here by up to {distortion:.1%}"
        degrees = _on_globe(source, converted(points, system, WGS84))
        return degrees, GLOBE._replace(unit_varies=not is_mercator, description=said)


def _distortion(system: Any, points: FloatArray) -> float:
    """The largest share by which a short step in the plane differs from its length on the ground."""
    import pyproj

    some = points[np.isfinite(points).all(axis=1), :2]
    some = some[:: 1 + len(some) // _SAMPLE]
    steps = np.repeat(100.0 * np.array([[1, 0], [0, 1], [0.6, 0.8]]), len(some), axis=0)
    here, there = (converted(np.tile(some, (3, 1)) + each, system, WGS84) for each in (0, steps))
    metres = np.asarray(pyproj.Geod(ellps="WGS84").inv(*here.T, *there.T)[2])
    return float(np.abs(100 * system.axis_info[0].unit_conversion_factor / metres - 1).max(initial=0.0))
