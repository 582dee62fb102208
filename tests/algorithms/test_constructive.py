import math

import networkx as nx
import numpy as np
import pytest

from algorithms.constructive.growth import grow, new_growth
from tests.support.oracle import as_networkx, measure, random_graph


def grow_plainly(network, bound, root, rank):
    """The thesis's pseudocode: always take the best-ranked edge that keeps the bound."""
    tree = nx.empty_graph([root])
    while len(tree) < len(network):
        reach = nx.eccentricity(tree)
        links = [(u, v, c) for u, v, c in network.edges(list(tree), "weight") if v not in tree and reach[u] < bound]
        if not links:
            return math.inf
        tree.add_weighted_edges_from([min(links, key=rank)])
    return tree.size("weight")


@pytest.mark.parametrize("by_cost", [True, False], ids=["ott", "rgh"])
@pytest.mark.parametrize("density", [1.0, 0.15])
@pytest.mark.parametrize("bound", [2, 3, 4, 5, 8, 13])
def test_growth_follows_the_thesis_and_stops_at_a_dead_end(by_cost, density, bound):
    for seed in range(4):
        graph, growth = random_graph(seed, 14, density, "real"), new_growth(14)
        growth.priority[:] = np.random.default_rng(seed).random(14)
        ranks = {True: lambda link: link[2], False: lambda link, order=growth.priority: (order[link[1]], link[2])}
        diameter, cost = grow(graph.adjacency, growth, bound, seed, by_cost)
        assert cost == pytest.approx(grow_plainly(as_networkx(graph), bound, seed, ranks[by_cost]))
        if cost < math.inf:
            assert measure(graph, growth.parent)[0] == diameter <= bound
