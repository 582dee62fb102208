"""A tree in the user's own terms: its links and its sites, as tables."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from algorithms.kernels.forests import shape_of
from algorithms.kernels.side_limits import degrees_in, loads_in, path_lengths_in
from algorithms.kernels.trees import costs_to_parents, longest_path, rooted_at, score
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.geometry import degrees_of, existing_places, link_lengths, link_lines, names_of

LINK_COLUMNS = ["parent", "child", "cost", "length", "depth", "root", "downstream", "existing", "load"]
SITE_COLUMNS = ["name", "parent", "root", "depth", "degree", "downstream"]  # more of ours follow, and the user's own


def is_plan_table(name: str, columns: list[Any]) -> bool:
    """Whether a sheet or a layer is the `links` or the `sites` of an earlier plan, which a new plan may replace."""
    if name == "links":
        return columns in (LINK_COLUMNS, LINK_COLUMNS[:-1])
    return name == "sites" and columns[: len(SITE_COLUMNS)] == SITE_COLUMNS


def tree_edges(graph: Graph, parent: ArrayLike) -> pd.DataFrame:
    """The columns `source`, `target` and `cost`, with the vertices' own names."""
    joined = score(graph, parent).parent
    costs = costs_to_parents(graph, joined)
    links, names = graph.rules.forest(joined), names_of(graph)
    below = np.flatnonzero(links >= 0)
    return pd.DataFrame({"source": names[links[below]], "target": names[below], "cost": costs[below]})


class LinkSchedule:
    """One tree as a contractor needs it. Without roots, it hangs from its centre."""

    def __init__(self, graph: Graph, parent: ArrayLike) -> None:
        self.graph, self.tree = graph, score(graph, parent)
        joined = self.tree.parent
        if graph.root is None:
            path = longest_path(joined)
            joined = rooted_at(joined, int(path[len(path) // 2]))
        costs = costs_to_parents(graph, joined)
        self.parent = graph.rules.forest(joined)
        self._shape = shape_of(self.parent)
        self._order = order = np.lexsort((self._shape.depth, self._shape.root))
        self.children: IntArray = order[self.parent[order] >= 0]  # in the order of the links: outwards from each root
        self._costs, self._names = costs[self.children], names_of(graph)
        self._ends = np.column_stack([self.parent[self.children], self.children])

    @property
    def diameter(self) -> int:
        """The most links between two sites of one tree."""
        return int(self._shape.longest.max())

    @cached_property
    def degree(self) -> IntArray:
        """The number of links at each site."""
        return degrees_in(self.parent)

    @cached_property
    def lines(self) -> list[FloatArray]:
        """The points of each link, from its parent on. The graph must have positions."""
        return link_lines(self.graph, self._ends)

    @cached_property
    def links(self) -> pd.DataFrame:
        """A row for each link. `downstream` counts the sites that depend on it, and `load` sums their demands."""
        graph, children, names, shape = self.graph, self.children, self._names, self._shape
        links = pd.DataFrame({"parent": names[self.parent[children]], "child": names[children], "cost": self._costs})
        links = links.assign(length=link_lengths(graph, self._ends, self._costs), depth=shape.depth[children])
        links = links.assign(root=names[shape.root[children]], downstream=shape.size[children])
        loads = loads_in(graph, self.parent, self._order)
        return links.assign(existing=existing_places(graph, self._ends) >= 0, load=loads[children])

    @cached_property
    def path_lengths(self) -> FloatArray:
        """The length of each site's path to its root."""
        return path_lengths_in(self.parent, self._order, self.links["length"].to_numpy()[np.argsort(self.children)])

    @cached_property
    def sites(self) -> pd.DataFrame:
        """A row for each site, with the user's own columns last."""
        graph, names, shape = self.graph, self._names, self._shape
        sites = pd.DataFrame({"name": names, "parent": pd.Series(names[self.parent]).where(self.parent >= 0)})
        sites = sites.assign(root=names[shape.root], depth=shape.depth, degree=self.degree, downstream=shape.size - 1)
        sites["path_length"] = self.path_lengths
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


def _free_heading(heading: str, others: Iterable[str]) -> str:
    """A heading that differs from the others in more than its case, as a GeoPackage needs.

    >>> _free_heading("Depth", ["depth"]), _free_heading("DEPTH", ["depth", "Depth (input)"])
    ('Depth (input)', 'DEPTH (input 2)')
    """
    taken = {name.casefold() for name in (*others, "geometry", "geom", "fid")}
    choices = chain([heading, f"{heading} (input)"], (f"{heading} (input {number})" for number in count(2)))
    return next(choice for choice in choices if choice.casefold() not in taken)
