"""NetworkX's edge lists with attributes, and its adjacency lists.

Its own readers cut a line at a # in a name, and fail on the NumPy numbers that its writers put in.
"""

import ast
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from instances.graph import Graph
from instances.limits import check_sparse_size
from instances.readers.assembly import edges_graph, unit_costs
from instances.readers.benchmarks.rows import Rows
from instances.readers.network import Network
from instances.readers.source import Source
from instances.readers.tables.values import TEXT, numbered

SIGNATURE = re.compile(r"\A(#.*\n)*(.*[ \t][0-9]+\n)?[^{\n]+[ \t,;]\{(|'.*)\}[ \t]*\n")
_NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")
_NAME = re.compile(r"\([^()]*\)|\S+")  # a grid's vertices are tuples


def read_edge_attributes(source: Source, text: str) -> Network:
    """Read a NetworkX list whose edges have attributes.

    Lines `u v {...}`; or, in the multiline adjacency list, `u degree` and then lines `v {...}`.
    """
    tails, heads, data, nodes, tail = [], [], [], dict[str, dict[str, Any]](), None
    for number, line in enumerate(text.split("\n"), 1):
        before, brace, rest = line.partition("{")
        delimiter = before[-1] if brace and before[-1:] in ("\t", ",", ";") else None
        names = before[:-1].split(delimiter) if delimiter else _NAME.findall(before)
        if not brace and (not names or line.startswith("#")):
            continue
        if not brace and len(names) == 2 and names[1].isdecimal():
            tail = names[0]
            nodes.setdefault(tail, {})
            continue
        names = [tail, *names] if tail is not None else names
        if len(names) != 2 or (attributes := _attributes(brace + rest)) is None:
            raise source.error(
                'expected two names and {attributes}. Has a name a space? Write it with delimiter="\\t".', number
            )
        nodes |= {name: {} for name in names}
        tails.append(names[0])
        heads.append(names[1])
        data.append(attributes)
    return Network(nodes, tails, heads, data)


@lru_cache(maxsize=1024)
def _attributes(text: str) -> dict[str, Any] | None:
    simple = re.fullmatch(r"\{'(\w+)': ([-0-9.e+]+)\}", text)
    if simple:
        return {simple[1]: simple[2]}
    try:
        value = ast.literal_eval(_NUMPY_NUMBER.sub(r"\1", text[:100_000]))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def is_adjacency(rows: Rows) -> bool:
    """Whether the rows are an adjacency list.

    Rows of unequal length, each for a vertex of its own, that name only each other.
    """
    if len(rows) < 3 or rows.width.min() == rows.width.max() or not _is_unique(rows[:2000].columns(0)):
        return False
    firsts, named = rows.columns(0), rows.without_columns(1).all_cells()
    starts = firsts.take(np.repeat(np.arange(len(rows)), rows.width - 1))
    return (
        _is_unique(firsts) and pc.all(pc.is_in(named, firsts)).as_py() and not pc.all(pc.equal(starts, named)).as_py()
    )


def _is_unique(cells: pa.Array) -> bool:
    return len(cells.unique()) == len(cells)


def read_adjacency(rows: Rows) -> Graph:
    """Read an adjacency list. A vertex and then its neighbours on each line."""
    check_sparse_size(rows.source.place, 1, int(rows.width.sum() - len(rows)) // 2)
    numbers, names = numbered(pd.DataFrame({0: rows.all_cells()}, dtype=TEXT))
    firsts = np.cumsum(rows.width) - rows.width
    ends = np.column_stack([np.repeat(numbers[firsts, 0], rows.width - 1), np.delete(numbers, firsts)])
    return edges_graph(rows.source, ends, unit_costs(rows.source, len(ends)), names)
