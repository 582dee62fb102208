"""`n m`, then `m` lines `u v cost`. A third number in the header (a suggested bound) is ignored."""

import numpy as np

from instances.building import cost_complaint, first_bad_cost, from_edges
from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.readers.text import Text


def read_edge_list(text: Text) -> Graph:
    header, *rows = text.rows
    if len(header.words) > 3:
        raise text.error(header, 'expected the numbers of vertices and edges, "n m".')
    n, m = text.whole_number(header, 0, "vertex count"), text.whole_number(header, 1, "edge count")
    check_sparse_size(text.place, n, m)
    if len(rows) != m:
        raise text.error(header, f"the header promises {m} edges, but {len(rows)} lines follow.")
    ends, costs = np.empty((m, 2), np.int64), np.empty(m)
    for edge, row in enumerate(rows):
        if len(row.words) != 3:
            raise text.error(row, f'expected "u v cost", found {len(row.words)} values.')
        ends[edge] = text.whole_number(row, 0, "vertex"), text.whole_number(row, 1, "vertex")
        costs[edge] = text.number(row, 2, "cost")
    if (bad := first_bad_cost(costs)) is not None:
        raise text.error(rows[bad], f"the edge {cost_complaint(costs[bad])}")
    first = 1 if m and ends.min() > 0 else 0
    if m and ends.max() >= first + n:
        row = rows[int(ends.max(axis=1).argmax())]
        raise text.error(row, f"vertex {ends.max()} is outside {first}..{first + n - 1}, the header's range.")
    return from_edges(n, ends - first, costs, name=text.place, labels=[str(v + first) for v in range(n)])
