"""Trees from outside a study, against which its bounds can be checked."""

import numpy as np

from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from instances import Graph
from instances.arrays import FloatArray
from instances.best_known import best_known_front


def known_trees(graph_hash: str, graph: Graph | None) -> dict[str, FloatArray]:
    """The points of a graph's known trees, by where they come from. With the `graph` they include the ends of its
    front.
    """
    trees = {}
    known = best_known_front(graph_hash)
    if known is not None:
        trees["the table of best known trees"] = known[["diameter", "cost"]].to_numpy(float)
    if graph is not None and not graph.has_side_limits:
        ends = (minimum_spanning_tree(graph), least_diameter_tree(graph))
        trees["the graph"] = np.array([tree[:2] for tree in ends if tree], float)
    return trees
