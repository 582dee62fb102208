"""`n m` on one line or two, then `m` lines `u v cost`.

A third number in the header (Santos's suggested bound) is ignored, and so are OR-Library's Steiner terminals.
"""

from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.options import way_out
from instances.readers.benchmarks.rows import Rows, numbered_graph
from instances.readers.tables.values import is_whole


def read_edge_list(rows: Rows) -> Graph:
    """Read a list of edges that opens with its counts."""
    top = 2 if rows.width[:2].tolist() == [1, 1] else 1
    rows[: 2 - top].require_width("n m", 2, 3)
    n, m = rows.count(0, 0, "vertex count"), rows.count(top - 1, 2 - top, "edge count")
    check_sparse_size(rows.source.place, n, m)
    edges, rest = rows[top : top + m], rows[top + m :]
    terminals = len(rest) and rest.width[0] == 1 and rest.count(0, 0, "terminal count") == rest.width[1:].sum()
    if len(edges) < m or (len(rest) and not terminals):
        hint = f" Is this line an edge? {way_out('format', 'edges')}" if rows.width[0] == 3 else ""
        raise rows.error(0, f"the header promises {m} edges, but {len(rows) - top} lines follow.{hint}")
    return numbered_graph(edges, n, has_costs=not m or edges.width.max() > 2)


def is_edge_list(rows: Rows) -> bool:
    """Whether the rows are a list of edges that opens with its counts.

    A header of three numbers looks like an edge. It is one if its second number is a vertex of the others.
    """
    header = rows.row(0)
    if rows.width[:2].tolist() == [1, 1] and len(rows) > 2 and is_whole(header[0]) and is_whole(rows.row(1)[0]):
        # One set of points, or one small matrix, opens with the count 1. Several have more counts further down.
        return int(header[0]) > 1 and len(set(rows.width[2:].tolist())) == 1 and rows.width[2] in (2, 3)
    if len(header) not in (2, 3) or not all(map(is_whole, header)):
        return False
    n, m = int(header[0]), int(header[1])
    if len(header) == 2:
        unweighted = (
            m == len(rows) - 1 >= n - 1 > 1 and bool((rows.width == 2).all()) and _within(rows[1:], n, header[1])
        )
        return len(rows) == 1 or rows.width[1] == 3 or unweighted
    names = set(rows[1:].columns(0, 1).unique().to_pylist())
    if not names or not all(is_whole(name) and int(name) <= n for name in names) or m < n - 1:
        return False
    if header[1] not in names:
        return rows.separator is None or m == len(rows) - 1
    if rows.separator is None and m == len(rows) - 1 and len(names) == n:
        if header[0] not in names:
            return True
        choices = {'a header "n m"': {"format": "edge-list"}, "an edge": {"format": "edges"}}
        raise rows.source.ask("this line has two readings.", choices, rows.line[0])
    return False


def _within(edges: Rows, n: int, count: str) -> bool:
    """Whether the edges name just `n` vertices, numbered from 0 or 1, and their `count` is none of those."""
    names = set(edges.columns(0, 1).unique().to_pylist())
    return count not in names and len(names) == n and all(is_whole(name) and int(name) <= n for name in names)


def is_metis(rows: Rows) -> bool:
    """Whether the rows are in the format of METIS.

    `n m`, and then for each vertex a line of its neighbours, perhaps with weights.
    """
    header = rows.row(0)
    if len(header) not in (2, 3) or not all(map(is_whole, header)) or int(header[0]) != len(rows) - 1:
        return False
    listed = 4 if header[2:] in (["1"], ["01"], ["001"]) else 2
    return rows.width[1:].sum() == listed * int(header[1]) and len(set(rows.width[1:].tolist())) > 1
