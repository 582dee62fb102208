"""Every layout and habit gives the graph that was meant."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given

from instances import load_instance
from tests.support.oracle import as_networkx, edge_costs, graphs
from tests.support.sample_files import HABITS, LAYOUTS, ROADS


def named(graph):
    return {frozenset((graph.label(u), graph.label(v))): cost for (u, v), cost in edge_costs(graph).items()}


@pytest.mark.parametrize("habit", HABITS)
def test_a_file_saved_in_any_habit_gives_the_same_graph(read, habit):
    assert named(read(HABITS[habit])) == {frozenset((u, v)): cost for u, v, cost in ROADS}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_graph(read, layout):
    assert read(LAYOUTS[layout]).edges()[1].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("kind", "second", "cost"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up
        ("EUC_3D", "1 2 2", 3),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -2.5", 3),
        ("MAX_3D", "1 2 7.4", 7),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 0", 4),  # the root of 10, rounded up
        ("GEO", "0.30 0", 56),  # half a degree is 55.7 km
    ],
)
def test_tsplib_distances_follow_its_rounding_rules(read, kind, second, cost):
    origin = " 0" * len(second.split())
    graph = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n2 {second}\n1{origin}\n")
    assert edge_costs(graph) == {(0, 1): cost}


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n1.5,0\n0,2\n",
        "Y;Name;X;Size\n0;a;0;9\n0;b;1,5;8\n2;c;0;9\n",
        "0,0 0,0\n1,5 0,0\n0,0 2,0\n",
        "a,0,0\nb,1.5,0\nc,0,2\n",
        "id x y\n3 0 2\n1 0 0\n2 1.5 0\n",
        "3\n0 0\n1.5 0\n0 2\n",
        "A note from 1996.\n\n1\n3\n0 0\n1.5 0\n0 2\n",
        "33D32945\nSECTION Graph\nNodes 3\nEND\nSECTION Coordinates\nDDD 1 0 0 0\nDDD 2 0 0 1.5\nDDD 3 0 2 0\nEND\n",
    ],
)
def test_points_give_their_distances(read, text):
    assert read(text).edges()[1].tolist() == [1.5, 2, 2.5]


def test_latitude_and_longitude_give_great_circles(read):
    costs = read("city,Longitude,LAT\npole,0,90\nhere,10,0\nthere,-170,0\n").edges()[1]
    np.testing.assert_allclose(costs, np.array([0.5, 0.5, 1]) * math.pi * 6371.0088, rtol=1e-9)


@given(graphs(5, 12))
def test_a_graph_survives_every_way_of_handing_it_over(read, graph):
    network = as_networkx(graph)
    table, matrix = nx.to_pandas_edgelist(network), nx.to_numpy_array(network, nonedge=np.inf)
    ends, costs = graph.edges()
    for copy in (
        read(table.to_csv()),
        read(table.to_csv(sep=";", decimal=",", index=False)),
        read(pd.DataFrame(matrix).to_csv(sep="\t"), zeros="cost"),
        read("\n".join(nx.generate_edgelist(network, data=["weight"])), format="edges"),
        read("\n".join(nx.generate_gml(network))),
        read("\n".join(nx.generate_graphml(network))),
        load_instance(network),
        load_instance(table),
        load_instance(matrix, zeros="cost"),
        load_instance(pd.DataFrame(matrix), zeros="cost"),
        load_instance(scipy.sparse.coo_array((costs, ends.T), shape=matrix.shape)),
    ):
        assert copy.content_hash == graph.content_hash
