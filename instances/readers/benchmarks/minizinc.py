"""MiniZinc's data for the benchmark diameterc-mst. Its suggested diameter is ignored."""

import re

import numpy as np

from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.readers.assembly import edges_graph, numbers_from
from instances.readers.source import Source

SIGNATURE = re.compile(r"\A(\s*%.*\n)*\s*[A-Za-z]\w*\s*=\s*(\[|\{|array|[-0-9.]+\s*;)")


def read_minizinc(source: Source, text: str) -> Graph:
    """Read a MiniZinc data file."""
    items = {
        name.strip(): value for name, _, value in (item.partition("=") for item in re.sub("%.*", "", text).split(";"))
    }
    if not {"nbV", "en", "ws"} <= items.keys():
        raise source.error("it is MiniZinc data, but not for diameterc-mst: it lacks nbV, en or ws.")
    with source.parsing("MiniZinc data"):
        listed = (re.findall(r"[^\s,|\[\])]+", items[name].rpartition("[")[2]) for name in ("en", "ws"))
        n = int(items["nbV"])
        ends = np.array(next(listed), np.int64).reshape(-1, 2)
        costs = np.array(next(listed), float)
        m = int(items.get("nbE", len(ends)))
    check_sparse_size(source.place, n, m)
    if not m == len(ends) == len(costs):
        raise source.error(f"nbE promises {m} edges, but en has {len(ends)} and ws {len(costs)}.")
    if len(ends) and not 1 <= ends.min() <= ends.max() <= n:
        raise source.error(f"en has a vertex outside 1..{n}.")
    return edges_graph(source, ends - 1, costs, numbers_from(1, n))
