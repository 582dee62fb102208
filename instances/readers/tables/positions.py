"""The positions in a table: which columns hold them, and their numbers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from instances.arrays import FloatArray
from instances.metrics import METRICS
from instances.origin import System
from instances.readers.maps import angles, shapes, systems
from instances.readers.questions import AmbiguousError
from instances.readers.tables import headings
from instances.readers.tables.table import Places, Table
from instances.units import heading_metres

_ZONE = r"^(?:UTM|ZONE| )*(?P<number>[0-9]{1,2})(?![0-9]) ?(?P<band>[C-X]?)"


def named_axes(table: Table) -> Places:
    """The columns that an option, their geometry, their headings or their cells name as a position; or none."""
    named, kind = headings.position_columns(table.header)
    named = [(x, y, *filter(table.sample, z)) for x, y, *z in named]
    given = table.option_places("coordinates", 1, 2, 3)
    if given:
        return next((own for own in named if set(own) == set(given) and kind != "xy"), given)
    geometry = shapes.geometry_column(table)
    if geometry is not None:
        return (geometry,)
    named = [own for own in named if kind == "degrees" or all(map(table.is_numeric, own[:2]))]
    named = named or _axes_by_cells(table)
    if len(named) > 1:
        choices = {f"columns {table.key(*own)}": {"coordinates": table.key(*own)} for own in named[:8]}
        raise table.source.ask("it has several sets of positions.", choices)
    return named[0] if named else ()


def positions(table: Table, axes: Places, *, measured: bool = True) -> tuple[FloatArray, System]:
    """The position of each row, with NaN for none, and their system. `measured` says that they will give the costs."""
    source = table.source
    if len(axes) == 1 and (axes[0] == table.geometry or any(map(shapes.is_geometry, table.sample(axes[0])[:5]))):
        layer = shapes.as_layer(table, axes[0])
        points, system = systems.in_system(source, shapes.site_points(layer), layer.crs, "geometry", measured)
    elif len(axes) == 1:
        points, system = systems.in_system(source, _pairs(table, axes[0]), None, "degrees", measured)
    else:
        points, system = _from_columns(table, axes, measured)
    return _without_placeholders(table, points, system.metric) if measured else points, system


def _axes_by_cells(table: Table) -> list[Places]:
    """The columns whose cells have the letters of hemispheres, or else two degrees each."""
    samples = {place: table.sample(place) for place in table.places}
    east = [place for place, cells in samples.items() if all(angles.is_angle(cell, "EW") for cell in cells)]
    north = [place for place, cells in samples.items() if all(angles.is_angle(cell, "NS") for cell in cells)]
    pairs = [place for place, cells in samples.items() if sum(map(angles.is_pair, cells)) > len(cells) / 2]
    return [(x, y) for x in east for y in north] or [(place,) for place in pairs]


def _from_columns(table: Table, axes: Places, measured: bool) -> tuple[FloatArray, System]:
    source, swapped = table.source, {"coordinates": table.key(axes[1], axes[0], *axes[2:])}
    named, kind = headings.position_columns(table.header)
    kind = kind if axes[:2] in [own[:2] for own in named] else "xy"
    if any(map(angles.is_angle, table.sample(axes[0]))):
        kind = "degrees"
    if kind == "degrees" or source.option("positions") == "degrees":
        cells = table.cells.copy()
        for place, hemispheres in zip(axes, ("EW", "NS"), strict=False):
            cells[place] = angles.as_degrees(source, cells[place], hemispheres)
        # Degrees have no thousands, so the mark in 60,199 or 60.199 is a decimal one.
        separator = ";" if any("," in cell for place in axes for cell in table.sample(place)) else ","
        points = replace(table, cells=cells, separator=separator).numbers("coordinate", *axes, missing=True)
        return systems.in_system(source, _with_hemispheres(table, axes, points), None, "degrees", measured)

    points = table.numbers("coordinate", *axes, missing=True)
    if kind == "xy" and not source.option("coordinates") and systems.has_north_first(source):
        choices = {"the northing first": swapped, "the easting first": {"coordinates": table.key(*axes)}}
        raise source.ask(f"{source.option('crs')} has the northing as its X, but many programs do not.", choices)
    zones = _zones(table, points)
    if zones is not None:
        return systems.from_zones(source, points, zones)
    metres = [heading_metres(table.header[place]) for place in axes]
    if metres[0]:
        points, kind = points * [(own or metres[0]) / metres[0] for own in metres], "lengths"
    try:
        points, system = systems.in_system(source, points, None, kind, measured)
    except AmbiguousError as error:
        if kind == "xy" and {"positions": "degrees"} in error.choices.values():
            error.choices["latitude and longitude"] = swapped | {"positions": "degrees"}
        raise
    return points, system._replace(metres=system.metres or metres[0])


def _with_hemispheres(table: Table, axes: Places, points: FloatArray) -> FloatArray:
    """Longitudes and latitudes with the signs that a column of letters after each gives them, as a GPS log has."""
    after = [place + 1 for place in axes[:2] if place + 1 in table.places]
    if len(after) < 2 or not (set(table.sample(after[0])) <= {"E", "W"} and set(table.sample(after[1])) <= {"N", "S"}):
        return points
    is_negative = np.isin([table.texts(place) for place in after], ["W", "S"]).T
    return np.where(is_negative, -np.abs(points[:, :2]), points[:, :2])


def _pairs(table: Table, place: int) -> FloatArray:
    """Longitudes and latitudes that share a cell. The option, the heading or the range says which comes first."""
    source, heading = table.source, headings.plain(table.header[place])
    pairs, order = angles.pair_numbers(source, table.cells[place]), source.option("positions")
    is_beyond = np.abs(np.nan_to_num(pairs)).max(axis=0) > 90
    if order == "lat-lon":
        return pairs[:, ::-1]
    if order in ("lon-lat", "plane") or re.search("(lon|lng|^x).*(lat|y$)", heading) or is_beyond[0]:
        return pairs
    has_letters = re.search("[NS]", table.sample(place)[0])
    if re.search("lat.*(lon|lng)|location|gps|geopoint", heading) or is_beyond[1] or has_letters:
        return pairs[:, ::-1]
    choices = {"the latitude first": {"positions": "lat-lon"}, "the longitude first": {"positions": "lon-lat"}}
    raise source.ask(f"nothing says which number in {table.shown(place)} is the latitude.", choices)


def _zones(table: Table, points: FloatArray) -> pd.DataFrame | None:
    """The `number` and the `band` of each row's UTM zone, if a column names more than one."""
    if table.source.option("positions") or not systems.could_be_utm(points):
        return None
    for place in table.places:
        words = set(headings.words(table.header[place]))
        if words & {"epsg", "srid", "crs"} and len(set(table.texts(place)) - {""}) > 1:
            raise table.source.error(f"{table.shown(place)} names several systems. Convert its positions into one.")
        if words & {"zone", "utmzone", "zona", "fuso"}:
            zones = pd.Series(table.texts(place)).str.upper().str.extract(_ZONE)
            if zones["number"].nunique() > 1 or any({side, "N"} <= set(zones["band"]) for side in "MS"):
                return zones.astype({"number": float}).fillna({"band": ""})
    return None


def _without_placeholders(table: Table, points: FloatArray, metric: str) -> FloatArray:
    """People type 0,0 for a position that they lack. On the globe it is over 500 km from any land."""
    at_zero = (points[:, :2] == 0).all(axis=1)
    others = points[~at_zero & np.isfinite(points).all(axis=1)]
    if not at_zero.any() or len(points) == 1 or table.source.option("unplaced") == "keep":
        return points
    if not len(others):
        raise table.source.error("every site is at 0,0. Fill in their positions.")
    away, extent = METRICS[metric](others, 0 * others[0]).min(), METRICS[metric](others, others[0]).max()
    is_far = away > 500 if metric == "great_circle" else len(others) > 2 and away > max(1e4, 2 * extent)
    if is_far and table.source.option("unplaced") is None:
        choices = {"a missing position": {"unplaced": "drop"}, "a real one": {"unplaced": "keep"}}
        raise table.source.ask("the position 0,0 is far from all others.", choices, table.cells.index[at_zero.argmax()])
    return np.where(at_zero[:, None] & is_far, np.nan, points)
