"""A table of links, with the lines along which they run."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import IntArray
from instances.errors import InputError
from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.origin import WGS84, System
from instances.projections import converted
from instances.readers.assembly import edges_graph, numbers_from, unit_costs
from instances.readers.maps import shapes, systems
from instances.readers.maps.junctions import joined_at_junctions
from instances.readers.maps.lines import Lines, drawn_lines
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.costs import Cost, chosen_cost, column_costs
from instances.readers.tables.lengths import length_columns, listed_lengths
from instances.readers.tables.nodes import Vertices, matched_by_name, matched_by_position
from instances.readers.tables.positions import positions
from instances.readers.tables.table import Places, Table
from instances.units import heading_metres


def links_graph(table: Table, columns: Places, nodes: Table | None) -> Graph:
    """The graph of a table whose `columns` name the ends of links. Without any, its lines say where they meet."""
    source, lines, used = table.source, None, list(columns)
    check_sparse_size(source.place, 1, len(table))
    if shapes.has_lines(table):
        try:
            table, own_points = shapes.line_layer(shapes.as_layer(table))
            lines, computed = _measured_lines(table, columns)
            nodes, used = own_points if nodes is None else nodes, used + computed
        except InputError as error:
            has_costs = headings.find(table.header, "cost") or source.options.cost not in (None, "positions")
            if not columns or not has_costs:  # otherwise the lines only shape the outputs
                raise
            source.notes.append(f"its lines are not used. {str(error)[:-1]}")
    source.describe(f"edges {' → '.join(map(table.shown, columns)) or 'along lines'}")
    if lines and not columns:
        lines, ends = joined_at_junctions(source, lines)
        numbers = numbers_from(0, ends.max() + 1)
        vertices = Vertices(ends, numbers) if nodes is None else matched_by_position(source, ends, lines, nodes)
    else:
        ends, labels = table.vertices(*columns)
        if nodes is None:
            ends, labels = _without_twins(source, ends, labels)
        vertices = Vertices(ends, labels) if nodes is None else matched_by_name(source, ends, labels, nodes)
    cost = chosen_cost(table, used, "lines" if lines else "nodes" if vertices.axes else None)
    graph = priced_graph(table, cost, vertices, lines)
    source.describe(f"{len(table):,} rows")
    return graph


def priced_graph(table: Table, cost: Cost, vertices: Vertices, lines: Lines | None = None) -> Graph:
    """The graph of the links in a table, at a cost."""
    source, (ends, labels, nodes, rows, axes) = table.source, vertices
    source.describe(f"cost {table.shown(cost) if isinstance(cost, int) else cost}")
    points, system = (lines.vertex_positions(ends, len(labels)), lines.system) if lines else (None, System())
    if nodes is not None and rows is not None and axes:
        own, own_system = positions(nodes, axes, measured=cost == "positions" and not lines)
        if points is None:
            points, system = own[rows], own_system
        elif own_system.metric == system.metric or (own_system.crs and system.crs):
            own = converted(own[rows, :2], own_system.crs, system.crs)
            points = np.where((rows >= 0)[:, None] & ~np.isnan(own), own, points)
    priced, source.origin.own_system = np.ones(len(ends), bool), system
    if isinstance(cost, int):
        costs, priced = column_costs(table, cost, len(labels))
        if lines:
            costs, priced = costs[lines.rows] * lines.shares(), priced[lines.rows]
        source.origin.system = system._replace(metres=heading_metres(table.header[cost]), unit_varies=False)
    elif cost == "unit":
        costs, source.origin.system = unit_costs(source, len(ends)), system._replace(metres=None, unit_varies=False)
    else:
        source.measure_in(system)
        if not lines:
            return edges_graph(source, ends, None, labels, points, system.metric)
        costs, source.origin.costs_are_distances = lines.lengths(), True
    if lines:
        for line in np.argsort(-np.nan_to_num(costs, nan=np.inf), kind="stable").tolist():  # the cheapest stays
            u, v = labels[ends[line, 0]], labels[ends[line, 1]]
            source.origin.shapes.pop((v, u), None)
            source.origin.shapes[u, v] = lines.points[lines.start[line] : lines.start[line + 1]]
    else:
        places = length_columns(table, cost)
        if places and (points is not None or places != [cost]):  # otherwise the costs count as lengths anyway
            source.origin.listed_lengths = listed_lengths(table, places, labels, ends, costs)
    kept = slice(None) if priced.all() else priced
    return edges_graph(source, ends[kept], costs[kept], labels, points, system.metric)


def _measured_lines(table: Table, columns: Places) -> tuple[Lines, list[int]]:
    """The lines of a layer as they are to be measured, and its columns of lengths that are no costs."""
    lines = drawn_lines(table)
    pieces = np.bincount(lines.rows)
    if columns and pieces.max() > 1:
        row = pieces.argmax()
        raise table.error(row, "its line is in pieces that do not meet, and it names only two ends.")
    points, system = systems.in_system(table.source, lines.points, table.crs, "geometry", True)
    measured = replace(lines, points=points, system=system)
    return measured, _computed_lengths(table, lines, measured)


def _computed_lengths(table: Table, drawn: Lines, measured: Lines) -> list[int]:
    """The columns whose lengths are in degrees, in a distorted plane, or out of date."""
    numeric, system = list(filter(table.is_numeric, table.places)), measured.system
    of_a_gis = [k for k in numeric if re.fullmatch("(st|shape)+len(g|gth)?", headings.plain(table.header[k]))]
    places = [k for k in numeric if k in of_a_gis or headings.cost_rank(table.header[k]) in (1, 2, 3)]
    if not places:
        return []
    in_degrees = replace(drawn, points=converted(measured.points, system.crs, WGS84))
    lengths = [np.bincount(drawn.rows, lines.lengths()) for lines in (drawn, in_degrees)]
    found = []
    for place in places:
        is_as_drawn, is_in_degrees = np.isclose(table.numbers("length", place, missing=True)[:, 0], lengths, rtol=1e-2)
        if system.metric == "great_circle":
            is_no_cost = place in of_a_gis or (is_as_drawn | is_in_degrees).mean() > 0.5
        else:
            is_no_cost = (place in of_a_gis and not is_as_drawn.all()) or (system.crs and is_in_degrees.mean() > 0.5)
        if is_no_cost:
            found.append(place)
    return found


def _without_twins(source: Source, ends: IntArray, labels: list[str]) -> tuple[IntArray, list[str]]:
    """The ends and the names, once names that differ only by a slip in typing, as Oslo and oslo., are settled."""
    if "".join(labels).isdigit():
        return ends, labels
    names = pa.array(labels, pa.string())
    bare = pc.replace_substring(pc.utf8_trim(pc.utf8_lower(names), ". "), " ", "")
    keys = pc.if_else(pc.match_substring_regex(bare, r"\pL{3}"), bare, names)  # a and A, or 1a and 1A, are meant
    vertices = keys.dictionary_encode().indices.to_numpy()
    if vertices.max() + 1 == len(labels) or source.option("twins") == "keep":
        return ends, labels
    firsts = np.unique(vertices, return_index=True)[1]
    if source.option("twins") is None:
        second = int((firsts[vertices] != np.arange(len(labels))).argmax())
        choices = {"one vertex": {"twins": "merge"}, "two": {"twins": "keep"}}
        raise source.ask(f'"{labels[firsts[vertices[second]]]}" and "{labels[second]}" are nearly the same.', choices)
    return vertices[ends], [labels[first] for first in firsts.tolist()]
