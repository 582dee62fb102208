"""The last steps that readers share: from numbered edges, a matrix or positions to a graph."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from instances.arrays import BoolArray, FloatArray, IntArray
from instances.building import components, cost_complaint, from_edges, from_points, from_upper_triangle
from instances.graph import Graph
from instances.limits import check_complete_size
from instances.metrics import METRICS
from instances.options import way_out
from instances.phrases import first_few
from instances.readers.source import Source


def edges_graph(
    source: Source,
    ends: IntArray,
    costs: FloatArray | None,
    labels: Sequence[str],
    points: FloatArray | None = None,
    metric: str | None = None,
) -> Graph:
    """The graph of some edges. Without `costs`, an edge costs the distance between its ends' `points`."""
    kept = np.ones(len(labels), bool)
    if costs is None:
        assert points is not None and metric is not None
        kept, source.origin.costs_are_distances = _placed(source, points, labels), True
        with np.errstate(all="ignore"):
            costs = METRICS[metric](points[ends[:, 0]], points[ends[:, 1]])
    if source.option("component") and kept.any():
        _, component = components(len(labels), ends[kept[ends].all(axis=1)])
        largest = component == np.bincount(component[kept]).argmax()
        if (kept & ~largest).any():
            source.notes.append(f"only the largest component is kept: {largest.sum():,} of {kept.sum():,} vertices")
        kept = largest
    if not kept.all():
        inside = kept[ends].all(axis=1)
        ends, costs, labels = (np.cumsum(kept) - 1)[ends[inside]], costs[inside], list(compress(labels, kept))
    graph = from_edges(len(labels), ends, costs, name=source.place, labels=labels, connected=source.connected)
    return graph if points is None else with_positions(graph, points[kept], metric)


def points_graph(source: Source, points: FloatArray, labels: Sequence[str], metric: str = "euclidean") -> Graph:
    """The complete graph on those of the points that are placed."""
    kept, source.origin.costs_are_distances = _placed(source, points, labels), True
    return from_points(points[kept], metric=metric, name=source.place, labels=tuple(compress(labels, kept)))


def matrix_graph(
    source: Source, matrix: FloatArray, labels: Sequence[str], *, bare: bool, lines: IntArray | None = None
) -> Graph:
    """The graph of a matrix of costs, which is used up. Its diagonal is ignored.

    NaN is an empty cell and infinity no edge. In a `bare` matrix, one of no known format, so may 0 be.
    """
    n, zeros, asymmetric = len(matrix), source.option("zeros"), source.option("asymmetric")
    check_complete_size(source.place, n)

    def refuse(entries: BoolArray, complaint: str, option: str = "", **meanings: str) -> None:
        if entries.any():
            u, v = divmod(int(entries.argmax()), n)
            filled = complaint.format(cost=matrix[u, v], back=matrix[v, u], fault=cost_complaint(matrix[u, v]))
            choices = {meaning: {option: value} for value, meaning in meanings.items()}
            text, line = f"the entry for {labels[u]}-{labels[v]} {filled}", None if lines is None else lines[u]
            raise source.ask(text, choices, line) if choices else source.error(text, line)

    np.fill_diagonal(matrix, np.inf)
    refuse(matrix < 0, "{fault}")
    if bare and zeros is None:
        refuse(matrix == 0, "is 0.", "zeros", missing="no edge", cost="a free edge")
    if zeros == "missing":
        matrix[matrix == 0] = np.nan
    above = np.triu(np.ones((n, n), bool), 1)
    for triangle in (above, above.T):
        if np.isnan(matrix[triangle]).all():
            matrix = np.where(triangle, matrix.T, matrix)
    if zeros != "missing":
        refuse(np.isnan(matrix), f"is empty. Fill it in. Does it mean no edge? {way_out('zeros', 'missing')}")
    matrix[np.isnan(matrix)] = np.inf
    if asymmetric is None:
        complaint = "is {cost:.15g}, and {back:.15g} the other way: the matrix is asymmetric."
        refuse(matrix != matrix.T, complaint, "asymmetric", min="the smaller", max="the larger", mean="their mean")
    costs = one_cost(matrix[above], matrix.T[above], asymmetric)
    present = np.isfinite(costs)
    if present.all():
        return from_upper_triangle(n, costs, name=source.place, labels=labels)
    return edges_graph(source, np.argwhere(above)[present], costs[present], labels)


def one_cost(there: FloatArray, back: FloatArray, rule: str | None) -> FloatArray:
    """The costs of edges that may have one in each direction, by the option `asymmetric`."""
    least = np.minimum(there, back)
    most = np.where(np.isinf(there) | np.isinf(back), least, np.maximum(there, back))
    if rule == "mean":
        return (least + most) / 2
    return most if rule == "max" else least


def unit_costs(source: Source, count: int) -> FloatArray:
    """A cost of 1 for so many edges."""
    if source.option("cost") != "unit":
        source.notes.append("every edge costs 1")
    return np.ones(count)


def numbers_from(first: int, count: int) -> list[str]:
    """So many consecutive numbers, as the names of vertices."""
    return list(map(str, range(first, first + count)))


def with_positions(graph: Graph, points: FloatArray, metric: str | None = None) -> Graph:
    """The graph with positions for its vertices. For drawing only: the graph keeps its own costs."""
    return replace(graph, coordinates=points, metric=metric) if np.isfinite(points).all() else graph


def _placed(source: Source, points: FloatArray, labels: Sequence[str]) -> BoolArray:
    """Which vertices to keep: those with a position, if the user allows others to be dropped."""
    known: BoolArray = np.isnan(points).sum(axis=1) == 0
    if len(known) and not known.any():
        raise source.error("it has no position for any vertex.")
    names = list(compress(labels, ~known))
    if names:
        listed = f"{len(names)} of {len(known)} vertices have no position ({first_few(names, 5)})"
        if source.option("unplaced") != "drop":
            raise source.ask(f"{listed}. Add theirs, or leave them out.", {"the others alone": {"unplaced": "drop"}})
        source.notes.append(f"{listed} and are left out")
    return known
