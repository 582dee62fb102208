import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree


def noisy_kruskal(mother, father, graph, random):
    """A crossover for edge sets: the cheapest tree in the parents' union, under costs with random noise."""
    edges = np.unique(np.concatenate([mother, father]), axis=0)
    noisy = graph.edge_costs(edges) * random.lognormal(0, 0.5, len(edges))
    ranks = 1 + noisy.argsort().argsort()  # SciPy would take a cost of 0 for no edge
    tree = minimum_spanning_tree(coo_array((ranks, edges.T.astype(np.int32)), shape=(graph.n, graph.n)))
    return np.column_stack(tree.nonzero())
