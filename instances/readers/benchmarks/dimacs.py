"""DIMACS: arcs with lengths (.gr), read as edges, or edges with or without costs (.col)."""

import re

import numpy as np

from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.readers.benchmarks.rows import Rows, numbered_graph
from instances.readers.source import Source

SIGNATURE = re.compile(r"\A(\s*c(?:[ \t].*)?\n)*+\s*p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]+\s", re.I)


def read_dimacs(source: Source, text: str) -> Graph:
    """Read a DIMACS file."""
    rows = Rows.from_text(source, text)
    is_unknown = ~rows.starting_with("c", "p", "a", "e", "n", "v", "s")
    if is_unknown.any():
        index = int(is_unknown.argmax())
        raise rows.error(index, f'a DIMACS line starts with c, p, a or e, not "{rows.row(index)[0][:40]}".')
    header, edges = rows[rows.starting_with("p")], rows[rows.starting_with("a", "e")].without_columns(1)
    if len(header) != 1:
        raise source.error(f'expected one line "p KIND n m", found {len(header)}.')
    n, m = header.count(0, 2, "vertex count"), header.count(0, 3, "edge count")
    check_sparse_size(source.place, n, m)
    counts_twice = m == 2 * len(edges) and not rows.starting_with("a").any()  # as some colouring instances do
    if m != len(edges) and not counts_twice and not (2 * m == len(edges) and _is_mirrored(edges)):
        raise header.error(0, f"the header promises {m} edges, but there are {len(edges)}.")
    return numbered_graph(edges, n, has_costs=edges.width.max(initial=0) > 2)


def _is_mirrored(edges: Rows) -> bool:
    """Whether each edge is listed in both directions."""
    ends = edges.whole_numbers("vertex", 0, 1)
    return np.array_equal(np.unique(ends, axis=0), np.unique(ends[:, ::-1], axis=0))
