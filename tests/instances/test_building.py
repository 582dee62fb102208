import math
import pickle

import numpy as np
import pytest
from hypothesis import given

from instances import InputError, load_instance
from instances.building import from_edges, from_points, from_upper_triangle
from tests.support.oracle import edge_costs, graphs


def test_the_hash_ignores_order_direction_and_representation():
    points = from_points([[0, 0], [3, 0], [0, 4]])
    listed = from_edges(3, [(2, 1), (0, 2), (1, 0)], [5, 4, 3], name="other")
    assert points.content_hash == listed.content_hash == from_upper_triangle(3, [3, 4, 5]).content_hash
    assert points.content_hash != from_upper_triangle(3, [4, 3, 5]).content_hash


def test_loops_are_dropped_and_parallel_edges_keep_the_cheapest():
    graph = from_edges(3, [(0, 1), (1, 0), (1, 1), (1, 2)], [5, 2, 1, 7])
    assert edge_costs(graph) == {(0, 1): 2, (1, 2): 7}
    assert graph.notes == ("dropped 1 self-loop and dropped 1 parallel edge, keeping the cheapest of each",)


@pytest.mark.parametrize("cost", [-1, math.nan, math.inf])
def test_a_bad_cost_is_refused_with_its_edge(cost):
    with pytest.raises(InputError, match="edge b-c"):
        from_edges(3, [(0, 1), (1, 2)], [1, cost], labels="abc")
    with pytest.raises(InputError, match="edge 1-3"):
        from_upper_triangle(4, [1, 1, 1, 1, cost, 1])


def test_a_disconnected_graph_is_refused_with_its_components():
    with pytest.raises(InputError, match=r"2 components: \{0, 1, 2\}, \{3, 4\}"):
        from_edges(5, [(0, 1), (1, 2), (3, 4)], [1, 1, 1])


@given(graphs())
def test_the_adjacency_lists_every_edge_from_both_ends(graph):
    arcs, view = {}, graph.adjacency
    for v in range(graph.n):
        heads = [view.neighbour[k - v * view.stride] for k in range(view.start[v], view.start[v + 1])]
        assert heads == sorted(heads)
        arcs |= {(v, head): view.cost[view.start[v] + k] for k, head in enumerate(heads) if head != v}
    assert arcs == edge_costs(graph) | {(v, u): cost for (u, v), cost in edge_costs(graph).items()}


def test_a_sparse_graph_takes_memory_by_its_edges():
    graph = load_instance("path-n50000-m100000-s1")
    assert sum(array.nbytes for array in graph.adjacency[2:]) < 40 * graph.m


def test_a_graph_travels_without_its_matrix_and_stays_read_only():
    graph = load_instance("euclidean-n300-s1")
    matrix = graph.adjacency.cost
    copy = pickle.loads(sent := pickle.dumps(graph))
    assert len(sent) < matrix.nbytes / 100
    np.testing.assert_array_equal(copy.adjacency.cost, matrix)
    with pytest.raises(ValueError, match="read-only"):
        copy.adjacency.cost[1] = 0
