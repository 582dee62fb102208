"""Readings of a table as a list of edges."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import BoolArray, IntArray
from instances.building import components
from instances.errors import InputError
from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.options import as_options, way_out
from instances.readers.assembly import checked_costs, edges_graph, numbers_from
from instances.readers.maps.geometry import JOINED_AT_ENDS, Lines, graph_along, table_lines
from instances.readers.tables import headings
from instances.readers.tables.nodes import graph_with_nodes
from instances.readers.tables.table import Table
from instances.readers.tables.vertices import note_near_twins, numbered, require_names

_NAMED, _TWINS, _FIRST, _APART = 18.0, 8.0, 4.0, -2.0
_SHARED_END_POINTS = 6.0
_MOST_FROM_DATA = 5.0
_MOST_COLUMNS = 12  # that are tried as ends
_FEWEST_ROWS = 4  # to take a connected graph as a sign


@dataclass(frozen=True)
class EdgeReading:
    """A `Reading` of a table as a list of edges."""

    table: Table
    weight: float
    ends: tuple[int, ...]  # none if its lines meet at their end points
    cost: int | str  # a column, unit or positions
    passed_over: tuple[int, ...] = ()  # other columns that could be the cost

    def described(self) -> str:
        """The reading in a few words."""
        cost = self.table.shown(self.cost) if isinstance(self.cost, int) else self.cost
        return f"edges {' → '.join(map(self.table.shown, self.ends)) or 'along lines'}, cost {cost}"

    def options(self) -> dict[str, str]:
        """The options that choose this reading."""
        ends = {"ends": ":".join(map(self.table.heading, self.ends))} if self.ends else {}
        return {"format": "edges", **ends, "cost": self._cost_name()}

    def graph(self) -> Graph:
        """The graph of this reading."""
        table, source = self.table, self.table.source
        check_sparse_size(source.place, 1, len(table.body))
        lines = self._lines()
        if lines and not self.ends:
            source.notes.append(JOINED_AT_ENDS)
            numbers = lines.junctions()
            labels = numbers_from(0, numbers.max() + 1)
        else:
            require_names(table.body, cells := table.body.columns(*self.ends))
            numbers, names = numbered(cells)
            note_near_twins(source, names)
            labels = names.to_pylist()
        self._explain_cost()
        ends, priced = numbers.reshape(-1, 2), slice(None) if lines else self._priced(numbers.reshape(-1, 2))
        column = self.cost if isinstance(self.cost, int) else None
        costs = None if self.cost == "positions" else checked_costs(table.body[priced], column)
        if lines and not source.options.nodes:
            source.format = "lines"
            return graph_along(source, lines, ends, costs, labels)
        if source.options.nodes or costs is None:
            return graph_with_nodes(source, ends[priced], costs, labels)
        return edges_graph(source, ends[priced], costs, labels)

    def _lines(self) -> Lines | None:
        """Beside a column of costs the lines only shape the outputs, so a fault in them is no reason to stop."""
        if (column := self.table.geometry_column("line")) is None:
            return None
        try:
            return table_lines(self.table.body, column)
        except InputError as error:
            if self.cost == "positions" or not self.ends:
                raise
            self.table.source.notes.append(f"its lines are not used. {str(error)[:-1]}")
            return None

    def _priced(self, ends: IntArray) -> slice | BoolArray:
        """The rows with a cost. A table of all pairs leaves it empty where there is no route."""
        table, source = self.table, self.table.source
        if not isinstance(self.cost, int) or len(ends) > 2 * (n := int(ends.max()) + 1) ** 2:
            return slice(None)
        lists_all_pairs = n > 4 and len(ends) >= n * (n - 1) // 2
        if not lists_all_pairs and not source.options.unpriced:
            if (blank := pc.index(table[self.cost].cells, "").as_py()) >= 0:
                advice = f"Fill the cell or remove the row. Is there no such link? {way_out('unpriced', 'drop')}"
                raise table.body.error(blank, f"cost is empty. {advice}")
            return slice(None)
        priced = np.isfinite(table.body.without_missing().numbers("cost", self.cost, blanks=True)[:, 0])
        if not priced.all():
            first = f"{source.unit} {table.body.line[priced.argmin()]}"
            source.notes.append(f"{(~priced).sum():,} pairs have no cost, such as in {first}, and get no link")
        return priced

    def _explain_cost(self) -> None:
        """A column whose heading does not make it the cost gets a note, or a refusal if it says otherwise."""
        table, source = self.table, self.table.source
        if self.passed_over:
            others = ", ".join(map(table.heading, self.passed_over[:6]))
            advice = as_options({"cost": table.heading(self.passed_over[0])})
            source.notes.append(f"the cost could also be {others}: {advice}")
        if source.options.cost or not isinstance(self.cost, int) or not table.names:
            return
        heading, otherwise = table.shown(self.cost), "positions" if source.options.nodes else "unit"
        if headings.is_unrelated(heading):
            raise source.error(
                f"nothing says that {heading} is the cost. {way_out('cost', self._cost_name(), otherwise)}"
            )
        if not headings.suggests_cost(heading):
            advice = as_options({"cost": otherwise})
            source.notes.append(
                f"{heading} is taken for the cost, although its heading does not say so. If not: {advice}"
            )

    def _cost_name(self) -> str:
        return self.table.heading(self.cost) if isinstance(self.cost, int) else self.cost


def edge_readings(table: Table, wanted: bool) -> Iterator[EdgeReading]:
    """The ways in which a table could be a list of edges."""
    given = table.source.options.cost
    cost = None if given is None else given if given in ("unit", "positions") else table.column(given)
    for ends, weight in _weighed_ends(table, cost, wanted):
        if cost is not None:
            yield EdgeReading(table, weight, ends, cost)
        else:
            yield from _by_cost(table, ends, weight)


def _weighed_ends(table: Table, cost: int | str | None, wanted: bool) -> Iterator[tuple[tuple[int, ...], float]]:
    if ends := table.columns("ends", 2) or headings.end_columns(table.names):
        yield tuple(ends), _NAMED
        return
    if table.geometry_column("line") is not None:
        is_layer = table.source.geometry_column in table.names and not headings.twin_columns(table.names)
        yield (), _NAMED if is_layer else _SHARED_END_POINTS
    places = [place for place in range(min(table.width, 50)) if place != cost and table[place].sample]
    places = [place for place in places if table[place].geometry not in ("site", "line")]
    first = [
        place
        for place in places
        if not (table.is_id(place) and table[place].unique and len(places) > 3 - (cost is not None))
    ][:2]
    twins, usable = headings.twin_columns(table.names), [place for place in places if not table[place].measured]
    priors = {}
    for pair in [*combinations(usable[:_MOST_COLUMNS], 2), *twins] if len(usable) > 1 else []:
        a, b = (table[place] for place in pair)
        prior = _FIRST if sorted(pair) == first else 0.0 if abs(pair[1] - pair[0]) == 1 else _APART
        prior += _TWINS * (pair in twins) - 3 * (a.numeric != b.numeric)
        prior -= 2 * (sorted(pair) != first and any(map(table.is_id, pair)) and pair not in twins)
        prior -= 4 * (len(places) > 3 and a.counts_rows and b.counts_rows)
        constant = sorted(pair) != first and min(len(set(a.sample)), len(set(b.sample))) == 1
        numbers_next = len(places) > 2 and not {*pair} & {*first} and a.numeric and not table[first[0]].numeric
        if not (a.measured or b.measured or pair[::-1] in twins):
            priors[pair] = prior - 3 * constant - 2 * numbers_next
    if not priors and wanted and len(first) == 2:
        yield tuple(first), 0.0
    best = -np.inf
    for pair in sorted(priors, key=lambda pair: -priors[pair]):
        if priors[pair] + _MOST_FROM_DATA >= best - 6:  # the rest could not even earn a note
            weight = priors[pair] + _weight_from_data(table, pair, trusted=sorted(pair) == first or pair in twins)
            best = max(best, weight)
            yield pair, weight


def _weight_from_data(table: Table, pair: tuple[int, ...], *, trusted: bool) -> float:
    """Ends share one set of values and join it into one graph, with few loops and few edges twice."""
    numbers, names = numbered(pa.concat_arrays([table[place].cells for place in pair]))
    ends: IntArray = numbers.reshape(2, -1).T.astype(np.int64)
    count, _ = components(len(names), ends)
    on_both_sides = np.logical_and(*(np.bincount(side, minlength=len(names)) for side in ends.T)).any()
    if count == 1:
        weight = 4.0 + on_both_sides if trusted or len(ends) >= _FEWEST_ROWS else 0.0
    else:
        weight = (0.0 if on_both_sides else -3.0) - 2 * (count > max(2, len(names) / 5))
    some = ends[:5000]
    repeats = 1 - len(np.unique(some @ [len(names), 1])) / len(some)
    return weight - 3 * ((ends[:, 0] == ends[:, 1]).mean() > 0.1) - 2 * (repeats > 0.3)


def _by_cost(table: Table, ends: tuple[int, ...], weight: float) -> Iterator[EdgeReading]:
    """A reading for each column that may be the cost. Only a heading makes one likelier than another."""
    others = [place for place in range(min(table.width, 100)) if place not in ends and not table.is_id(place)]
    plain = {place: headings.plain(table.names[place]) for place in others if place < len(table.names)}
    numeric = [place for place in others if table[place].numeric]
    lengths = [place for place in plain if plain[place] in headings.LENGTHS and (table[place].sample or not numeric)]
    texts = [place for place in others if table[place].sample]
    nothing: list[int | str] = ["positions" if table.source.options.nodes else "unit"]
    has_lines = table.geometry_column("line") is not None
    if called_cost := [place for place in plain if plain[place] in headings.COSTS]:
        yield from (EdgeReading(table, weight, ends, place) for place in called_cost)
    elif len(lengths) == 1:
        yield EdgeReading(table, weight, ends, lengths[0], tuple(place for place in numeric if place not in lengths))
    elif has_lines and not any(headings.suggests_cost(table.shown(place)) for place in numeric):
        yield EdgeReading(table, weight, ends, "positions", tuple(numeric))
    else:
        # A single column of text may be costs that are mistyped, so that is not passed over.
        costs: list[int | str] = [*(numeric or lengths or texts[:1])]
        costs = costs if numeric or lengths or len(texts) == 1 else []
        sure = len(costs) == 1 and (numeric or lengths)
        yield from (EdgeReading(table, weight, ends, cost) for cost in (costs if sure else [*costs, *nothing]))


def check_widths(table: Table) -> None:
    """A decimal comma or a space in a name would shift the columns unnoticed."""
    rows = table.body
    if table.header is None and len(set(rows.width.tolist()) - {1, 2}) > 1 and rows.delimiter in (None, ","):
        usual = Counter(rows.width.tolist()).most_common(1)[0][0]
        for index in np.flatnonzero((rows.width > usual) & (rows.delimiter is None or table[usual].numeric))[:1]:
            raise rows.error(index, f"it has {rows.width[index]} cells, and most rows {usual}.")
