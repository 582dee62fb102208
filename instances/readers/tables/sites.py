"""A table of sites, every pair of which is an edge."""

import numpy as np
import pandas as pd

from instances.arrays import IntArray
from instances.graph import Graph
from instances.readers.assembly import numbers_from, points_graph
from instances.readers.maps import shapes
from instances.readers.tables import headings
from instances.readers.tables.positions import positions
from instances.readers.tables.table import Places, Table

_NAMES = ("name", "label", "city", "site", "node", "vertex", "id")


def sites_graph(table: Table, axes: Places) -> Graph:
    """The graph of a table whose `axes` hold positions."""
    source = table.source
    if axes == (shapes.geometry_column(table),):
        table = shapes.site_layer(shapes.as_layer(table, axes[0]))
    features = table.rows(~table.cells.index.duplicated())  # a feature with several points has a row for each
    name = name_column(features, axes)
    feature, order = features.cells.index.get_indexer(table.cells.index), np.arange(len(table))
    if name is not None:
        order = np.argsort(distinct_names(features, name)[0][feature], kind="stable")
    if table.primary_key is not None and not source.option("name") and (name is None or _is_measure(table, name)):
        name = table.primary_key
    if name is None:
        called = headings.find(table.header, *_NAMES)
        if called:
            source.notes.append(f"vertices are numbered from 0, since {table.shown(called[0])} is not unique")
        labels = numbers_from(0, len(table))
    else:
        names, parts = distinct_names(features, name)[1], table.cells.groupby(level=0).cumcount()
        labels = [f"{names[own]} ({k + 1})" if k else names[own] for own, k in zip(feature, parts, strict=True)]
    table.keep_columns(source.origin, {name, *axes}, labels)
    named = "" if name is None else f", named by {table.shown(name)}"
    source.describe(f"points {table.shown(*axes)}{named}, {len(table):,} rows")
    return placed_graph(table, axes, [labels[row] for row in order.tolist()], order)


def placed_graph(table: Table, axes: Places, labels: list[str], rows: IntArray) -> Graph:
    """The complete graph on some rows of a table, in their order."""
    points, system = positions(table, axes)
    table.source.measure_in(system)
    return points_graph(table.source, points[rows], labels, system.metric)


def name_column(table: Table, axes: Places) -> int | None:
    """The first column without repeats: with a usual heading, or with text, or of ids, or the first of all."""
    wanted = table.source.option("name")
    if wanted is not None:
        return table.place(wanted)
    filled = [place for place in range(min(len(table.header), 200)) if table.sample(place)]
    taken = (*axes, table.geometry, table.primary_key)
    others = [place for place in filled if place not in taken and not shapes.is_geometry(table.sample(place)[0])]
    texts = [place for place in others if not table.is_numeric(place)]
    named = [place for place in others if "name" in headings.words(table.header[place]) and texts[:1] != [0]]
    ids = [place for place in others if headings.is_id(table.header[place]) or place not in table.places]
    likely = [*headings.find(table.header, *_NAMES), *named, *texts, *ids, 0]
    return next((place for place in likely if place in others and table.is_unique(place)), None)


def _is_measure(table: Table, place: int) -> bool:
    """Whether a column has numbers whose heading does not make them names."""
    heading = table.header[place]
    return table.is_numeric(place) and not headings.is_id(heading) and headings.plain(heading) not in _NAMES


def distinct_names(table: Table, place: int) -> tuple[IntArray, list[str]]:
    """The vertex and the name of each row, from a column that must have no repeats."""
    vertices, names = table.vertices(place)
    is_repeat = pd.Index(vertices[:, 0]).duplicated()
    if is_repeat.any():
        row = int(is_repeat.argmax())
        raise table.error(row, f'the name "{names[vertices[row, 0]]}" is used twice.')
    return vertices[:, 0], [names[vertex] for vertex in vertices[:, 0].tolist()]
