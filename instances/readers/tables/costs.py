"""What a link costs: the choice of a column, and its numbers."""

from collections.abc import Collection
from typing import Literal

import numpy as np

from instances.arrays import BoolArray, FloatArray
from instances.building import cost_complaint, first_bad_cost
from instances.readers.tables import headings
from instances.readers.tables.table import Table

Cost = int | str  # a column, unit or positions
Positions = Literal["lines", "nodes", "attributes", "layout"] | None  # where a table of links has positions from


def chosen_cost(table: Table, used: Collection[int], positions: Positions) -> Cost:
    """The cost of the links in a table, whose `used` columns have another role."""
    source = table.source
    given = source.option("cost")
    if given is not None:
        return given if given == "unit" or (given == "positions" and positions) else table.place(given)
    places = [place for place in table.places if place not in used and not headings.is_id(table.header[place])]
    if not table.has_headings and used and min(used) > 0 and table.counts_rows(0):
        places = [place for place in places if place]
    numeric = list(filter(table.is_numeric, places))
    ranks = {place: headings.cost_rank(table.header[place]) for place in places}
    ranks |= dict.fromkeys(headings.find(table.header, "cost"), 0)  # an empty column of costs is a fault
    sure = [k for k in ranks if ranks[k] == 0] or [k for k in ranks if ranks[k] == 1]
    named = sure or [k for k in ranks if ranks[k] is not None and (k in numeric or not numeric)]
    if len(named) == 1:
        # Positions are a second reading: a network's own beside any other word, and lines beside one such as d or w.
        is_doubtful = not sure and (positions == "attributes" or (positions == "lines" and ranks[named[0]] == 3))
        if not is_doubtful:
            return named[0]
    if not named:
        if positions in ("lines", "attributes"):
            return "positions"
        if not table.has_headings and len(numeric or places) == 1 and (numeric or positions is None):
            return (numeric or places)[0]
        if not numeric and (table.has_headings or not places):
            return "positions" if positions == "nodes" else "unit"
    choices = {table.shown(place): {"cost": table.key(place)} for place in dict.fromkeys([*named, *numeric][:8])}
    if positions:
        choices["its length"] = {"cost": "positions"}
    raise source.ask("nothing says what a link costs.", choices | {"a cost of 1": {"cost": "unit"}})


def column_costs(table: Table, place: int, vertices: int) -> tuple[FloatArray, BoolArray]:
    """The costs in a column, and which rows have one. A table of all pairs leaves it empty where there is no route."""
    source = table.source
    lists_all_pairs = source.unit != "edge" and vertices > 4 and len(table) >= vertices * (vertices - 1) // 2
    may_lack = lists_all_pairs or source.option("unpriced") is not None
    costs = table.numbers("cost", place, missing=may_lack)[:, 0]
    priced = np.isfinite(costs) if may_lack else ~np.isnan(costs)
    if not priced.all():
        line = table.cells.index[priced.argmin()]
        if not may_lack or not priced.any():
            choices = {"no such link": {"unpriced": "drop"}} if priced.any() else {}
            raise source.ask("cost is empty. Fill the cell or remove the row.", choices, line)
        source.notes.append(f"{(~priced).sum():,} pairs have no cost, such as in {source.unit} {line}, and get no link")
    bad = first_bad_cost(np.where(priced, costs, 0.0))
    if bad is not None:
        raise table.error(bad, f"the edge {cost_complaint(costs[bad])}")
    return costs, priced
