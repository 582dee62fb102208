"""One reader per file format, and the choice between them."""

from pathlib import Path

from instances.errors import InputError
from instances.graph import Graph
from instances.readers.edge_list import read_edge_list
from instances.readers.estein import read_estein
from instances.readers.text import Text


def read_graph(path: Path, position: int | None = None) -> Graph:
    """The graph in a file; `position` picks one of several, from 1."""
    text = Text.read(path)
    if len(text.rows[0].words) == 1:
        return read_estein(text, position)
    if position not in (None, 1):
        raise InputError(f"{path} holds one graph, so it has no graph {position}.")
    return read_edge_list(text)
