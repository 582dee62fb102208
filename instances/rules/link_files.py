"""The links in a user's file or table, as vertices of a graph: by the position of its lines, or by their names."""

import json
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from instances.advice import option
from instances.arrays import FloatArray, IntArray
from instances.errors import InputError
from instances.graph import Graph
from instances.loading import split_position
from instances.options import ReadOptions
from instances.origin import GLOBE, System
from instances.projections import converted
from instances.readers.files import file_content
from instances.readers.maps import shapes
from instances.readers.maps.junctions import SITE_METRES, nearest, snap_distance
from instances.readers.maps.lines import Lines, drawn_lines
from instances.readers.maps.systems import parsed_system
from instances.readers.network import Network
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.header import grid_of, headed_table
from instances.readers.tables.table import Table
from instances.readers.tables.values import as_text
from instances.rules.naming import SiteNames
from instances.rules.options import Links
from instances.rules.rules import no_links

_MOST_COLUMNS = 12  # that are tried as ends
_CLEARLY_NEARER = 10  # times, than the next site


def read_links(graph: Graph, name: str, given: Links | None, ruled: Graph | None = None) -> IntArray:
    """The links that the option `name` gives, as rows (u, v) with u < v. `ruled` is the graph under its rules."""
    if given is None or given == ():
        return no_links()
    names = SiteNames(graph)
    table = read_table(graph, name, given, names)
    has_lines = shapes.has_lines(table) and (table.geometry is not None or graph.coordinates is not None)
    if has_lines:
        table = shapes.line_layer(shapes.as_layer(table))[0]
    table = _one_tree(table, [ruled or graph, graph])
    if not len(table):
        return no_links()
    ends = _of_lines(table, graph, names) if has_lines and graph.coordinates is not None else _by_name(table, names)
    return np.sort(ends, axis=1)


def read_table(graph: Graph, name: str, given: Links, names: SiteNames | None = None) -> Table:
    """The table that the option `name` gives. It shares some options with the graph's own file."""
    options = ReadOptions(encoding=graph.origin.reading.encoding, snap=graph.origin.reading.snap)
    source = Source(given if isinstance(given, str) else option(name), options, connected=False, sites=names)
    if not isinstance(given, str):
        source.unit = "row"
        return headed_table(source, grid_of(source, [[cell or None for cell in row] for row in given]))
    path, source.position = split_position(given)
    content = file_content(source, Path(path), bare=False)
    if isinstance(content, Table):
        return content
    source.unit = "link"
    if isinstance(content, Network):
        labels = content.labels(None)
        columns = {"source": content.tails, "target": content.heads}
        frame = pd.DataFrame({key: [labels.get(node, node) for node in nodes] for key, nodes in columns.items()})
        return Table.from_frame(source, frame.join(pd.DataFrame(content.edge_data).filter(["diameter", "hops"])))
    ends = [(content.label(u), content.label(v)) for u, v in content.edges()[0].tolist()]
    return Table.from_frame(source, pd.DataFrame(ends, columns=["source", "target"]))


def _one_tree(table: Table, graphs: list[Graph]) -> Table:
    """A table of links. One of Treefront's outputs becomes that of its cheapest tree, which has the most hops."""
    header = table.header
    if {"name", "parent", "root", "depth"} <= set(header) and "child" not in header:
        sites = table.cells[[header.index("parent"), header.index("name")]].dropna()
        return Table(table.source, sites.set_axis([0, 1], axis=1), ["parent", "child"])
    if not {"diameter", "hops"} <= set(header) or not len(table):
        return table
    hops = table.numbers("hops", header.index("hops"))[:, 0]
    is_front, sizes = {"run_id", "parent"} <= set(header), pd.Series(hops).value_counts(dropna=False)
    if not is_front and (sizes.nunique() > 1 or sizes.max() == 1):  # no trees of one graph, so the columns are a user's
        return table
    table = table.rows(hops == np.nanmax(hops, initial=0))
    if not is_front:
        return table
    row = dict(zip(header, table.cells.iloc[0], strict=True))
    with table.source.parsing("as a front"):
        links = row["edges"] if "edges" in row else _links_of_parents(table.source, row, graphs)
        return Table.from_frame(table.source, pd.DataFrame([link[:2] for link in links], columns=["source", "target"]))


def _links_of_parents(source: Source, row: dict[str, Any], graphs: list[Graph]) -> list[tuple[str, str]]:
    """The links of a row of a front. It has only the numbers of vertices, so its cost must show whose they are."""
    parent = np.array(json.loads(row["parent"]) if isinstance(row["parent"], str) else row["parent"], np.int64)
    children = np.flatnonzero(parent >= 0)
    for graph in (graph for graph in graphs if graph.n == len(parent)):
        tails = parent[children]
        if len(graph.rules.nearest_root):
            tails = np.where(np.isin(tails, graph.rules.roots), graph.rules.roots[0], tails)
        if np.isclose(graph.edge_costs(np.column_stack([tails, children])).sum(), float(row["cost"]), 1e-9, 0):
            return [(graph.label(parent[child]), graph.label(child)) for child in children.tolist()]
    raise source.error("its tree has another cost here, so it is of another graph or of other rules. Give its links.")


