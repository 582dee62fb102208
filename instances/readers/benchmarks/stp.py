"""SteinLib's STP. Terminals are ignored: a spanning tree joins every vertex."""

import re

import numpy as np

from instances.graph import Graph
from instances.limits import check_complete_size, check_sparse_size
from instances.readers.assembly import points_graph
from instances.readers.benchmarks.rows import Rows, numbered_graph, numbered_points
from instances.readers.source import Source

SIGNATURE = re.compile(r"\A\s*33D32945|^\s*SECTION\s+Graph\s*$", re.M | re.I)


def read_stp(source: Source, text: str) -> Graph:
    """Read a SteinLib file."""
    rows = Rows.from_text(source, text)
    starts = np.flatnonzero(rows.starting_with("section")).tolist()
    sections = [
        (" ".join(rows.row(start)[1:]).lower(), rows[start:end])
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=False)
    ]
    chosen = source.choose([place for place, (name, _) in enumerate(sections) if name == "graph"])
    graph_rows, drawn = sections[chosen][1], rows[:0]
    for name, section in sections[chosen + 1 :]:
        if name == "graph":
            break
        if name == "coordinates":
            drawn = section[section.starting_with("dd", "ddd")].without_columns(1)

    counts = graph_rows[graph_rows.starting_with("nodes")]
    if not len(counts):
        raise graph_rows.error(0, "the section has no Nodes line.")
    n, counts = counts.count(0, 1, "vertex count"), graph_rows[graph_rows.starting_with("edges", "arcs")]
    edges = graph_rows[graph_rows.starting_with("e", "a")].without_columns(1)
    if not len(counts) and not len(edges) and len(drawn):
        check_complete_size(source.place, n)
        source.notes.append("it has positions and no edges, so every pair is an edge of its Euclidean length")
        return points_graph(source, *numbered_points(drawn, n, 3 if drawn.width[0] > 3 else 2))
    m = sum(counts.whole_numbers("edge count", 1)[:, 0].tolist()) if len(counts) else len(edges)
    check_sparse_size(source.place, n, m)
    if m != len(edges):
        raise counts.error(0, f"the header promises {m} edges, but there are {len(edges)}.")
    points = numbered_points(drawn, n, 2)[0] if drawn.width.tolist() == [3] * n else None
    return numbered_graph(edges, n, has_costs=True, points=points)
