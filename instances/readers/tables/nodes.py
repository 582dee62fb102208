"""The table of nodes that goes with a table of links: matched by name, or by position."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from instances.arrays import IntArray
from instances.projections import converted
from instances.readers.assembly import numbers_from
from instances.readers.maps.junctions import SITE_METRES, nearest, snap_distance
from instances.readers.maps.lines import Lines
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.positions import named_axes, positions
from instances.readers.tables.sites import distinct_names, name_column
from instances.readers.tables.table import Places, Table


class Vertices(NamedTuple):
    """The ends of each link, and what is known of the vertices."""

    ends: IntArray
    labels: list[str]
    nodes: Table | None = None
    rows: IntArray | None = None  # of each vertex in `nodes`; -1 if it has none
    axes: Places = ()  # the columns of `nodes` with a position


def matched_by_name(source: Source, ends: IntArray, ids: list[str], nodes: Table) -> Vertices:
    """The vertices of links whose ends are `ids` in a column of the nodes. A node that no link touches is one too."""
    key = _key_column(nodes, ids)
    vertices, labels = distinct_names(nodes, key)
    linked = pd.Index(labels).get_indexer(ids)
    # The order gives the graph its hash: that of a file's own points, but linked nodes first from another file.
    is_own = nodes.source is source
    rows = np.argsort(vertices) if is_own else np.append(linked, np.setdiff1d(np.arange(len(nodes)), linked))
    called = [k for k, heading in enumerate(nodes.header) if headings.words(heading)[-1:] in (["name"], ["label"])]
    wanted = source.option("name")
    name = nodes.place(wanted) if wanted else next(filter(nodes.is_unique, called), key)
    if name != key:
        labels = distinct_names(nodes, name)[1]
    axes, others = named_axes(nodes), [place for place in nodes.places if place != key and nodes.is_numeric(place)]
    if not axes and not nodes.has_headings and len(others) == 2:
        axes = tuple(others)
    source.describe(f"nodes by {nodes.shown(key)}")
    nodes.keep_columns(source.origin, {name, *axes}, labels)
    return Vertices(np.argsort(rows)[linked][ends], [labels[row] for row in rows.tolist()], nodes, rows, axes)


def matched_by_position(source: Source, ends: IntArray, lines: Lines, nodes: Table) -> Vertices:
    """The junctions of some lines, numbered from 0. A node that lies at one gives it its name."""
    labels, is_own = numbers_from(0, ends.max() + 1), nodes.source is source
    axes = named_axes(nodes)
    if not axes:
        raise nodes.source.error("it has no positions, and the lines do not name their ends.")
    points, system = positions(nodes, axes, measured=False)
    junctions = lines.vertex_positions(ends, len(labels))
    gaps, closest = nearest(junctions, converted(points, system.crs, lines.system.crs), lines.system)
    matched = np.flatnonzero(gaps[:, 0] <= snap_distance(source, lines.system, SITE_METRES))
    apart = len(nodes) - len(matched)
    if apart:
        if not source.option("component") and not (is_own and source.option("format") == "edges"):
            choices = {"the lines alone": {"format": "edges"}, "the points alone": {"format": "points"}}
            choices = choices if is_own else {"the other nodes alone": {"component": "largest"}}
            raise source.ask(f"{apart:,} points of {nodes.source.place} lie at no end of a line.", choices)
        source.notes.append(f"{apart:,} points lie at no end of a line, and are left out")
    rows = np.full(len(labels), -1)
    rows[closest[matched, 0]] = matched
    name = name_column(nodes, axes)
    if name is not None:
        names = distinct_names(nodes, name)[1]
        labels = [names[row] if row >= 0 else f"junction {vertex}" for vertex, row in enumerate(rows.tolist())]
    own_labels = [labels[vertex] for vertex in closest[matched, 0].tolist()]
    nodes.rows(matched).keep_columns(source.origin, {name, *axes}, own_labels)
    return Vertices(ends, labels, nodes, rows, axes)


def _key_column(nodes: Table, ids: list[str]) -> int:
    """The column that has all the ids. Of several: one without repeats, no row labels, one that is headed as an id."""
    places = [k for k in range(len(nodes.header)) if k != nodes.geometry and not nodes.is_fractional(k)][:200]
    missing = {place: set(ids) - set(nodes.numbered(place)[1]) for place in places}
    keys = [place for place in places if not missing[place]]
    if not keys:
        example = min(sorted([*missing.values(), set(ids)], key=len)[0])
        raise nodes.source.error(f'no column has every vertex of the links, such as "{example}".')
    return max(keys, key=lambda k: (nodes.is_unique(k), k in nodes.places, headings.is_id(nodes.header[k])))