def _by_name(table: Table, names: SiteNames) -> IntArray:
    cells, texts = table.numbered(*_end_columns(table, names))
    found = [names.find(text) for text in texts]
    if None in found:
        row, side = np.argwhere(np.array([vertex is None for vertex in found])[cells])[0]
        complaint = names.unknown(texts[cells[row, side]])
        if row == 0 and not any(table.header):
            complaint += " If this row is a header, call its columns from and to."
        raise table.error(row, complaint)
    ends = np.array(found, np.int64)[cells]
    is_loop = ends[:, 0] == ends[:, 1]
    if is_loop.any():
        row = int(is_loop.argmax())
        raise table.error(row, f"it links {texts[cells[row, 0]]} to itself.")
    return ends


def _end_columns(table: Table, names: SiteNames) -> tuple[int, ...]:
    """The two columns with the headings of ends, or else those with the most names of sites."""
    places = table.places[:_MOST_COLUMNS]
    pairs = headings.end_columns(table.header) or headings.twin_columns(table.header) or [*combinations(places, 2)]
    if not pairs:
        raise table.source.error("a table of links needs two columns with the names of sites.")
    known = {k: sum(as_text(cell) in names for cell in table.cells[k].iloc[:200]) for pair in pairs for k in pair}
    counts = {pair: known[pair[0]] + known[pair[1]] for pair in pairs}
    best = [pair for pair in pairs if counts[pair] == max(counts.values())]
    if len(best) > 1 and counts[best[0]] and (table.has_headings or best[0] != tuple(places[:2])):
        raise table.source.error("more than two columns could hold the sites. Head the right ones from and to.")
    return best[0]


def _of_lines(layer: Table, graph: Graph, names: SiteNames) -> IntArray:
    """Positions go first. Names count where a position fails, as for two sites in one place."""
    try:
        is_named = headings.end_columns(layer.header) or headings.twin_columns(layer.header)
        named = _by_name(layer, names) if is_named else None
    except InputError:
        named = None
    try:
        return _by_position(layer, graph, with_inner_points=named is None)
    except InputError:
        if named is None:
            raise
        return named


def lines_on_map(layer: Table, graph: Graph) -> Lines:
    """The lines of a layer, in the system of a graph's positions."""
    lines, system = drawn_lines(layer), GLOBE if graph.metric == "great_circle" else graph.origin.map_system
    crs = layer.crs or graph.origin.reading.crs
    if crs and system.crs and crs != system.crs:
        parsed_system(layer.source, crs)  # refuses one that is invalid or names a file
    return replace(lines, points=converted(lines.points, crs, system.crs), system=system)


def _by_position(layer: Table, graph: Graph, *, with_inner_points: bool) -> IntArray:
    """A line links the sites at its ends, and in turn those on which its inner points lie."""
    assert graph.coordinates is not None
    lines = lines_on_map(layer, graph)
    system = lines.system
    gaps, sites = nearest(graph.coordinates, lines.points, system)
    reach = snap_distance(layer.source, system, SITE_METRES)
    is_at_site = (gaps[:, 0] <= reach) & (gaps[:, 1] > _CLEARLY_NEARER * gaps[:, 0])
    ends: list[tuple[int, int]] = []
    for row, (first, last) in zip(lines.rows, lines.tips(), strict=True):
        for tip in (first, last):
            if not is_at_site[tip]:
                raise layer.error(row, _missed(graph, system, gaps[tip], sites[tip]))
        along = np.arange(first, last + 1) if with_inner_points else np.array([first, last])
        links = [(u, v) for u, v in pairwise(sites[along[is_at_site[along]], 0].tolist()) if u != v]
        if not links:
            raise layer.error(row, f"it links {graph.label(sites[first, 0])} to itself.")
        ends += links
    return np.array(ends, np.int64)


def _missed(graph: Graph, system: System, gaps: FloatArray, sites: IntArray) -> str:
    """The complaint about a line that ends at no one site, given the two nearest."""
    unit, gaps = (" m", gaps * system.metres) if system.metres else ("", gaps)
    nearest_two = " and ".join(f"{gaps[k]:.3g}{unit} from {graph.label(sites[k])}" for k in range(min(2, graph.n)))
    complaint = f"its line ends {nearest_two}. Move its end onto one site"
    if gaps[1] > _CLEARLY_NEARER * gaps[0]:
        return f"{complaint}, or use {option('snap', f'{1.1 * gaps[0]:.2g}{unit.strip()}')}."
    return f"{complaint}."
