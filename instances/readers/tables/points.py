"""Readings of a table as points, every pair of which is an edge."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from instances.arrays import FloatArray
from instances.graph import Graph
from instances.limits import MAX_COMPLETE_VERTICES
from instances.metrics import METRICS
from instances.options import as_options, way_out
from instances.readers.assembly import chosen_metric, numbers_from, points_graph
from instances.readers.cells.numbers import is_number
from instances.readers.maps.angles import coordinate_numbers, pair_numbers
from instances.readers.maps.geometry import measured_positions, site_points
from instances.readers.tables import headings
from instances.readers.tables.table import Table
from instances.readers.tables.vertices import numbered, require_distinct, require_names

_NAMED, _LAYER = 13.0, 30.0
_MOST_ASPECT = 8  # between the ranges of two columns of whole numbers that are guessed to be positions


@dataclass(frozen=True)
class PointReading:
    """A `Reading` of a table as points."""

    table: Table
    weight: float
    axes: tuple[int, ...]  # or one column that has whole positions
    metric: str = "euclidean"
    is_guessed: bool = False  # although the columns have headings

    def described(self) -> str:
        """The reading in a few words."""
        choice, name = self.table.source.options.positions, self.name_column()
        on_globe = choice == "degrees" if choice else self.metric == "great_circle"
        where = "on the globe" if on_globe else "in the plane" if len(self.axes) == 2 else "in space"
        where = where if len(self.axes) > 1 else "on a map"
        named = "" if name is None else f", named by {self.table.shown(name)}"
        return f"points {', '.join(map(self.table.shown, self.axes))} {where}{named}"

    def options(self) -> dict[str, str]:
        """The options that choose this reading."""
        return {"format": "points", "coordinates": ":".join(map(self.table.heading, self.axes))}

    def name_column(self) -> int | None:
        """The one asked for, or the likeliest whose values are unique."""
        table = self.table
        if table.source.options.name is not None:
            return table.column(table.source.options.name)
        others = [
            place for place in range(min(table.width, 50)) if place not in self.axes and not table[place].geometry
        ]
        called = [headings.find(table.names, name) for name in headings.NAMES]
        named = [place for place in others if place < len(table.names) and "name" in headings.words(table.names[place])]
        texts = [place for place in others if not table[place].numeric]
        likely = [*called, *([] if texts[:1] == [0] else named), *texts, *filter(table.is_id, others), 0]
        return next((place for place in likely if place is not None and place in others and table[place].unique), None)

    def positions(self) -> tuple[FloatArray, str]:
        """The points, with NaN where one is missing, and the metric between them."""
        table, source = self.table, self.table.source
        if len(self.axes) > 1:
            on_globe = self.metric == "great_circle" or source.options.positions == "degrees"
            points, metric = coordinate_numbers(table.body, self.axes, on_globe), self.metric
            is_named = metric == "great_circle" and not source.options.positions
            points, metric = (points, metric) if is_named else chosen_metric(source, points, metric)
            if on_globe and self.metric != "great_circle" and not source.options.coordinates:
                swapped = as_options({"coordinates": ":".join(map(table.heading, self.axes[1::-1]))})
                source.notes.append(f"{table.shown(self.axes[0])} is taken for the longitude. If not: {swapped}")
        elif table[self.axes[0]].geometry == "pair":
            points, metric = chosen_metric(source, self._pairs(), "great_circle")
        else:
            points, metric = measured_positions(source, site_points(table.body, self.axes[0]))
        return _without_null_island(table, points, metric), metric

    def graph(self) -> Graph:
        """The graph of this reading."""
        table, rows, source = self.table, self.table.body, self.table.source
        if self.is_guessed:
            self._check_guess()
        (points, metric), name = self.positions(), self.name_column()
        if name is None:
            if (called := headings.find(table.names, *headings.NAMES)) is not None:
                source.notes.append(f"vertices are numbered from 0, since {table.heading(called)} is not unique")
            labels = in_rows = numbers_from(0, len(rows))
        else:
            require_names(rows, cells := table[name].cells)
            require_distinct(rows, cells.to_pylist())
            numbers, names = numbered(cells)
            if len(names) < len(rows):
                raise source.error(f'two vertices have the same number in the column "{table.heading(name)}".')
            points, labels, in_rows = points[np.argsort(numbers)], names.to_pylist(), names.take(numbers).to_pylist()
        source.origin.site_columns = partial(table.other_columns, {name, *self.axes}, in_rows)
        return points_graph(source, points, labels, metric)

    def _pairs(self) -> FloatArray:
        """The latitude comes first, as on web maps, unless the heading or the range says otherwise."""
        table, place = self.table, self.axes[0]
        pairs, heading = pair_numbers(table.body, place), headings.plain(table.shown(place))
        if re.match("(lon|lng|x).*(lat|y)", heading) or np.abs(np.nan_to_num(pairs[:, 0])).max() > 90:
            return pairs
        if not heading.startswith("lat"):
            table.source.notes.append(f"{table.shown(place)} is taken for latitude, longitude. If not, head it lon_lat")
        return pairs[:, ::-1]

    def _check_guess(self) -> None:
        """Columns whose headings do not make them positions get a note, or a refusal if they are unlike."""
        table, names = self.table, [self.table.shown(place) for place in self.axes]
        if all(map(headings.suggests_position, names)):
            return
        numbers = table.body[:2000].without_missing().numbers("coordinate", *self.axes[:2], blanks=True)
        spans = np.ptp(np.nan_to_num(numbers), axis=0)
        alike = spans.max() <= _MOST_ASPECT * spans.min() or all(table[place].measured for place in self.axes[:2])
        taken = as_options(self.options())
        if not table.source.options.format and (
            any(map(headings.is_unrelated, names)) or not (alike or len(numbers) < 4)
        ):
            raise table.source.error(f"nothing says that {' and '.join(names)} are positions. If they are: {taken}.")
        table.source.notes.append(f"{' and '.join(names)} are taken for positions, although no heading says so")


def _without_null_island(table: Table, points: FloatArray, metric: str) -> FloatArray:
    """People type 0,0 for a position that they lack. On the globe it is over 500 km from any land."""
    options, at_zero = table.source.options, (points[:, :2] == 0).all(axis=1)
    others = points[~at_zero & np.isfinite(points).all(axis=1)]
    if options.unplaced == "keep" or not at_zero.any() or len(others) < 3:
        return points
    distance = METRICS[metric]
    away, extent = distance(others, 0 * others[0]).min(), distance(others, others[0]).max()
    if away < (500 if metric == "great_circle" else max(1e4, 2 * extent)):
        return points
    if options.unplaced == "drop":
        return np.where(at_zero[:, None], np.nan, points)
    complaint = (
        f"the position 0,0 is far from all others, and may be a missing one. {way_out('unplaced', 'drop', 'keep')}"
    )
    if away > 2 * extent and metric == "great_circle":
        raise table.body.error(int(at_zero.argmax()), complaint)
    table.source.notes.append(complaint[:-1])
    return points


def point_readings(table: Table, wanted: bool) -> Iterator[PointReading]:
    """The ways in which a table could be a list of points."""
    named, metric = headings.position_columns(table.names) or ([], "euclidean")
    geometry = table.geometry_column("site", "pair")
    is_layer = geometry is not None and table.source.geometry_column in table.names
    if axes := table.columns("coordinates", 1, 2, 3):
        if len(axes) == 1 and table[axes[0]].geometry not in ("site", "pair"):
            raise table.source.error(
                f'coordinates must name 2 columns, as A:B; got "{table.source.options.coordinates}".'
            )
        axes = tuple(named) if metric == "great_circle" and set(axes) == set(named) else axes
        yield PointReading(table, _NAMED, axes, metric if list(axes) == named else "euclidean")
    elif geometry is not None and (not named or (is_layer and metric != "great_circle")):
        yield PointReading(table, _LAYER if is_layer else _NAMED, (geometry,))
    elif named:
        # x, y and a length may be an edge's two ends and its cost.
        doubtful = table.width == 3 and headings.find(table.names, *headings.LENGTHS) is not None
        weight = 8.0 if doubtful and not table[named[1]].measured else _NAMED
        yield PointReading(table, weight, (*named[:2], *(place for place in named[2:] if table[place].sample)), metric)
    elif table.geometry_column("line") is None and (
        wanted or len(table.body) <= MAX_COMPLETE_VERTICES or table[0].measured or table[1].measured
    ):
        yield from (replace(reading, is_guessed=bool(table.names)) for reading in _unnamed(table))


def _unnamed(table: Table) -> Iterator[PointReading]:
    names = {cell for cell in table[0].sample if not is_number(cell)}  # a column that repeats one is a link's end
    numeric = [place for place in range(min(table.width, 20)) if table[place].numeric]
    numeric = [place for place in numeric if not place or names.isdisjoint(table[place].sample)]
    measures = [place for place in numeric if not (table.header and table.is_id(place) and len(numeric) > 2)]
    has_id = len(measures) > 2 and measures[0] == 0 and not table[0].measured and table[0].unique
    has_name = table[0].unique and (has_id or 0 not in measures)
    if table.width > 1 and not table[0].numeric and not table[1].numeric and not has_name and not table[1].unique:
        return  # two columns of names that repeat
    columns = measures[has_id:]
    columns = columns[len(columns) > 2 and table[columns[0]].counts_rows :]
    for axes in [*pairwise(columns[:4]), *([tuple(columns[:3])] if len(columns) > 2 else [])]:
        yield PointReading(table, _weight(table, axes, columns, has_name), axes)
    if has_id and len(measures) == 3 and not table[0].counts_rows:
        yield PointReading(
            table, _weight(table, tuple(measures), measures, False) - 4 * table[measures[1]].measured, tuple(measures)
        )


def _weight(table: Table, axes: tuple[int, ...], numeric: list[int], has_name: bool) -> float:
    """Coordinates are the first numbers, look alike, leave no numbers unexplained, and differ from row to row."""
    measured = [table[place].measured for place in axes]
    if any(measured[:2]):
        weight = 6.0 if table[axes[0]].measured or has_name or len(axes) == 2 else 2.0
    elif len(axes) == table.width == 2:
        weight = 7.0
    else:
        weight = (3.0 if table[0].counts_rows or not table[0].numeric else 1.0) if has_name else -2.0
    if len(axes) == 3:
        alike = measured[2] == any(measured[:2]) and not table.names
        weight -= 0 if alike and len(numeric) == 3 else 4
    elif len(numeric) > 2:
        passes_over = axes[0] != numeric[0] and (table[numeric[0]].measured or not all(measured))
        weight -= 4 + 4 * passes_over + (measured[0] != measured[1])
    some = list(zip(*(table[place].cells[:2000].to_pylist() for place in axes), strict=True))
    return weight - 3 * (len(set(some)) < 0.8 * len(some))
