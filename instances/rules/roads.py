"""Links that run along roads."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from instances.advice import option
from instances.arrays import FloatArray, IntArray
from instances.building import from_edges
from instances.editing import with_costs
from instances.errors import InputError
from instances.geometry import degrees_of, names_of
from instances.graph import Graph
from instances.limits import MAX_COMPLETE_VERTICES
from instances.metrics import METRICS
from instances.readers.maps import shapes
from instances.readers.maps.junctions import joined_at_junctions, nearest_on_lines
from instances.readers.maps.lines import Lines
from instances.readers.source import Source
from instances.rules.link_files import lines_on_map, read_table
from instances.rules.options import Links

_DISTANCES_AT_ONCE = 20_000_000


class Roads:
    """A network of roads, which each site joins at the nearest point of the nearest one.

    Its vertices are the roads' points, and then the point at which each site joins.
    """

    def __init__(self, source: Source, drawn: Lines, names: list[str], sites: FloatArray) -> None:
        self.lines, junctions = joined_at_junctions(source, drawn.cut_at_shared_points())
        self._sites, self._numbers = sites, {name: site for site, name in enumerate(names)}
        segments, shares = nearest_on_lines(self.lines, sites)
        self._points = np.concatenate([self.lines.points, self.lines.along(segments, shares)])
        self._joins = len(self.lines.points) + np.arange(len(sites))
        distance = METRICS[drawn.system.metric]
        self.connections = distance(sites, self._points[self._joins])  # the length of each site's own
        ends = self._pieces(segments, shares)
        lengths = distance(self._points[ends[:, 0]], self._points[ends[:, 1]])
        # The first tip at each junction stands for the others.
        vertex, tips = np.arange(len(self._points)), self.lines.tips().ravel()
        vertex[tips] = tips[np.unique(junctions, return_index=True)[1]][junctions.ravel()]
        ends, lengths = from_edges(len(vertex), vertex[ends], lengths, name=source.place, connected=False).edges()
        arcs = np.concatenate([ends, ends[:, ::-1]]).astype(np.int32)
        self._arcs = csr_array((np.tile(lengths, 2), tuple(arcs.T)), (len(vertex), len(vertex)))
        self.way = cache(self._way)

    def _pieces(self, segments: IntArray, shares: FloatArray) -> IntArray:
        """The ends of the pieces into which the sites cut the segments."""
        every = self.lines.segments()
        owners = np.concatenate([every, segments, every])
        order = np.lexsort((np.concatenate([np.full(len(every), -1), shares, np.full(len(every), 2)]), owners))
        stops = np.concatenate([every, self._joins, every + 1])[order]
        return np.column_stack([stops[:-1], stops[1:]])[np.diff(owners[order]) == 0]

    def link_lengths(self) -> FloatArray:
        """The lengths of the links (0, 1), (0, 2), ... (n-2, n-1). Infinity where no road leads."""
        n, rows = len(self._sites), []
        for sites in np.array_split(np.arange(n), min(n, 1 + n * len(self._points) // _DISTANCES_AT_ONCE)):
            ways = dijkstra(self._arcs, indices=self._joins[sites])[:, self._joins]
            for u, way in zip(sites.tolist(), ways, strict=True):
                rows.append(self.connections[u] + way[u + 1 :] + self.connections[u + 1 :])
        return np.concatenate(rows)

    def _way(self, first: str, last: str) -> FloatArray:
        """The points of the link between two sites. An existing one that no road could carry is straight."""
        u, v = self._numbers[first], self._numbers[last]
        before, reach = self._search(u, v)
        stops = [self._joins[v]] if reach < np.inf else []
        while stops and before[stops[-1]] >= 0:
            stops.append(before[stops[-1]])
        line = np.concatenate([self._sites[[u]], self._points[stops[::-1]], self._sites[[v]]])
        is_new = np.append(True, np.diff(line, axis=0).any(axis=1))
        return line[is_new] if is_new.sum() > 1 else line[[0, -1]]

    def _search(self, u: int, v: int) -> tuple[IntArray, float]:
        """The predecessors on the way from one site to another, and its length. Most ways are short detours at most."""
        start, end = self._joins[[u, v]]
        straight = float(METRICS[self.lines.system.metric](self._points[start], self._points[end]))
        for limit in (3 * straight, np.inf):
            reach, before = dijkstra(self._arcs, indices=start, return_predecessors=True, limit=limit)
            if reach[end] < np.inf:
                break
        return before, reach[end]


def along_roads(sites: Graph, given: Links) -> Graph:
    """The graph in which each link costs its length along the roads. It lacks those for which there is no way."""
    if sites.n > MAX_COMPLETE_VERTICES:
        raise InputError(
            f"{sites.name}: {option('roads')} takes up to {MAX_COMPLETE_VERTICES:,} sites, not {sites.n:,}."
        )
    if sites.coordinates is None or sites.costs is not None or sites.metric not in ("euclidean", "great_circle"):
        raise InputError(f"{option('roads')} needs a list of sites with positions, and {sites.name} has its own links.")
    table = read_table(sites, "roads", given)
    if not shapes.has_lines(table):
        raise table.source.error(f"it has no lines. {option('roads')} takes a map layer of lines.")
    lines, degrees = lines_on_map(shapes.line_layer(shapes.as_layer(table))[0], sites), degrees_of(sites)
    points = sites.coordinates[:, :2] if degrees is None else degrees
    _require_same_map(table.source, lines, points)
    roads = Roads(table.source, lines, names_of(sites).tolist(), points)
    farthest, unit = int(roads.connections.argmax()), f" {sites.cost_unit}" if sites.cost_unit else ""
    note = (
        f"links run along {len(lines.segments()):,} segments of road. The site farthest from a road is "
        f"{sites.label(farthest)}, at {roads.connections[farthest]:.3g}{unit}"
    )
    graph = with_costs(sites.listed, roads.link_lengths())
    return replace(graph, notes=(*sites.notes, note), origin=replace(sites.origin, roads=roads))


def _require_same_map(source: Source, lines: Lines, sites: FloatArray) -> None:
    """Refuse roads that are in another system than the sites, or of another place."""
    low, high, middle = lines.points.min(axis=0), lines.points.max(axis=0), np.median(sites, axis=0)
    size, sites_size = (high - low).max(), np.ptp(sites, axis=0).max()
    is_off_earth = lines.system.metric == "great_circle" and (np.abs(lines.points) > [360, 90]).any()
    is_apart = np.maximum(low - middle, middle - high).max() > max(size, sites_size) or size < sites_size / 100
    if is_off_earth or is_apart or not np.isfinite(size):
        (x, y), (road_x, road_y) = middle, (low + high) / 2
        raise source.error(
            f"its roads lie around {road_x:.7g}, {road_y:.7g}, and the sites around {x:.7g}, {y:.7g}. "
            f"If one of the files does not state its coordinate system, give that with {option('crs')}."
        )
