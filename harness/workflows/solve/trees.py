"""A tree in the user's own terms."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from algorithms.kernels.trees import link_costs, score
from instances import Graph


def tree_edges(graph: Graph, parent: ArrayLike) -> pd.DataFrame:
    """The columns `source`, `target` and `cost`, with the vertices' own names."""
    links, costs = score(graph, parent).parent, np.empty(graph.n)
    link_costs(graph.adjacency, links, costs)
    below = np.flatnonzero(links >= 0)
    names = np.array([graph.label(v) for v in range(graph.n)], object)
    return pd.DataFrame({"source": names[links[below]], "target": names[below], "cost": costs[below]})
