"""The best trees known for the catalogue's graphs, keyed by content. For analysis only: no solver reads them."""

from functools import cache
from pathlib import Path

import pandas as pd

BEST_KNOWN_FILE = Path(__file__).with_name("best_known.parquet")
# `whole_front` says that the graph's rows are its whole front, proven.
COLUMNS = ["graph_hash", "instance", "diameter", "cost", "lower_bound", "proven", "whole_front", "parent"]
_PUBLISHED_FILE = Path(__file__).with_name("published.csv")


def read_best_known(path: Path = BEST_KNOWN_FILE, *, trees: bool = False) -> pd.DataFrame:
    """A table of best known values, by default ours, with or without its trees."""
    columns = COLUMNS if trees else COLUMNS[:-1]
    return pd.read_parquet(path.absolute(), columns=columns) if path.exists() else pd.DataFrame(columns=columns)


@cache
def _by_graph() -> dict[str, pd.DataFrame]:
    return {str(graph_hash): rows for graph_hash, rows in read_best_known().groupby("graph_hash")}


def best_known_front(graph_hash: str) -> pd.DataFrame | None:
    """The best known trees of a graph, without their edges; None if it has none."""
    return _by_graph().get(graph_hash)


@cache
def published_costs() -> pd.DataFrame:
    """Costs from the literature for some of the catalogue's graphs, by `graph_hash` and `diameter`."""
    return pd.read_csv(_PUBLISHED_FILE, comment="#").drop(columns="instance")
