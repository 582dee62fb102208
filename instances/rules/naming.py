"""From the names in a user's rules to a graph's vertices."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from instances.advice import option
from instances.arrays import IntArray
from instances.errors import InputError, suggestion
from instances.graph import Graph
from instances.readers.source import tidy
from instances.rules.options import as_name

_MOST_LISTED = 20


def listed(graph: Graph, vertices: Sequence[int] | IntArray, most: int | None = _MOST_LISTED) -> str:
    """The names of some vertices, for a message."""
    shown = vertices[:most]
    rest = f", and {len(vertices) - len(shown):,} more" if len(shown) < len(vertices) else ""
    return ", ".join(graph.label(v) for v in shown) + rest


def link_name(graph: Graph, link: Sequence[int] | IntArray) -> str:
    """A link by the names of its ends."""
    return f"{graph.label(link[0])} – {graph.label(link[1])}"


def site_column(graph: Graph, name: str, column: str) -> pd.Series:
    """The cells of the column that the option `name` gives, indexed by the names of the sites."""
    table = graph.origin.site_columns() if graph.origin.site_columns else pd.DataFrame()
    known = {str(heading).casefold(): heading for heading in table.columns}
    if column.casefold() not in known:
        have = ", ".join(map(str, known.values())) or "none"
        raise InputError(f'{option(name)}: the sites have no column "{column}". Their other columns: {have}.')
    return table[column if column in table else known[column.casefold()]]


class SiteNames:
    """The vertices of a graph by name."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._vertices = {graph.label(v): v for v in range(graph.n)}

    def __contains__(self, name: object) -> bool:
        return self.find(str(name)) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._vertices)

    def __len__(self) -> int:
        return len(self._vertices)

    def find(self, name: str) -> int | None:
        """The vertex with a name, which may have the apostrophe of our CSV files, or a number's .0."""
        bare = tidy(name).strip()
        forms = (name, bare, bare.removeprefix("'"), bare.removesuffix(".0"))
        return next((self._vertices[form] for form in forms if form in self._vertices), None)

    def roots(self, given: str | tuple[str, ...]) -> IntArray:
        """The vertices that the option `root` names, ascending."""
        names = [given] if isinstance(given, str) else [f"({', '.join(given)})"]  # NetworkX's nodes may be tuples
        if self.find(names[0]) is None:
            if isinstance(given, str) and "=" in given:
                return self._with_value(*map(str.strip, given.split("=", 1)))
            names = given.split(",") if isinstance(given, str) else list(given)
        roots = []
        for name in names:
            vertex = self.find(name)
            if vertex is not None:
                roots.append(vertex)
            elif self._graph.origin.primary_key and name.strip().isdecimal():
                roots += self._with_value(self._graph.origin.primary_key, name.strip()).tolist()
            else:
                raise InputError(f"{option('root')}: {self.unknown(name)}")
        return np.unique(np.array(roots, np.int64))

    def _with_value(self, column: str, value: str) -> IntArray:
        cells = site_column(self._graph, "root", column).map(as_name)
        names = cells.index[cells.str.casefold() == value.casefold()]
        found = [self._vertices[name] for name in names if name in self._vertices]
        if not found:
            values = ", ".join(cells.unique()[:_MOST_LISTED])
            raise InputError(f'{option("root")}: no site has "{value}" under {column}. Its values: {values}.')
        return np.unique(found)

    def unknown(self, name: str) -> str:
        """The complaint about a name that no site has."""
        hint = suggestion(name, self._vertices) if self._graph.n <= 20_000 else ""
        return f'{self._graph.name} has no site "{name}".{hint}'
