"""Graphs that a Python program already holds: NetworkX graphs, NumPy and SciPy matrices, and DataFrames."""

from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from instances.graph import Graph
from instances.readers.files import Content, content_graph
from instances.readers.formats.arrays import array_content, sparse_graph
from instances.readers.formats.layers import frame_table
from instances.readers.network import from_networkx
from instances.readers.source import Source


def object_graph(source: Source, thing: Any) -> Graph:
    """The graph of a Python object. Its `origin` has the user's own objects for the vertices' names."""
    source.unit, source.origin.has_own_ids = "row", True
    return content_graph(source, _content(source, thing))


def _content(source: Source, thing: Any) -> Content:
    if isinstance(thing, pd.DataFrame):
        return frame_table(source, thing)
    if hasattr(thing, "edges") and hasattr(thing, "nodes"):
        return from_networkx(thing, labelled=False)
    if scipy.sparse.issparse(thing):
        return sparse_graph(source, thing)
    try:
        array = np.array(np.ma.filled(np.ma.asarray(thing, np.float64), np.inf))
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2:
        kinds = "a name, a NetworkX graph, a matrix or a DataFrame"
        raise source.error(f"a {type(thing).__name__} is not a graph: give {kinds}.")
    source.origin.has_own_ids = False
    return array_content(source, array)
