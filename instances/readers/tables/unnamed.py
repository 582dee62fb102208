"""The roles that columns could have, by their cells, where no heading gives them one."""

from itertools import pairwise

import numpy as np

from instances.building import components
from instances.readers.tables import headings
from instances.readers.tables.table import Places, Table

_MOST_COLUMNS = 10  # that are tried for a role


def share_names(table: Table, pair: Places) -> bool:
    """Whether two columns could name vertices, and some name is in both."""
    if any(map(table.is_fractional, pair)):
        return False
    ends, names = table.numbered(*pair)
    is_in_both = np.logical_and(*(np.bincount(side, minlength=len(names)) for side in ends.T))
    return any(names[vertex] for vertex in np.flatnonzero(is_in_both)[:2])


def joins(table: Table, pair: Places) -> bool:
    """Whether two columns make a network: most rows are a link of their own, and few parts are apart from the rest."""
    if any(map(table.is_fractional, pair)) or not all(map(table.sample, pair)):
        return False
    if table.is_numeric(pair[0]) != table.is_numeric(pair[1]) and not share_names(table, pair):
        return False
    ends, names = table.numbered(*pair)
    are_distinct = len(np.unique(ends[:5000], axis=0)) > len(ends[:5000]) / 2
    return are_distinct and components(len(names), ends)[0] <= max(2, len(table) / 3)


def possible_ends(table: Table, *, wanted: bool) -> list[Places]:
    """The neighbouring columns that make a network. If only a cost is beside them, the first two are the ends."""
    cost = table.source.options.cost
    cost_place = table.place(cost) if cost and cost not in ("unit", "positions") else None
    places = [k for k in table.places if k != cost_place and headings.cost_rank(table.header[k]) is None]
    if len(places) > 2 and len(table.places) > 3:
        is_id = headings.is_id(table.header[places[0]]) or table.counts_rows(places[0])
        if is_id and share_names(table, tuple(places[1:3])) and joins(table, tuple(places[1:3])):
            places = places[1:]
    first = tuple(places[:2])
    if len(first) < 2:
        return []
    are_names = not any(map(table.is_numeric, first))
    if (len(places) <= 3 or are_names) and all(map(table.is_numeric, places[2:3])) and joins(table, first):
        return [first]
    pairs: list[Places] = list(pairwise(places[:_MOST_COLUMNS]))
    pairs = [pair for pair in pairs if pair == first or share_names(table, pair) or not table.is_numeric(pair[0])]
    pairs = [pair for pair in pairs if joins(table, pair)]
    if pairs:
        return pairs
    # So that the error can say what is wrong with them.
    return [first] if (wanted or are_names) and not any(map(table.is_fractional, first)) else []


def possible_axes(table: Table, *, beside_links: bool) -> list[Places]:
    """Two or three neighbouring columns of numbers. If they could be links, each row needs a name of its own."""
    places = [place for place in table.places if not headings.is_id(table.header[place])][:_MOST_COLUMNS]
    numeric = list(filter(table.is_numeric, places))
    if len(numeric) < 2:
        return []
    has_names = len(places) > 2 and not table.is_fractional(places[0]) and table.is_unique(places[0])
    has_cost = headings.has_cost(table.header)
    if beside_links and (has_cost or (len(places) > 2 and not has_names)):
        return []
    if has_names and len(numeric) > 2 and numeric[0] == places[0] and (beside_links or table.counts_rows(places[0])):
        numeric = numeric[1:]
    axes: list[Places] = list(pairwise(numeric[:5]))
    if len(numeric) > 2:
        axes.append(tuple(numeric[:3]))
    alike = [own for own in axes if len(set(map(table.is_fractional, own))) == 1]
    return alike if beside_links or (alike and not table.has_headings) else axes
