"""A tree in the user's own terms: its links and its sites, as tables."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from algorithms.kernels.forests import shape_of
from algorithms.kernels.trees import link_costs, longest_path, rooted_at, score
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.metrics import METRICS

LINK_COLUMNS = ["parent", "child", "cost", "length", "depth", "root", "downstream", "existing"]
SITE_COLUMNS = ["name", "parent", "root", "depth", "degree", "downstream"]  # the position and the user's own follow


def is_plan_table(name: str, columns: list[Any]) -> bool:
    """Whether a sheet or a layer is the `links` or the `sites` of an earlier plan, which a new plan may replace."""
    if name == "links":
        return columns == LINK_COLUMNS
    return name == "sites" and columns[: len(SITE_COLUMNS)] == SITE_COLUMNS


def tree_edges(graph: Graph, parent: ArrayLike) -> pd.DataFrame:
    """The columns `source`, `target` and `cost`, with the vertices' own names."""
    joined, costs = score(graph, parent).parent, np.empty(graph.n)
    link_costs(graph.adjacency, joined, costs)
    links, names = graph.rules.forest(joined), _names(graph)
    below = np.flatnonzero(links >= 0)
    return pd.DataFrame({"source": names[links[below]], "target": names[below], "cost": costs[below]})


def degrees_of(graph: Graph) -> FloatArray | None:
    """The longitude and latitude of each vertex, if the graph is on the globe."""
    if graph.coordinates is None or graph.metric not in ("great_circle", "tsplib_geo"):
        return None
    points = graph.coordinates
    if graph.metric == "tsplib_geo":  # degrees.minutes
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    return points - [360, 0] * np.where(np.abs(points) > 180, np.sign(points), 0)


class LinkSchedule:
    """One tree as a contractor needs it. Without roots, it hangs from its centre."""

    def __init__(self, graph: Graph, parent: ArrayLike) -> None:
        self.graph, self.tree = graph, score(graph, parent)
        joined = self.tree.parent
        if graph.root is None:
            path = longest_path(joined)
            joined = rooted_at(joined, int(path[len(path) // 2]))
        costs = np.empty(graph.n)
        link_costs(graph.adjacency, joined, costs)
        self.parent = graph.rules.forest(joined)
        self._shape = shape_of(self.parent)
        order = np.lexsort((self._shape.depth, self._shape.root))
        self.children: IntArray = order[self.parent[order] >= 0]  # in the order of the links: outwards from each root
        self._costs, self._names = costs[self.children], _names(graph)

    @property
    def diameter(self) -> int:
        """The most links between two sites of one tree."""
        return int(self._shape.longest.max())

    @cached_property
    def degree(self) -> IntArray:
        """The number of links at each site."""
        return np.bincount(np.append(self.children, self.parent[self.children]), minlength=self.graph.n)

    @cached_property
    def lines(self) -> list[FloatArray]:
        """The points of each link, from its parent on. The graph must have positions."""
        graph, ends = self.graph, np.column_stack([self.parent[self.children], self.children])
        degrees = degrees_of(graph)
        points = graph.coordinates if degrees is None else degrees
        assert points is not None
        lines, shapes = list(points[ends, :2]), graph.origin.shapes
        for place, (u, v) in enumerate(self._names[ends].tolist() if shapes else ()):
            line = shapes.get((u, v), shapes.get((v, u)))
            if line is not None:
                from_parent = np.abs(line[[0, -1]] - lines[place][0]).sum(axis=1)
                lines[place] = line if from_parent[0] <= from_parent[1] else line[::-1]
        return lines

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each link. `downstream` counts the sites that depend on it, its child included."""
        graph, children, names = self.graph, self.children, self._names
        ends, rules = np.column_stack([self.parent[children], children]), graph.rules
        existing = pd.Index(rules.existing @ [graph.n, 1]).get_indexer(
            np.sort(ends, axis=1).astype(np.int64) @ [graph.n, 1]
        )
        as_read = np.where(existing >= 0, np.append(rules.existing_costs, np.nan)[existing], self._costs)
        links = pd.DataFrame({"parent": names[ends[:, 0]], "child": names[children], "cost": self._costs})
        links = links.assign(length=self._lengths(as_read), depth=self._shape.depth[children])
        links = links.assign(root=names[self._shape.root[children]], downstream=self._shape.size[children])
        return links.assign(existing=existing >= 0)

    @cached_property
    def sites(self) -> pd.DataFrame:
        """A row for each site, with the user's own columns last."""
        graph, names, shape = self.graph, self._names, self._shape
        sites = pd.DataFrame({"name": names, "parent": pd.Series(names[self.parent]).where(self.parent >= 0)})
        sites = sites.assign(root=names[shape.root], depth=shape.depth, degree=self.degree, downstream=shape.size - 1)
        points = degrees_of(graph)
        if points is not None:
            sites[["longitude", "latitude"]] = points
        elif graph.coordinates is not None:
            sites[list("xyz"[: graph.coordinates.shape[1]])] = graph.coordinates
        own = graph.origin.site_columns() if graph.origin.site_columns else pd.DataFrame()
        own = own[~own.index.duplicated()].reindex(names).reset_index(drop=True)
        for heading in own:
            if not (heading in sites and own[heading].astype(str).equals(sites[heading].astype(str))):
                sites[_free_heading(str(heading), sites.columns)] = own[heading]
        return sites

    def with_own_ids(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of links or sites with the user's own objects for names. Whole numbers in a file become integers."""
        names, ids = self._names.tolist(), self.graph.origin.ids
        if not ids and all(name.isdecimal() and str(int(name)) == name for name in names):
            ids = {name: int(name) for name in names}

        def own(column: pd.Series) -> pd.Series:
            values: list[Any] = [ids.get(name, name) if isinstance(name, str) else None for name in column]
            return pd.Series(values, column.index, object if None in values else None)

        return table.assign(**{key: own(table[key]) for key in ("name", "parent", "child", "root") if key in table})

    def _lengths(self, as_read: FloatArray) -> FloatArray:
        """Measured if the positions are on a map or give the costs. Otherwise the costs as they were read."""
        graph = self.graph
        is_measured = graph.metric == "great_circle" or graph.origin.crs or graph.origin.costs_are_distances
        if graph.coordinates is None or graph.metric is None or not is_measured:
            return as_read
        distance = METRICS[graph.metric]
        if graph.origin.shapes:
            return np.array([distance(line[:-1], line[1:]).sum() for line in self.lines])
        return distance(graph.coordinates[self.parent[self.children]], graph.coordinates[self.children])


def _free_heading(heading: str, others: Iterable[str]) -> str:
    """A heading that differs from the others in more than its case, as a GeoPackage needs.

    >>> _free_heading("Depth", ["depth"]), _free_heading("DEPTH", ["depth", "Depth (input)"])
    ('Depth (input)', 'DEPTH (input 2)')
    """
    taken = {name.casefold() for name in (*others, "geometry", "geom", "fid")}
    choices = chain([heading, f"{heading} (input)"], (f"{heading} (input {number})" for number in count(2)))
    return next(choice for choice in choices if choice.casefold() not in taken)


def _names(graph: Graph) -> np.ndarray:
    return np.array(graph.labels or [str(v) for v in range(graph.n)], object)
