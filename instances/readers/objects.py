"""Graphs that a Python program already holds: NetworkX graphs, NumPy and SciPy matrices, and DataFrames."""

from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from instances.graph import Graph
from instances.readers.files import Content, finished
from instances.readers.formats.arrays import array_content, frame_content, sparse_graph
from instances.readers.network import from_networkx, network_graph
from instances.readers.source import Source


def object_graph(source: Source, thing: Any) -> Graph:
    """The graph of a Python object."""
    source.unit = "row"
    return finished(source, _content(source, thing))


def _content(source: Source, thing: Any) -> Content:
    if hasattr(thing, "edges") and hasattr(thing, "nodes") and not isinstance(thing, pd.DataFrame):
        source.format = "networkx"
        return network_graph(source, from_networkx(thing, labelled=False))
    if scipy.sparse.issparse(thing):
        return sparse_graph(source, thing)
    if isinstance(thing, pd.DataFrame):
        return frame_content(source, thing)
    try:
        array = np.array(np.ma.filled(np.ma.asarray(thing, np.float64), np.inf))
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2:
        raise source.error(
            f"a {type(thing).__name__} is not a graph: give a name, a NetworkX graph, a matrix or a DataFrame."
        )
    return array_content(source, array)
