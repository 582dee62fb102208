"""A network that comes as a table of links and a table of nodes."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.graph import Graph
from instances.options import way_out
from instances.readers.assembly import edges_graph
from instances.readers.source import Source
from instances.readers.tables import headings
from instances.readers.tables.layout import check_body, possible_tables
from instances.readers.tables.points import point_readings
from instances.readers.tables.table import Table
from instances.readers.tables.vertices import numbered, require_distinct, require_names


def graph_with_nodes(source: Source, ends: IntArray, costs: FloatArray | None, ids: Sequence[str]) -> Graph:
    """The graph of some edges, with a table of its vertices.

    Without `costs`, an edge costs the distance between its ends. A node that no link touches is a vertex too.
    """
    if source.node_rows is None:
        raise source.error(f"a table of links has no positions. {way_out('nodes', 'FILE')}")
    table = possible_tables(source.node_rows)[0][0]
    check_body(table)
    key, row_of = _key_column(table, ids)
    linked = [row_of[each] for each in ids]
    order = np.array([*linked, *sorted(set(range(len(table.body))) - set(linked))])
    name = _name_column(table)
    labels = list(row_of) if name is None else table[name].cells.to_pylist()
    source.reading += f"; nodes by {table.heading(key)}" + ("" if name is None else f", named by {table.heading(name)}")
    places = sorted(point_readings(table, True), key=lambda reading: -reading.weight)
    places = [each for each in places if key not in each.axes and (each.weight > 8 or not table.names)]
    points, metric = places[0].positions() if places else (None, None)
    if places:
        source.reading += f", at {', '.join(map(table.heading, places[0].axes))}"
    elif costs is None:
        raise table.source.error(f"it has no positions. {way_out('coordinates', 'X:Y')}")
    source.notes += table.source.notes
    source.origin.crs = table.source.origin.crs
    source.origin.site_columns = partial(table.other_columns, {name, *(places[0].axes if places else ())}, labels)
    return edges_graph(
        source, ends, costs, [labels[row] for row in order], None if points is None else points[order], metric
    )


def _key_column(table: Table, ids: Sequence[str]) -> tuple[int, dict[str, int]]:
    """The column that has the names which the links use, and the row of each name."""
    found = []
    for place in (place for place in range(min(table.width, 50)) if table[place].sample and not table[place].measured):
        numbers, names = numbered(table[place].cells)
        row_of = {name: row for row, name in enumerate(names.take(numbers).to_pylist())}
        missing = [each for each in ids if each not in row_of]
        is_row_number = table.header is not None and place == 0 and not table.header[0]
        found.append(
            (len(missing), not table[place].unique, is_row_number, not table.is_id(place), place, missing, row_of)
        )
    if not found or (best := min(found))[0]:
        raise table.source.error(
            f'no column has every vertex of the links, such as "{(best[-2] if found else ids)[0]}".'
        )
    require_distinct(table.body, table[best[4]].cells.to_pylist())
    if len(best[-1]) < len(table.body):
        raise table.source.error(f'two vertices have the same number in the column "{table.heading(best[4])}".')
    return best[4], best[-1]


def _name_column(table: Table) -> int | None:
    if (wanted := table.source.options.name) is not None:
        require_names(table.body, cells := table[place := table.column(wanted)].cells)
        require_distinct(table.body, cells.to_pylist())
        return place
    called = (
        place for place, heading in enumerate(table.names) if headings.words(heading)[-1:] in (["name"], ["label"])
    )
    return next((place for place in called if table[place].unique), None)
