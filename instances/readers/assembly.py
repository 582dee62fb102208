"""The last steps that readers share: from numbered edges, a matrix or positions to a graph."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from instances.arrays import BoolArray, FloatArray, IntArray
from instances.building import components, cost_complaint, first_bad_cost, from_edges, from_points, from_upper_triangle
from instances.graph import Graph
from instances.limits import MAX_COMPLETE_VERTICES, check_complete_size
from instances.metrics import METRICS
from instances.options import as_options, way_out
from instances.readers.cells.rows import Rows
from instances.readers.maps.candidates import candidate_graph
from instances.readers.maps.systems import in_declared_system
from instances.readers.source import Source


def checked_costs(rows: Rows, column: int | None) -> FloatArray:
    """The costs of some edges, checked. Unit costs if there is no column for them."""
    if column is None:
        rows.source.notes += ["every edge costs 1"] * (rows.source.options.cost != "unit")
        return np.ones(len(rows))
    costs = rows.numbers("cost", column)[:, 0]
    if (bad := first_bad_cost(costs)) is not None:
        raise rows.error(bad, f"the edge {cost_complaint(costs[bad])}")
    return costs


def numbered_graph(rows: Rows, n: int, *, has_costs: bool, points: FloatArray | None = None) -> Graph:
    """The graph of some numbered edges. From rows `u v cost` of vertices that count from 0 or from 1."""
    rows.require_width("u v cost" if has_costs else "u v", 2 + has_costs)
    ends = rows.whole_numbers("vertex", 0, 1)
    first = int(ends.min(initial=1) > 0)
    if ends.max(initial=0) >= first + n:
        complaint = f"vertex {ends.max()} is outside {first}..{first + n - 1}, the range that the header gives."
        raise rows.error(int(ends.max(axis=1).argmax()), complaint)
    costs = checked_costs(rows, 2 if has_costs and rows.source.options.cost != "unit" else None)
    return edges_graph(rows.source, ends - first, costs, numbers_from(first, n), points)


def edges_graph(
    source: Source,
    ends: IntArray,
    costs: FloatArray | None,
    labels: Sequence[str],
    points: FloatArray | None = None,
    metric: str | None = None,
) -> Graph:
    """The graph of some edges.

    Without `costs`, an edge costs the distance between its ends' `points`. With them, those are for drawing.
    """
    kept = np.ones(len(labels), bool)
    if costs is None:
        assert points is not None and metric is not None
        kept, source.origin.costs_are_distances = placed(source, points, labels, metric), True
        source.notes.append(
            f"costs are {'great-circle kilometres' if metric == 'great_circle' else 'Euclidean distances'}"
        )
        with np.errstate(all="ignore"):
            costs = METRICS[metric](points[ends[:, 0]], points[ends[:, 1]])
    if source.options.component and kept.any():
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


def numbers_from(first: int, count: int) -> list[str]:
    """So many consecutive numbers, as the names of vertices."""
    return list(map(str, range(first, first + count)))


def matrix_graph(
    source: Source, matrix: FloatArray, labels: Sequence[str], *, bare: bool, lines: IntArray | None = None
) -> Graph:
    """The graph of a matrix of costs.

    NaN is an empty cell and infinity no edge. In a `bare` matrix, one of no known format, so may 0 be.

    The diagonal is ignored, and `matrix` is used up.
    """
    n, zeros = len(matrix), source.options.zeros
    check_complete_size(source.place, n)

    def refuse(entries: BoolArray, complaint: str) -> None:
        if entries.any():
            u, v = divmod(int(entries.argmax()), n)
            filled = complaint.format(cost=matrix[u, v], back=matrix[v, u], fault=cost_complaint(matrix[u, v]))
            raise source.error(f"the entry for {labels[u]}-{labels[v]} {filled}", None if lines is None else lines[u])

    np.fill_diagonal(matrix, np.inf)
    refuse(matrix < 0, "{fault}")
    if bare and zeros is None:
        refuse(matrix == 0, f"is 0, which may mean no edge or a free one. {way_out('zeros', 'missing', 'cost')}")
    if zeros == "missing":
        matrix[matrix == 0] = np.nan
    above = np.triu(np.ones((n, n), bool), 1)
    for triangle in (above, above.T):
        if np.isnan(matrix[triangle]).all():
            matrix = np.where(triangle, matrix.T, matrix)
    if zeros != "missing":
        refuse(np.isnan(matrix), f"is empty. Fill it in. Does it mean no edge? {way_out('zeros', 'missing')}")
    matrix[np.isnan(matrix)] = np.inf
    if source.options.asymmetric is None:
        complaint = "is {cost:.15g}, and {back:.15g} the other way: the matrix is asymmetric. "
        refuse(matrix != matrix.T, complaint + way_out("asymmetric", "min", "max", "mean"))
    costs = one_cost(matrix[above], matrix.T[above], source.options.asymmetric)
    if np.isfinite(costs).all():
        return from_upper_triangle(n, costs, name=source.place, labels=labels)
    present = np.isfinite(costs)
    return edges_graph(source, np.argwhere(above)[present], costs[present], labels)


def one_cost(there: FloatArray, back: FloatArray, rule: str | None) -> FloatArray:
    """An edge that only one direction has costs what that one says."""
    least = np.minimum(there, back)
    most = np.where(np.isinf(there) | np.isinf(back), least, np.maximum(there, back))
    return most if rule == "max" else (least + most) / 2 if rule == "mean" else least


def chosen_metric(source: Source, points: FloatArray, metric: str, *, measured: bool = True) -> tuple[FloatArray, str]:
    """The positions and their metric, after the option `positions`. `measured` says that costs will come from them."""
    if source.options.crs and not source.options.positions:
        return in_declared_system(source, points)
    choice, flat = source.options.positions, np.abs(np.nan_to_num(points[:, :2]))
    if choice == "degrees":
        return points[:, :2], "great_circle"
    in_range = len(flat) and flat.max() <= 180 and flat.max(axis=0).min() <= 90
    if choice is None and measured and metric == "euclidean" and in_range and flat.max() > 1 and (flat % 1).any():
        advice = as_options({"positions": "degrees"})
        source.notes.append(f"positions are taken to be in a plane. If they are longitude and latitude: {advice}")
    if choice is None and measured and metric == "euclidean" and source.format == "points" and _is_projected(flat):
        advice = as_options({"crs": "EPSG:3857"})
        source.notes.append(f"distances are taken in the plane of the positions. If they are Web Mercator: {advice}")
    return points, "euclidean" if choice else metric


def _is_projected(flat: FloatArray) -> bool:
    return bool(len(flat) and 1e6 < flat.max() < 2.1e7)


def placed(source: Source, points: FloatArray, labels: Sequence[str], metric: str) -> BoolArray:
    """Which vertices to keep: those with a position, if the user allows others to be dropped."""
    known: BoolArray = np.isnan(points).sum(axis=1) == 0
    if not known.all():
        names = [labels[v] for v in np.flatnonzero(~known).tolist()]
        some = ", ".join(names[:5]) + ", ..." * (len(names) > 5)
        listed = f"{len(names)} of {len(known)} vertices have no position ({some})"
        if source.options.unplaced != "drop":
            raise source.error(f"{listed}. Add theirs, or leave them out. {way_out('unplaced', 'drop')}")
        source.notes.append(f"{listed} and are left out")
    if metric == "great_circle":
        for v in np.flatnonzero((np.abs(points) > [360, 90]).any(axis=1))[:1]:
            raise source.error(
                f"{labels[v]} has latitude {points[v, 1]:g} and longitude {points[v, 0]:g}: not on Earth. "
                f"Are the positions in a plane? {way_out('positions', 'plane')}"
            )
    return known


def points_graph(source: Source, points: FloatArray, labels: Sequence[str], metric: str = "euclidean") -> Graph:
    """The complete graph on those of the points that are placed. Too many sites of a table get candidate links."""
    kept, source.origin.costs_are_distances = placed(source, points, labels, metric), True
    names = [labels[v] for v in np.flatnonzero(kept).tolist()]
    if len(names) <= MAX_COMPLETE_VERTICES or source.format != "points":
        return from_points(points[kept], metric=metric, name=source.place, labels=names)
    sites = Graph(name=source.place, n=len(names), coordinates=points[kept], metric=metric, labels=tuple(names))
    return candidate_graph(sites)


def numbered_points(rows: Rows, n: int, dimensions: int) -> tuple[FloatArray, list[str]]:
    """The positions of some numbered vertices. From `n` rows `number x y` or `number x y z`, in any order."""
    rows.require_width(" ".join(["number", *"xyz"[:dimensions]]), dimensions + 1)
    if len(rows) != n:
        raise rows.source.error(f"the header promises {n} vertices, but {len(rows)} have coordinates.")
    numbers = rows.whole_numbers("vertex", 0)[:, 0]
    order = np.argsort(numbers, kind="stable")
    for place in np.flatnonzero(np.diff(numbers[order]) == 0)[:1]:
        raise rows.error(order[place + 1], f"vertex {numbers[order[place]]} is listed twice.")
    return rows.numbers("coordinate", *range(1, dimensions + 1))[order], list(map(str, numbers[order]))


def with_positions(graph: Graph, points: FloatArray, metric: str | None = None) -> Graph:
    """The graph with positions for its vertices. For drawing only: the graph keeps its own costs."""
    return replace(graph, coordinates=points, metric=metric) if np.isfinite(points).all() else graph
