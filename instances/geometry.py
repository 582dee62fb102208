"""Where links run, and how long they are."""

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.graph import Graph
from instances.metrics import METRICS
from instances.origin import System


def degrees_of(graph: Graph) -> FloatArray | None:
    """The longitude and latitude of each vertex, if the graph is on the globe."""
    if graph.coordinates is None or graph.metric not in ("great_circle", "tsplib_geo"):
        return None
    points = graph.coordinates
    if graph.metric == "tsplib_geo":  # degrees.minutes
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    return points - [360, 0] * np.where(np.abs(points) > 180, np.sign(points), 0)


def names_of(graph: Graph) -> np.ndarray:
    """The name of each vertex."""
    return np.array(graph.labels or [str(v) for v in range(graph.n)], object)


def link_lines(graph: Graph, ends: IntArray) -> list[FloatArray]:
    """The points of some links, each from its first end on. The graph must have positions."""
    degrees, origin = degrees_of(graph), graph.origin
    points = graph.coordinates if degrees is None else degrees
    assert points is not None
    if origin.roads:
        return [origin.roads.way(u, v) for u, v in names_of(graph)[ends].tolist()]
    lines = list(points[ends, :2])
    for place, (u, v) in enumerate(names_of(graph)[ends].tolist() if origin.shapes else ()):
        line = origin.shapes.get((u, v), origin.shapes.get((v, u)))
        if line is not None:
            from_first = np.abs(line[[0, -1]] - lines[place][0]).sum(axis=1)
            lines[place] = line if from_first[0] <= from_first[1] else line[::-1]
    return lines


def link_lengths(graph: Graph, ends: IntArray, costs: FloatArray) -> FloatArray:
    """The lengths of some links, which have these costs under the graph's rules. NaN for one that is unknown.

    They are those that a table lists, or else measured on the map. Without either they are the costs as read.
    """
    if graph.rules.side_limits.max_path is not None:
        return graph.by_length.edge_costs(ends)
    if graph.origin.listed_lengths:
        return graph.origin.listed_lengths.between(names_of(graph)[ends])
    if not _is_measured(graph):
        existing = existing_places(graph, ends)
        return np.where(existing >= 0, np.append(graph.rules.existing_costs, np.nan)[existing], costs)
    assert graph.coordinates is not None and graph.metric is not None
    distance = METRICS[graph.metric]
    if graph.origin.shapes:
        return np.array([distance(line[:-1], line[1:]).sum() for line in link_lines(graph, ends)])
    return distance(graph.coordinates[ends[:, 0]], graph.coordinates[ends[:, 1]])


def has_own_lengths(graph: Graph) -> bool:
    """Whether the length of a link that is yet to be built may differ from its cost."""
    return graph.origin.listed_lengths is not None or (_is_measured(graph) and not graph.origin.costs_are_distances)


def length_system(graph: Graph) -> System:
    """The system with the unit of the `link_lengths`."""
    if graph.origin.listed_lengths:
        return System(metres=graph.origin.listed_lengths.metres)
    return graph.origin.map_system if _is_measured(graph) else graph.origin.system


def existing_places(graph: Graph, ends: IntArray) -> IntArray:
    """The place of each link among the existing ones, or -1."""
    known, keys = graph.rules.existing @ [graph.n, 1], np.sort(ends, axis=1).astype(np.int64) @ [graph.n, 1]
    places = np.searchsorted(known, keys)
    return np.where(np.append(known, -1)[places] == keys, places, -1)


def _is_measured(graph: Graph) -> bool:
    """Along roads the costs are the lengths already."""
    is_on_map = graph.metric == "great_circle" or graph.origin.crs or graph.origin.costs_are_distances
    return graph.coordinates is not None and graph.metric is not None and bool(is_on_map) and not graph.origin.roads
