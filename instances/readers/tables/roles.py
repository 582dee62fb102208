"""The rules that give each column of a table its role, in their order. docs/reference/instances.md lists them."""

import re

import numpy as np

from instances.graph import Graph
from instances.options import as_options
from instances.readers.maps.shapes import has_lines
from instances.readers.tables import headings
from instances.readers.tables.links import links_graph
from instances.readers.tables.matrix import matrix_columns, matrix_table_graph
from instances.readers.tables.positions import named_axes
from instances.readers.tables.sites import sites_graph
from instances.readers.tables.table import Places, Table
from instances.readers.tables.unnamed import joins, possible_axes, possible_ends, share_names
from instances.readers.tables.values import as_text

_TOTAL = re.compile(r"(?i)((grand|sub) ?)?(totals?|totale|sum|summe|gesamt|soma|suma|somme|average|mean)\W*")


def table_graph(table: Table, nodes: Table | None) -> Graph:
    """The graph of a table, and of the table of `nodes` that goes with it. Raises InputError if a role is in doubt."""
    kind = _wanted_kind(table)
    if len(table) and kind in (None, "matrix") and (columns := matrix_columns(table, wanted=kind == "matrix")):
        return matrix_table_graph(table, columns)
    _check_rows(table)
    if nodes is not None:
        _check_rows(nodes)

    ends = [] if kind == "points" else _named_ends(table)
    if kind != "points" and len(ends) < 2 and has_lines(table):
        return links_graph(table, ends[0] if ends else (), nodes)
    has_end_positions = kind is None and ends and len(headings.position_columns(table.header)[0]) > 1
    axes = [named] if kind != "edges" and not has_end_positions and (named := named_axes(table)) else []
    if axes and kind is None:
        ends, axes = _links_or_sites(table, ends, axes[0])
    is_sure = True
    if not ends and not axes:
        ends = [] if kind == "points" else possible_ends(table, wanted=kind == "edges")
        axes = [] if kind == "edges" else possible_axes(table, beside_links=bool(ends))
        # Headings that we do not know may say that the columns are something else.
        is_sure = kind is not None or not table.has_headings or any(share_names(table, pair) for pair in ends)
    if len(ends) + len(axes) == 1 and is_sure:
        return links_graph(table, ends[0], nodes) if ends else sites_graph(table, axes[0])

    choices = {f"links {table.shown(*pair)}": {"format": "edges", "ends": table.key(*pair)} for pair in ends}
    choices |= {f"sites at {table.shown(*own)}": {"format": "points", "coordinates": table.key(*own)} for own in axes}
    if choices:
        raise table.source.ask("its headings do not settle what its columns are.", choices)
    if len(table.header) < 2:
        raise table.source.error("it is in no format that Treefront knows.")
    advice = f"Name them with {as_options({'ends': 'FROM:TO'})} or {as_options({'coordinates': 'X:Y'})}."
    raise table.source.error(f"its columns ({table.shown(*table.places[:20])}) hold no vertices or positions. {advice}")


def _wanted_kind(table: Table) -> str | None:
    options = table.source.options
    if options.format in ("edges", "points", "matrix"):
        return options.format
    if options.format not in (None, "json", "tntp", "matrix-market", "kml", "gpx"):
        raise table.source.error(f"it is {table.source.reading or 'a table'}, and cannot be read as {options.format}.")
    if options.ends or options.cost or options.nodes:
        return "edges"
    return "points" if options.coordinates else None


def _named_ends(table: Table) -> list[Places]:
    given = table.option_places("ends", 2)
    if given:
        return [given]
    pairs = headings.end_columns(table.header)
    if pairs and table.geometry is None:
        return pairs
    pairs = pairs or headings.twin_columns(table.header)  # these need proof, as do a layer's start and end
    return [pair for pair in pairs if share_names(table, pair)] or [pair for pair in pairs if joins(table, pair)]


def _links_or_sites(table: Table, ends: list[Places], axes: Places) -> tuple[list[Places], list[Places]]:
    """The readings that remain of a table with positions. Its ends count only if they make a network."""
    if table.geometry is not None:
        return [], [axes]
    has_cost = headings.has_cost(table.header)
    if has_cost and len(table.places) == 3 and len(axes) == 2 and joins(table, axes):
        return [axes], [axes]  # x, y and weight may be two ends and a cost
    ends = [pair for pair in ends if joins(table, pair)]
    shared = [pair for pair in ends if share_names(table, pair)]
    if shared:
        return shared, [] if has_cost else [axes]
    return [pair for pair in ends if pair in headings.end_columns(table.header)], [axes]


def _check_rows(table: Table) -> None:
    """Refuse a table without rows, with shifted cells, or with a row of totals."""
    if not len(table):
        raise table.source.error("it holds no data.")
    table.check_widths()
    last = [text for text in map(as_text, table.cells.iloc[-1].tolist()) if text]
    if len(table) < 3 or not last or not _TOTAL.fullmatch(last[0]):
        return
    if table.cells.iloc[:-1, :2].isin(last[:1]).any(axis=None):  # a site of that name
        return
    columns = (np.nan_to_num(table.numbers("value", k, missing=True)) for k in table.places[1:] if table.is_numeric(k))
    adds_up = (np.isclose(each[-1], [each[:-1].sum(), each[:-1].mean()], 1e-3).any() for each in columns)
    if len(last) < len(table.places) or any(adds_up):
        raise table.error(-1, "this looks like a total row. Remove it.")
