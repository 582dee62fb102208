import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import InvalidTreeError, score
from instances import load_instance
from instances.building import from_edges
from tests.support.oracle import as_networkx, graphs, measure, true_front


@given(graphs(1, 40))
def test_the_minimum_spanning_tree_costs_what_networkx_says(graph):
    tree = minimum_spanning_tree(graph)
    assert measure(graph, tree.parent) == (tree.diameter, tree.cost)
    assert tree.cost == pytest.approx(nx.minimum_spanning_tree(as_networkx(graph)).size("weight"), rel=1e-12)


@given(graphs())
def test_the_least_diameter_is_that_of_the_first_point(graph):
    assert measure(graph, least_diameter_tree(graph).parent)[0] == true_front(graph)[0][0]


@pytest.mark.parametrize("name", [f"{kind}-n40-m{m}-s{m}" for kind in ("cycle", "path") for m in (40, 45, 60, 99, 300)])
def test_the_least_diameter_equals_a_search_from_every_vertex_and_edge(name):
    network = as_networkx(graph := load_instance(name))
    hops = nx.floyd_warshall_numpy(network, weight=None)
    by_edge = [2 * np.minimum(hops[u], hops[v]).max() + 1 for u, v in network.edges]
    assert least_diameter_tree(graph).diameter == min(2 * hops.max(axis=1).min(), *by_edge)


@pytest.mark.parametrize(
    ("parent", "complaint"),
    [
        ([-1, 0, 1], "expected 4 integer"),
        ([-1.0, 0.0, 1.0, 2.0], "expected 4 integer"),
        ([-1, 0, 1, 4], "between -1 and 3"),
        ([-1, 0, 1, 2 + 2**32], "between -1 and 3"),
        ([-1, 0, -1, 2], "found 2"),
        ([1, 0, 1, 2], "found 0"),
        ([-1, 0, 3, 2], "cycle"),
        ([-1, 0, 1, 3], "cycle"),
        ([-1, 0, 1, 0], "no edge 3-0"),
    ],
)
def test_what_is_not_a_spanning_tree_is_refused(parent, complaint):
    with pytest.raises(InvalidTreeError, match=complaint):
        score(from_edges(4, [(0, 1), (1, 2), (2, 3)], [1, 1, 1]), parent)
