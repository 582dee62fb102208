"""From the side limits that a user states to their values by vertex and by link."""

import math

import numpy as np
import pandas as pd

from instances.advice import option
from instances.arrays import BoolArray, FloatArray, IntArray
from instances.building import LARGEST_NUMBER
from instances.errors import InputError
from instances.geometry import has_own_lengths, length_system, link_lengths, names_of
from instances.graph import Graph
from instances.readers.source import Source
from instances.readers.tables.values import numbers
from instances.rules.naming import link_name, listed, site_column
from instances.rules.options import RuleOptions
from instances.rules.rules import no_links
from instances.rules.side_limits import Constraint, SideLimits
from instances.units import in_cost_units


def side_limits_of(graph: Graph, options: RuleOptions) -> SideLimits:
    """The side limits for a graph that has its roots and link rules."""
    if options.constraint is not None and not isinstance(options.constraint, Constraint):
        raise InputError(f"{option('constraint')} is loaded by solve, score and sweep. Give it to one of those.")
    max_path, measured, lengths = None, no_links(), np.empty(0)
    if options.max_path is not None:
        max_path = float(in_cost_units("max_path", options.max_path, length_system(graph), "links' lengths"))
        if max_path == math.inf:
            raise InputError(f"{option('max_path')} must be finite. For no limit, leave it out.")
        measured, lengths = _lengths_unlike_costs(graph)
    capacity = None if options.capacity is None else float(options.capacity)
    demand = None if options.demand is None else _demands(graph, options.demand)
    max_degree = None if options.max_degree is None else _degrees(graph, options.max_degree)
    return SideLimits(max_degree, capacity, demand, max_path, measured, lengths, options.constraint)


def _degrees(graph: Graph, given: int | str) -> IntArray:
    if not isinstance(given, str):
        return np.full(graph.n, given, np.int64)
    values = _column(graph, "max_degree", given, np.ones(graph.n, bool))
    _require(graph, "max_degree", given, (values >= 1) & (values % 1 == 0), "a whole number of 1 or more")
    return np.minimum(values, 2**31).astype(np.int64)


def _demands(graph: Graph, column: str) -> FloatArray:
    """A root's own demand is on no link, so its cell may hold anything."""
    values = _column(graph, "demand", column, ~np.isin(np.arange(graph.n), graph.rules.roots))
    _require(graph, "demand", column, values >= 0, "a number of 0 or more")
    return values + 0.0  # adding zero turns -0.0 into 0.0


def _column(graph: Graph, name: str, column: str, wanted: BoolArray) -> FloatArray:
    """The numbers of the `wanted` sites, with NaN for an empty cell. The others get 0."""
    cells = site_column(graph, name, column)
    cells = cells[~cells.index.duplicated()].reindex(names_of(graph)[wanted])
    source = Source(option(name, column), graph.origin.reading, unit="site")
    values = np.zeros(graph.n)
    values[wanted] = numbers(source, pd.Series(cells.to_numpy(), cells.index).infer_objects(), column)
    return np.where(np.abs(values) <= LARGEST_NUMBER, values, np.nan)


def _require(graph: Graph, name: str, column: str, is_good: BoolArray, what: str) -> None:
    if not is_good.all():
        sites = listed(graph, np.flatnonzero(~is_good))
        raise InputError(f"{option(name, column)}: each site needs {what} in that column, and these lack one: {sites}.")


def _lengths_unlike_costs(graph: Graph) -> tuple[IntArray, FloatArray]:
    """The links whose length is not their cost, and their lengths."""
    ends, costs = graph.rules.existing, np.zeros(len(graph.rules.existing))
    if has_own_lengths(graph):
        ends, costs = graph.edges()
    lengths = link_lengths(graph, ends, costs)
    is_unknown = np.isnan(lengths)
    if is_unknown.any():
        raise InputError(
            f"{option('max_path')}: the length of the link {link_name(graph, ends[is_unknown.argmax()])} is unknown. "
            "Give each link's as a number in one column of the graph's file, headed length."
        )
    return ends[lengths != costs].astype(np.int64), lengths[lengths != costs]
