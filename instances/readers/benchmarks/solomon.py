"""Solomon's instances of vehicle routing. Only the customers' positions count."""

import re

from instances.graph import Graph
from instances.limits import check_complete_size
from instances.readers.assembly import points_graph
from instances.readers.benchmarks.rows import Rows
from instances.readers.source import Source

SIGNATURE = re.compile(r"^\s*CUST\.? ?NO\.?\s+XCOORD\.?\s+YCOORD.*", re.M | re.I)


def read_solomon(source: Source, text: str) -> Graph:
    """Read one of Solomon's instances."""
    header = SIGNATURE.search(text)
    if not header:
        raise source.error("it has no line CUST NO. XCOORD. YCOORD.")
    rows = Rows.from_text(source, "\n" * text.count("\n", 0, header.end()) + text[header.end() :])
    check_complete_size(source.place, len(rows))
    return points_graph(source, rows.numbers("coordinate", 1, 2), rows.columns(0).to_pylist())
