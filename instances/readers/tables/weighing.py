"""Choosing among the readings of a table.

Each reading has a weight: points for what speaks for it in the headings and the data, less points for what speaks
against. About 12 is a heading that says so, 4 the usual place of a column, and 5 a graph that is connected.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

from instances.graph import Graph
from instances.options import as_options
from instances.readers.cells.rows import Rows
from instances.readers.source import Source
from instances.readers.tables.edges import EdgeReading, check_widths, edge_readings
from instances.readers.tables.layout import check_body, possible_tables
from instances.readers.tables.matrix import matrix_readings
from instances.readers.tables.points import point_readings
from instances.readers.tables.table import Table

_CLEAR_LEAD = 3.0  # a reading with less is not taken
_SAFE_LEAD = 6.5  # one with less is taken with a note
_OFFERED_WITHIN, _MOST_OFFERED = 4.5, 10
_KINDS: dict[str, Callable[[Table, bool], Iterator["Reading"]]] = {
    "edges": edge_readings,
    "points": point_readings,
    "matrix": matrix_readings,
}


class Reading(Protocol):
    """One way to take a table for a graph."""

    @property
    def table(self) -> Table:
        """The table that it reads."""

    @property
    def weight(self) -> float:
        """The evidence for it, as points for what speaks for it less those for what speaks against."""

    def described(self) -> str:
        """The reading in a few words."""

    def options(self) -> dict[str, str]:
        """The options that leave no other reading of the same table."""

    def graph(self) -> Graph:
        """The graph of this reading."""


def read_table(rows: Rows) -> Graph:
    """The graph of the best reading of some rows. Raises InputError if that is in doubt."""
    source, tables = rows.source, possible_tables(rows)
    for table, _ in tables[:1]:
        check_body(table)
        if table.header and table.width > len(table.header) and not any(matrix_readings(table, False)):
            complaint = f"it has {table.width} cells under {len(table.header)} headings. Is a name or number unquoted?"
            raise table.body.error(int(table.body.width.argmax()), complaint)
    weighed = [(weight + each.weight, each) for table, weight in tables if len(table.body) for each in _readings(table)]
    if not weighed:
        raise source.error(_nothing_fits(source, tables[0][0]))
    weighed.sort(key=lambda pair: -pair[0])
    top, best = weighed[0]

    if isinstance(best, EdgeReading):
        check_widths(best.table)

    def offered(reading: Reading) -> str:
        header = {"header": "yes" if reading.table.header else "no"} if len(tables) > 1 else {}
        return f"{reading.described()}: {as_options(reading.options() | header)}"

    if len(weighed) > 1 and top - weighed[1][0] < _CLEAR_LEAD:
        tops = {each.table: weight for weight, each in reversed(weighed) if top - weight < _SAFE_LEAD}
        near = (each for weight, each in weighed if tops.get(each.table, top) - weight < _OFFERED_WITHIN)
        left = list(map(offered, near))[:_MOST_OFFERED]
        raise source.error(f"it can be read in several ways. For {'. For '.join(left)}.")
    others: dict[object, Reading] = {}
    for each in (each for weight, each in weighed[1:] if top - weight < _SAFE_LEAD):
        others.setdefault((each.table, type(each)), each)
    source.notes += [f"it could also be {offered(each)}" for each in others.values()]
    source.describe(f"{best.described()}, {len(best.table.body):,} rows", best.options()["format"])
    return best.graph()


def _readings(table: Table) -> Iterator[Reading]:
    options = table.source.options
    implied = "edges" if options.ends or options.cost or options.nodes else "points" if options.coordinates else None
    wanted = options.format if options.format in _KINDS else implied
    for kind in [wanted] if wanted else _KINDS:
        yield from _KINDS[kind](table, bool(wanted))


def _nothing_fits(source: Source, table: Table) -> str:
    if table.width < 2:
        return f"it is in no format that Treefront knows. If it is, say which. Use {as_options({'format': 'NAME'})}."
    edges, points = as_options({"ends": "FROM:TO"}), as_options({"coordinates": "X:Y"})
    known = ", ".join(map(table.heading, range(min(table.width, 20))))
    return f"none of its columns ({known}) look like vertices or positions. Name them with {edges} or {points}."
