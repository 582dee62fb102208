"""Graphs that a Python program already holds: NetworkX graphs, NumPy and SciPy matrices, and DataFrames."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from instances.graph import Graph
from instances.readers.files import Content, finished
from instances.readers.formats.arrays import array_content, frame_content, sparse_graph
from instances.readers.network import from_networkx, network_graph
from instances.readers.source import Source, tidy
from instances.rules.options import as_name


def object_graph(source: Source, thing: Any) -> Graph:
    """The graph of a Python object."""
    source.unit = "row"
    graph = finished(source, _content(source, thing))
    if isinstance(thing, pd.DataFrame):
        graph.origin.ids = _own_ids(thing, set(graph.labels or ()))
    return graph


def _own_ids(frame: pd.DataFrame, names: set[str]) -> dict[str, Any]:
    """The value that each name was made from. Columns that hold nothing but names go first."""
    columns = [*(frame.iloc[:, place] for place in range(min(frame.shape[1], 50))), frame.index]
    found = []
    for column in columns:
        with suppress(TypeError):  # a column of lists names nothing
            found.append({tidy(as_name(value)).strip(): value for value in column.unique().tolist()})
    ids: dict[str, Any] = {}
    for values in sorted(found, key=lambda values: (not values.keys() <= names, -len(values.keys() & names))):
        ids = {name: values[name] for name in values.keys() & names} | ids
    return ids


def _content(source: Source, thing: Any) -> Content:
    if hasattr(thing, "edges") and hasattr(thing, "nodes") and not isinstance(thing, pd.DataFrame):
        source.format = "networkx"
        return network_graph(source, from_networkx(thing, labelled=False))
    if scipy.sparse.issparse(thing):
        return sparse_graph(source, thing)
    if isinstance(thing, pd.DataFrame):
        if column := getattr(thing, "active_geometry_name", None):
            source.geometry_column = column
            source.with_defaults(**({"crs": thing.crs.to_string()} if thing.crs else {}))
        return frame_content(source, pd.DataFrame(thing))
    try:
        array = np.array(np.ma.filled(np.ma.asarray(thing, np.float64), np.inf))
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.ndim != 2:
        raise source.error(
            f"a {type(thing).__name__} is not a graph: give a name, a NetworkX graph, a matrix or a DataFrame."
        )
    return array_content(source, array)
