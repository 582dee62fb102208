"""Graphs that a Python program already holds: NetworkX graphs, NumPy and SciPy matrices, and DataFrames."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from instances.building import from_edges
from instances.graph import Graph
from instances.limits import check_complete_size, check_sparse_size
from instances.options import way_out
from instances.readers.assembly import matrix_graph, numbers_from, one_cost, points_graph
from instances.readers.network import network_graph
from instances.readers.rows import Rows
from instances.readers.source import Source
from instances.readers.tabular import read_table
from instances.readers.workbook import cell_text


def object_graph(source: Source, thing: Any) -> Graph:
    source.unit = "row"
    if hasattr(thing, "edges") and hasattr(thing, "nodes"):
        return network_graph(source, thing)
    if scipy.sparse.issparse(thing):
        return _sparse_graph(source, thing)
    if isinstance(thing, pd.DataFrame):
        return _frame_graph(source, thing)
    try:
        array = np.array(np.ma.filled(np.ma.asarray(thing, np.float64), np.inf))
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2:
        raise source.error(
            f"a {type(thing).__name__} is not a graph: give a name, a NetworkX graph, a matrix or a DataFrame."
        )
    kind = source.options.format
    if kind == "points" or (kind is None and array.shape[1] == 2 != len(array) and (array % 1).any()):
        return points_graph(source, array, numbers_from(0, len(array)))
    if kind == "edges":
        return _frame_graph(source, pd.DataFrame(array).rename(columns={0: "u", 1: "v", 2: "cost"}))
    if array.shape[0] != array.shape[1]:
        raise source.error(f'an array of shape {array.shape} is no matrix of costs. Give format="points" or "edges".')
    return matrix_graph(source, array, numbers_from(0, len(array)), bare=True)


def _sparse_graph(source: Source, matrix: Any) -> Graph:
    """Each stored entry is an edge, also a stored 0. One triangle is enough."""
    n = matrix.shape[0]
    if matrix.shape != (n, n):
        raise source.error(f"a matrix must be square, not {matrix.shape}.")
    check_sparse_size(source.place, n, matrix.nnz // 2)
    entries = scipy.sparse.coo_array(matrix, dtype=np.float64, copy=True)
    entries.sum_duplicates()
    kept = (entries.row != entries.col) & ((entries.data != 0) | (source.options.zeros != "missing"))
    u, v, costs = entries.row[kept].astype(np.int64), entries.col[kept].astype(np.int64), entries.data[kept]
    keys, edge = np.unique(np.minimum(u, v) * n + np.maximum(u, v), return_inverse=True)
    both = np.full((len(keys), 2), np.inf)
    both[edge, (u > v).astype(int)] = costs
    ends = np.column_stack(np.divmod(keys, n))
    if source.options.asymmetric is None:
        for bad in np.flatnonzero(np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1]))[:1]:
            complaint = (
                f"the entry for {ends[bad, 0]}-{ends[bad, 1]} differs from its mirror: the matrix is asymmetric."
            )
            raise source.error(f"{complaint} {way_out('asymmetric', 'min', 'max', 'mean')}")
    return from_edges(n, ends, one_cost(both[:, 0], both[:, 1], source.options.asymmetric), name=source.place)


def _frame_graph(source: Source, frame: pd.DataFrame) -> Graph:
    """Rows are counted from 1, below the header."""
    if (
        source.options.format in (None, "matrix")
        and len(frame)
        and frame.index.equals(frame.columns)
        and (source.options.format or not isinstance(frame.index, pd.RangeIndex) or len(frame) > 3)
    ):
        check_complete_size(source.place, len(frame))
        try:
            matrix = frame.to_numpy(np.float64, copy=True, na_value=np.nan)
        except (TypeError, ValueError) as error:
            raise source.error(f"a matrix must hold numbers: {error}.") from None
        return matrix_graph(source, matrix, [str(label) for label in frame.index], bare=True)
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = [[cell_text(value) for value in row] for row in frame.astype(object).where(frame.notna(), None).to_numpy()]
    header = [] if isinstance(frame.columns, pd.RangeIndex) else [[str(column) for column in frame.columns]]
    rows = Rows.from_lists(source, header + cells, range(1 - len(header), len(cells) + 1), "\t")
    if not len(rows):
        raise source.error("it holds no data.")
    source.options = replace(source.options, header="yes" if header else "no")
    return read_table(rows, source.options.format if source.options.format in ("edges", "matrix", "points") else None)
