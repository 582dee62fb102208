"""Readings of a table as points, every pair of which is an edge."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from instances.arrays import FloatArray
from instances.graph import Graph
from instances.limits import MAX_COMPLETE_VERTICES, check_complete_size
from instances.readers.assembly import chosen_metric, numbers_from, points_graph
from instances.readers.tables import headings
from instances.readers.tables.table import Table
from instances.readers.tables.vertices import numbered, require_distinct, require_names

_NAMED = 13.0


@dataclass(frozen=True)
class PointReading:
    """A `Reading` of a table as points."""

    table: Table
    weight: float
    axes: tuple[int, ...]
    metric: str = "euclidean"

    def described(self) -> str:
        """The reading in a few words."""
        choice, name = self.table.source.options.positions, self.name_column()
        on_globe = choice == "degrees" if choice else self.metric == "great_circle"
        where = "on the globe" if on_globe else "in the plane" if len(self.axes) == 2 else "in space"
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
        others = [place for place in range(min(table.width, 50)) if place not in self.axes]
        called = [headings.find(table.names, name) for name in headings.NAMES]
        named = [place for place in others if place < len(table.names) and "name" in headings.words(table.names[place])]
        texts = [place for place in others if not table[place].numeric]
        likely = [*called, *([] if texts[:1] == [0] else named), *texts, *filter(table.is_id, others), 0]
        return next((place for place in likely if place is not None and place in others and table[place].unique), None)

    def positions(self) -> tuple[FloatArray, str]:
        """The points, and the metric between them."""
        return chosen_metric(
            self.table.source, self.table.body.numbers("coordinate", *self.axes, blanks=True), self.metric
        )

    def graph(self) -> Graph:
        """The graph of this reading."""
        rows, source = self.table.body, self.table.source
        check_complete_size(source.place, len(rows))
        (points, metric), name = self.positions(), self.name_column()
        if name is None:
            if (called := headings.find(self.table.names, *headings.NAMES)) is not None:
                source.notes.append(f"vertices are numbered from 0, since {self.table.heading(called)} is not unique")
            return points_graph(source, points, numbers_from(0, len(rows)), metric)
        require_names(rows, cells := self.table[name].cells)
        require_distinct(rows, cells.to_pylist())
        numbers, labels = numbered(cells)
        if len(labels) < len(rows):
            raise source.error(f'two vertices have the same number in the column "{self.table.heading(name)}".')
        return points_graph(source, points[np.argsort(numbers)], labels.to_pylist(), metric)


def point_readings(table: Table, wanted: bool) -> Iterator[PointReading]:
    """The ways in which a table could be a list of points."""
    named, metric = headings.position_columns(table.names) or ([], "euclidean")
    if axes := table.columns("coordinates", 2, 3):
        yield PointReading(table, _NAMED, axes, metric if list(axes) == named else "euclidean")
    elif named:
        # x, y and a length may be an edge's two ends and its cost.
        doubtful = table.width == 3 and headings.find(table.names, *headings.LENGTHS) is not None
        weight = 8.0 if doubtful and not table[named[1]].measured else _NAMED
        yield PointReading(table, weight, (*named[:2], *(place for place in named[2:] if table[place].sample)), metric)
    elif wanted or len(table.body) <= MAX_COMPLETE_VERTICES or table[0].measured or table[1].measured:
        yield from _unnamed(table)


def _unnamed(table: Table) -> Iterator[PointReading]:
    numeric = [place for place in range(min(table.width, 20)) if table[place].numeric]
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
