"""A table as a list of edges, a matrix of costs, or points."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import IntArray
from instances.building import from_edges
from instances.graph import Graph
from instances.limits import check_complete_size, check_sparse_size
from instances.options import way_out
from instances.readers import headings
from instances.readers.assembly import checked_costs, matrix_graph, numbers_from, points_graph
from instances.readers.numbers import is_whole
from instances.readers.rows import Rows
from instances.readers.source import Source
from instances.readers.table import Table, find_table
from instances.readers.table_kind import labelled_columns, matrix_labels, table_kind


def read_table(rows: Rows, kind: str | None) -> Graph:
    table = find_table(rows)
    if not len(table.body):
        raise rows.source.error("it has a header and no data.")
    if table.header and table.width > len(table.header) + (matrix_labels(table) is not None):
        index = int(table.body.width.argmax())
        complaint = f"it has {table.width} cells under {len(table.header)} headings. Is a name or number unquoted?"
        raise table.body.error(index, complaint)
    return {"edges": _edges, "matrix": _matrix, "points": _points}[kind or table_kind(table)](table)


def _edges(table: Table) -> Graph:
    rows, source = table.body, table.body.source
    check_sparse_size(source.place, 1, len(rows))
    ends = _end_columns(table)
    if table.header is None and len(set(rows.width.tolist()) - {1, 2}) > 1 and rows.delimiter in (None, ","):
        # Without a header, a decimal comma or a space in a name would shift the columns unnoticed.
        usual = Counter(rows.width.tolist()).most_common(1)[0][0]
        for index in np.flatnonzero((rows.width > usual) & (rows.delimiter is None or table.numeric(usual)))[:1]:
            raise rows.error(index, f"it has {rows.width[index]} cells, and most rows {usual}.")
    numbers, labels = _number_vertices(rows, ends)
    _note_near_twins(source, labels)
    return from_edges(
        len(labels), numbers, checked_costs(rows, _cost_column(table, ends)), name=source.place, labels=labels
    )


def _end_columns(table: Table) -> list[int]:
    source = table.body.source
    if source.options.ends is not None:
        if source.options.ends.count(":") != 1:
            raise source.error(f'ends must name two columns, as FROM:TO; got "{source.options.ends}".')
        return [table.column(name) for name in source.options.ends.split(":")]
    if named := headings.end_columns(table.header or ()):
        return named
    first = table.first_data_column
    if table.width - first > 3 or table.numeric(first) != table.numeric(first + 1):
        if not set(table.sample(first)) & set(table.sample(first + 1)) and table.width - first > 3:
            raise source.error(f"cannot tell which columns hold the vertices. {way_out('ends', 'FROM:TO')}")
        source.notes.append(f'edges run from column "{table.heading(first)}" to "{table.heading(first + 1)}"')
    return [first, first + 1]


def _cost_column(table: Table, ends: list[int]) -> int | None:
    source, others = table.body.source, [column for column in range(table.width) if column not in ends]
    if source.options.cost is not None:
        return None if source.options.cost == "unit" else table.column(source.options.cost)
    called_cost = [column for column in others if headings.plain(table.heading(column)) in ("cost", "costs")]
    if table.header:
        counters = [column for column in others if headings.plain(table.heading(column)) in headings.COUNTERS]
        others = [column for column in others if column not in counters] or others
    candidates = called_cost or [column for column in others[:100] if table.numeric(column)] or others
    if len(candidates) > 1:
        names = ", ".join(map(table.heading, candidates[:10]))
        raise source.error(
            f"any of the columns {names} could be the cost. {way_out('cost', table.heading(candidates[0]), 'unit')}"
        )
    if candidates and table.header and headings.plain(table.heading(candidates[0])) not in ("costs", *headings.LENGTHS):
        source.notes.append(f'costs are from the column "{table.heading(candidates[0])}"')
    return candidates[0] if candidates else None


def _number_vertices(rows: Rows, columns: list[int]) -> tuple[IntArray, list[str]]:
    """In numeric order if all names are whole numbers, and otherwise in order of first appearance."""
    cells = rows.columns(*columns)
    if (blank := pc.index(cells, "").as_py()) >= 0:
        raise rows.error(blank // len(columns), "a vertex has no name. Fill the cell or remove the row.")
    coded = pc.dictionary_encode(cells)
    names, numbers = coded.dictionary, coded.indices.to_numpy()
    if pc.all(pc.match_substring_regex(names, r"^[0-9]{1,18}([.,]0+(e\+00)?)?$")).as_py() and not _thousands(names):
        bare = pc.dictionary_encode(pc.replace_substring_regex(names, "[.,].*", ""))
        order = np.argsort(pc.cast(bare.dictionary, pa.int64()).to_numpy(), kind="stable")
        names, numbers = bare.dictionary.take(order), np.argsort(order)[bare.indices.to_numpy()][numbers]
    return numbers.reshape(len(rows), len(columns)), names.to_pylist()


def _note_near_twins(source: Source, labels: list[str]) -> None:
    """A slip in typing a name would quietly add a vertex."""
    keys = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(pa.array(labels), "NFKC")), r"[\s.]|^0+", "")
    if len(keys.unique()) < len(labels):
        first: dict[str, str] = {}
        twin = next(
            (first[key], label)
            for key, label in zip(keys.to_pylist(), labels, strict=True)
            if first.setdefault(key, label) != label
        )
        source.notes.append(f'"{twin[0]}" and "{twin[1]}" are taken as two vertices')


def _thousands(names: pa.Array) -> bool:
    """1.000 may be a thousand, so it is not taken for 1 as 1.0 is."""
    return bool(pc.any(pc.match_substring_regex(names, "[.,]000$")).as_py())


def _matrix(table: Table) -> Graph:
    rows, n, source = table.body, len(table.body), table.body.source
    check_complete_size(source.place, max(n, table.width - 1))
    down, columns = matrix_labels(table), labelled_columns(table)
    labels = down or (table.header and table.header[-n:]) or numbers_from(0, n)
    if columns is None:
        if down and table.header:
            raise source.error(
                f'the rows and columns have different names, such as "{min(set(down) - set(table.header) or down)}".'
            )
        columns = list(range(bool(down), n + bool(down)))
        if len(labels) != n or not columns[-1] <= table.width <= columns[-1] + 1:
            raise source.error(
                f"a matrix must be square, but this has {n} rows and {table.width - bool(down)} columns."
            )
    _require_distinct(rows, labels)
    # Whatever stands on the diagonal, often a dash, is no cost.
    diagonal = np.zeros(len(rows.cells), bool)
    diagonal[(rows.first + np.array(columns))[rows.width > np.array(columns)]] = True
    matrix = replace(rows, cells=pc.if_else(diagonal, "", rows.cells)).numbers("cost", *columns, blanks=True)
    return matrix_graph(source, matrix, labels, bare=True, lines=rows.line)


def _points(table: Table) -> Graph:
    rows, source = table.body, table.body.source
    check_complete_size(source.place, len(rows))
    if named := headings.position_columns(table.header or ()):
        columns, metric = named
    else:
        numeric = [column for column in range(min(table.width, 20)) if table.numeric(column)]
        counts = (
            len(numeric) > 2 and all(map(is_whole, cells := table.sample(numeric[0]))) and len(set(cells)) == len(cells)
        )
        columns, metric = numeric[counts:], "euclidean"
        if len(columns) not in (2, 3):
            raise source.error("cannot tell which columns are coordinates. Name them x and y, or lat and lon.")
        source.notes.append("positions are in the plane, since no columns are called latitude and longitude")
    others = [column for column in range(min(table.width, 50)) if column not in columns]
    name_column = headings.find(table.header or (), *headings.NAMES)
    if name_column is None:
        texts = [column for column in others if not table.numeric(column)] or ([0] if 0 in others else [])
        unique = (column for column in texts if len(set(rows.columns(column).to_pylist()) - {""}) == len(rows))
        name_column = next(unique, None)
    points = rows.numbers("coordinate", *columns, blanks=True)
    if name_column is None:
        return points_graph(source, points, numbers_from(0, len(rows)), metric)
    _require_distinct(rows, rows.columns(name_column).to_pylist())
    numbers, labels = _number_vertices(rows, [name_column])
    if len(labels) < len(rows):
        raise source.error(f'two vertices have the same number in the column "{table.heading(name_column)}".')
    return points_graph(source, points[np.argsort(numbers[:, 0])], labels, metric)


def _require_distinct(rows: Rows, labels: list[str]) -> None:
    seen = set()
    for index, label in enumerate(labels):
        if label in seen:
            raise rows.error(index, f'the name "{label}" is used twice.')
        seen.add(label)
