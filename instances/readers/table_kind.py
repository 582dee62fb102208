"""Telling a list of edges, a matrix and points apart."""

from instances.options import way_out
from instances.readers import headings
from instances.readers.numbers import is_number, is_whole
from instances.readers.table import Table


def labelled_columns(table: Table) -> list[int] | None:
    """If the header names every row, in any case and order: the column of each."""
    n, header = len(table.body), table.header or []
    if not 2 <= n <= len(header):
        return None
    shift = int(len(header) == n)  # the header has no cell above the rows' names
    for fold in (str, str.casefold):
        places = {fold(heading): column for column, heading in enumerate(header, shift) if column}
        down = list(map(fold, table.body.columns(0).to_pylist()))
        if len(set(down)) == n and all(name in places for name in down) and (not shift or table.width > n):
            return [places[name] for name in down]
    return None


def matrix_labels(table: Table) -> list[str] | None:
    """The first column, if it names the rows of a matrix."""
    n, forced = len(table.body), table.body.source.options.format == "matrix"
    shaped = table.width == n + 1 and (forced or (n > 3 and not table.numeric(0) and all(map(table.numeric, (2, 3)))))
    return table.body.columns(0).to_pylist() if shaped or labelled_columns(table) else None


def table_kind(table: Table) -> str:
    source, header = table.body.source, table.header or ()
    if source.options.ends or source.options.cost:
        return "edges"
    if labelled_columns(table):
        return "matrix"
    if headings.end_columns(header):
        return "edges"
    if headings.position_columns(header):
        if table.width == 3 and headings.find(header, *headings.LENGTHS) is not None and _vertex_like(table, 1):
            raise source.error(f"it could list edges or points. {way_out('format', 'edges', 'points')}")
        return "points"
    if matrix_labels(table) or _is_square(table):
        return "matrix"
    if table.width < 2:
        raise source.error(f"it is in no format that Treefront knows. If it is, say which. {way_out('format', 'NAME')}")
    first = table.first_data_column
    if not table.numeric(first + 1) or sum(not table.numeric(column) for column in range(min(table.width, 20))) > 1:
        return "edges"
    if not _vertex_like(table, first + 1) or not _vertex_like(table, first):
        if table.width <= 4:
            return "points"
    elif table.width > 2 and not _could_be_numbered_points(table, first):
        return "edges"
    raise source.error(
        f"it could list edges or points, or be a matrix. {way_out('format', 'edges', 'points', 'matrix')}"
    )


def _vertex_like(table: Table, column: int) -> bool:
    return all(not is_number(cell) or is_whole(cell.removesuffix(".0")) for cell in table.sample(column))


def _could_be_numbered_points(table: Table, first: int) -> bool:
    """Each row starts with a name of its own, and the second column mostly holds other things."""
    tails, heads = (table.body[:2000].columns(column).to_pylist() for column in (first, first + 1))
    return len(set(tails)) == len(tails) > 1 and len(set(heads) - set(tails)) > 1 and len(table.body) <= 2000


def _is_square(table: Table) -> bool:
    rows, n = table.body, len(table.body)
    if table.width != n or not all(map(table.numeric, range(1, min(n - 1, 20)))):
        return False
    if n > 4:
        return True
    # A few edges or points can be square too, but hardly with a constant diagonal.
    cells = [rows.row(index) + [""] * n for index in range(n)]
    diagonal = {cells[v][v] for v in range(n)}
    symmetric = all(cells[u][v] == cells[v][u] or "" in (cells[u][v], cells[v][u]) for u in range(n) for v in range(u))
    return len(diagonal) == 1 and (symmetric or n == 4 or diagonal <= {"0", "0.0", "", "-"})
