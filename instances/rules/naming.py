"""From the names in a user's rules to a graph's vertices."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

import numpy as np

from instances.advice import option
from instances.arrays import IntArray
from instances.errors import InputError, suggestion
from instances.graph import Graph
from instances.loading import split_position
from instances.options import ReadOptions
from instances.readers.cells.typed import rows_of_values
from instances.readers.files import file_content
from instances.readers.source import Source, tidy
from instances.readers.tables import headings
from instances.rules.options import Links, as_name
from instances.rules.rules import no_links

_MOST_COLUMNS = 12  # that are tried as ends
_LONGEST_TITLE = 30
_MOST_LISTED = 20


def listed(graph: Graph, vertices: Sequence[int] | IntArray, most: int | None = _MOST_LISTED) -> str:
    """The names of some vertices, for a message."""
    shown = vertices[:most]
    rest = f", and {len(vertices) - len(shown):,} more" if len(shown) < len(vertices) else ""
    return ", ".join(graph.label(v) for v in shown) + rest


def link_name(graph: Graph, link: Sequence[int] | IntArray) -> str:
    """A link by the names of its ends."""
    return f"{graph.label(link[0])} – {graph.label(link[1])}"


class SiteNames:
    """The vertices of a graph by name."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._vertices = {graph.label(v): v for v in range(graph.n)}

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
        for name in (name for name in names if self.find(name) is None):
            raise InputError(f"{option('root')}: {self._unknown(name)}")
        return np.unique(np.array([self.find(name) for name in names], np.int64))

    def links(self, name: str, given: Links | None) -> IntArray:
        """The links that an option gives, as rows (u, v) with u < v, in their order."""
        if not given and not isinstance(given, str):
            return no_links()
        source = Source(given if isinstance(given, str) else option(name), ReadOptions(), connected=False)
        rows, lines = self._rows(source, given)
        start, columns = self._layout(source, rows)
        ends = np.empty((len(rows) - start, 2), np.int64)
        for place, (row, line) in enumerate(zip(rows[start:], lines[start:], strict=True)):
            for side, cell in enumerate(_cell(row, column) for column in columns):
                if (vertex := self.find(cell)) is None:
                    raise source.error(self._unknown(cell), line)
                ends[place, side] = vertex
            if ends[place, 0] == ends[place, 1]:
                raise source.error(f"it links {_cell(row, columns[0])} to itself.", line)
        return np.sort(ends, axis=1)

    def _rows(self, source: Source, given: Links) -> tuple[list[list[str]], list[int]]:
        if isinstance(given, str):
            path, source.position = split_position(given)
            content = file_content(source, Path(path), bare=False)
        else:
            source.unit, content = "row", rows_of_values(source, given)
        if isinstance(content, Graph):
            rows = [[content.label(u), content.label(v)] for u, v in content.edges()[0].tolist()]
            source.unit = "link"
            return rows, list(range(1, len(rows) + 1))
        return [content.row(index) for index in range(len(content))], content.line.tolist()

    def _layout(self, source: Source, rows: list[list[str]]) -> tuple[int, Sequence[int]]:
        """The first row of links, and the two columns with their ends."""
        for index, row in enumerate(rows[:_LONGEST_TITLE]):
            if sum(self.find(cell) is not None for cell in row) > 1:
                break
            if {"parent", "child"} <= set(row):  # as in our own files
                return index + 1, (row.index("parent"), row.index("child"))
            if columns := headings.end_columns(row) or next(iter(headings.twin_columns(row)), None):
                return index + 1, columns
        width = min(max(map(len, rows), default=2), _MOST_COLUMNS)
        known = np.array([[self.find(_cell(row, k)) is not None for k in range(width)] for row in rows[:200]], bool)
        if width < 2:
            raise source.error("a table of links needs two columns with the names of sites.")
        if not len(rows):
            return 0, (0, 1)
        counts = {pair: known[:, pair].sum() for pair in combinations(range(width), 2)}
        best = [pair for pair, count in counts.items() if count == max(counts.values())]
        has_header = not known[0, best[0]].any()
        if len(best) > 1 and max(counts.values()) and (has_header or best[0] != (0, 1)):
            raise source.error("more than two columns could hold the sites. Head the right ones from and to.")
        return int(has_header and (len(rows) > 1 or width > 2)), best[0]

    def _with_value(self, column: str, value: str) -> IntArray:
        read = self._graph.origin.site_columns
        table = read() if read else None
        known = {} if table is None else {str(heading).casefold(): heading for heading in table.columns}
        if table is None or column.casefold() not in known:
            have = ", ".join(map(str, known.values())) or "none"
            raise InputError(f'{option("root")}: the sites have no column "{column}". Their other columns: {have}.')
        cells = table[known[column.casefold()]].map(as_name)
        names = cells.index[cells.str.casefold() == value.casefold()]
        if not (found := [self._vertices[name] for name in names if name in self._vertices]):
            values = ", ".join(cells.unique()[:_MOST_LISTED])
            raise InputError(f'{option("root")}: no site has "{value}" under {column}. Its values: {values}.')
        return np.unique(found)

    def _unknown(self, name: str) -> str:
        hint = suggestion(name, self._vertices) if self._graph.n <= 20_000 else ""
        return f'{self._graph.name} has no site "{name}".{hint}'


def _cell(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""
