"""NumPy's arrays and SciPy's sparse matrices: as objects, and in the files that they are saved to."""

import inspect
import io
import math
import re
import zipfile
from typing import Any

import numpy as np
import pandas as pd
import scipy  # it loads its subpackages when they are first used

from instances.graph import Graph
from instances.limits import check_complete_size, check_file_size, check_sparse_size
from instances.options import way_out
from instances.readers.assembly import edges_graph, matrix_graph, numbers_from, one_cost
from instances.readers.formats.layers import frame_table
from instances.readers.source import Source
from instances.readers.tables.table import Table

MATRIX_MARKET_SIGNATURE = re.compile(r"\A\s*%+MatrixMarket", re.I)


def array_content(source: Source, array: np.ndarray) -> Graph | Table:
    """The graph or the table in an array. A square array is a matrix of costs. Any other is a table."""
    if array.dtype.names:
        return frame_table(source, pd.DataFrame(array.ravel()))
    if array.ndim == 3 and array.shape[1] == array.shape[2]:
        array = array[source.choose(range(len(array)), "matrices")]
    if array.ndim != 2 or array.dtype.kind not in "biufOU" or not array.size:
        raise source.error(f"an array of shape {array.shape} and type {array.dtype} is no matrix or table.")
    options, n = source.options, len(array)
    if array.shape == (n, n) and array.dtype.kind in "biuf" and options.format not in ("points", "edges"):
        sure = options.format == "matrix" or options.zeros or options.asymmetric or n > 4
        if sure or np.array_equal(array, array.T, equal_nan=array.dtype.kind == "f"):
            check_complete_size(source.place, n)
            source.describe(f"a matrix of costs, {n:,} rows")
            return matrix_graph(source, array.astype(np.float64), numbers_from(0, n), bare=True)
    if array.shape[1] > 1000:
        raise source.error(f"an array of shape {array.shape} is no matrix of costs, and too wide for a table.")
    return frame_table(source, pd.DataFrame(array))


def sparse_graph(source: Source, matrix: Any, first: int = 0) -> Graph:
    """The graph of a sparse matrix.

    Each stored entry is an edge, also a stored 0. One triangle is enough. Vertices are named from `first`.
    """
    n = matrix.shape[0]
    if matrix.shape != (n, n) or matrix.dtype.kind == "c":
        raise source.error(f"a matrix must be square and real, not {matrix.shape} of {matrix.dtype}.")
    check_sparse_size(source.place, n, matrix.nnz // 2)
    entries = scipy.sparse.coo_array(matrix, dtype=np.float64, copy=True)
    entries.sum_duplicates()
    kept = (entries.row != entries.col) & ((entries.data != 0) | (source.option("zeros") != "missing"))
    u, v, costs = entries.row[kept].astype(np.int64), entries.col[kept].astype(np.int64), entries.data[kept]
    costs = np.ones(len(costs)) if source.option("cost") == "unit" else costs
    keys, edge = np.unique(np.minimum(u, v) * n + np.maximum(u, v), return_inverse=True)
    both = np.full((len(keys), 2), np.inf)
    both[edge, (u > v).astype(int)] = costs
    ends = np.column_stack(np.divmod(keys, n))
    differs = np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1])
    if source.option("asymmetric") is None and differs.any():
        row, column = ends[differs.argmax()] + first
        complaint = f"the entry for {row}-{column} differs from its mirror: the matrix is asymmetric."
        raise source.error(f"{complaint} {way_out('asymmetric', 'min', 'max', 'mean')}")
    source.describe(f"a sparse matrix of costs, {len(costs):,} entries")
    costs = one_cost(both[:, 0], both[:, 1], source.options.asymmetric)
    return edges_graph(source, ends, costs, numbers_from(first, n))


def read_matrix_market(source: Source, text: str) -> Graph | Table:
    """Read a MatrixMarket file."""
    text = MATRIX_MARKET_SIGNATURE.sub("%%MatrixMarket", text, count=1) + "\n"  # some collections write one %
    with source.parsing("MatrixMarket"):
        rows, columns, entries, layout, field, _ = scipy.io.mminfo(io.StringIO(text))
        check_sparse_size(source.place, max(rows, columns), entries // 2 if layout == "coordinate" else 0)
        if entries > 2 * len(text) + rows or (rows != columns and "general" not in text[:100].lower()):
            raise source.error(f"the header promises {entries:,} entries in {rows} rows, which it does not hold.")
        # From 1.15 on, SciPy wants to be told that we take its sparse arrays.
        options = {"spmatrix": False} if "spmatrix" in inspect.signature(scipy.io.mmread).parameters else {}
        matrix = scipy.io.mmread(io.StringIO(text), **options)
    if layout != "coordinate":
        return array_content(source, matrix)
    if field == "pattern":
        source.notes.append("every edge costs 1")
    # An entry that is listed twice is a parallel edge, and not a sum.
    order = np.argsort(matrix.data.real, kind="stable")
    kept = order[np.unique((matrix.row.astype(np.int64) * columns + matrix.col)[order], return_index=True)[1]]
    if len(kept) < matrix.nnz:
        source.notes.append("of entries that are listed twice, the cheapest is kept")
    return sparse_graph(
        source, scipy.sparse.coo_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), matrix.shape), 1
    )


def read_npy(source: Source, data: bytes) -> Graph | Table:
    """Read NumPy's file of one array."""
    return array_content(source, _loaded(source, data))


def read_npz(source: Source, data: bytes) -> Graph | Table:
    """Read NumPy's archive of arrays. SciPy's sparse matrix, or else each array counts as one of the file's graphs."""
    with source.parsing("npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_file_size(source.place, sum(member.file_size for member in archive.infolist()))
        arrays = {name.removesuffix(".npy"): _loaded(source, archive.read(name)) for name in archive.namelist()}
        if {"format", "shape", "data"} <= arrays.keys():
            check_sparse_size(source.place, int(arrays["shape"].max()), 0)
            matrix = scipy.sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format()  # SciPy's compiled code trusts the indices
            return sparse_graph(source, matrix)
    tables = {name: array for name, array in arrays.items() if array.ndim > 1 or array.dtype.names}
    if not tables and len({array.shape for array in arrays.values()}) == 1 and len(arrays) > 1:
        return frame_table(source, pd.DataFrame({name: array.ravel() for name, array in arrays.items()}))
    if len(tables) < len(arrays):
        source.notes.append(f"passed over: {', '.join(name for name in arrays if name not in tables)}")
    return array_content(source, source.choose(list(tables.values()), f"arrays ({', '.join(tables)})"))


def _loaded(source: Source, data: bytes) -> np.ndarray:
    with source.parsing("npy"):
        layout, file = np.lib.format, io.BytesIO(data)
        header = layout.read_array_header_1_0 if layout.read_magic(file) == (1, 0) else layout.read_array_header_2_0
        shape, _, kind = header(file)
        if kind.hasobject:
            raise source.error("it holds pickled objects, which could run code and are never loaded. Save numbers.")
        if math.prod(shape) * max(kind.itemsize, 1) > len(data):
            raise source.error(f"its header promises an array of shape {shape}, which it does not hold.")
        return np.load(io.BytesIO(data), allow_pickle=False)
