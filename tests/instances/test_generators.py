import networkx as nx
import pytest

from instances import InputError, load_instance
from tests.support.oracle import as_networkx


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("euclidean-n50-s1", 50, 1225),
        ("random-n1-s1", 1, 0),
        ("cycle-n25-m120-s1", 25, 120),
        ("cycle-n10-m45-s1", 10, 45),
        ("path-n40-m78-s1", 40, 78),
        ("cycle-n15-d0.3-s1", 15, 31),  # as in the thesis's Table 1
    ],
)
def test_a_generated_graph_has_the_size_in_its_name(name, vertices, edges):
    graph = load_instance(name)
    assert (graph.n, graph.m) == (vertices, edges)
    assert nx.is_connected(as_networkx(graph))


def test_the_sparsest_graphs_are_the_bare_cycle_and_path():
    assert nx.is_isomorphic(as_networkx(load_instance("cycle-n9-m9-s4")), nx.cycle_graph(9))
    assert nx.is_isomorphic(as_networkx(load_instance("path-n9-m8-s4")), nx.path_graph(9))


@pytest.mark.parametrize(
    ("name", "content_hash"),
    [
        ("euclidean-n50-s1", "660043171ff042d1aa1bd4a05007a7c1"),
        ("random-n50-s1", "54e2d7b4fe119a92eb97e75f0384087c"),
        ("cycle-n25-m120-s1", "fc40d81abb7f0ce287283a66f1d643f9"),
        ("path-n40-m78-s1", "0a061da0532c7a32124a6ec11f487191"),
    ],
)
def test_a_name_gives_the_graph_that_it_gave_in_the_first_release(name, content_hash):
    assert load_instance(name).content_hash == content_hash
    assert load_instance(name.replace("-s1", "-s2")).content_hash != content_hash


@pytest.mark.parametrize(
    ("name", "complaint"),
    [
        ("cycle-n10-m9-s1", "10 to 45 edges"),
        ("path-n10-m46-s1", "9 to 45 edges"),
        ("cycle-n10-s1", "Write it like"),
        ("euclidean-n0-s1", "at least one vertex"),
        ("random-n99999999-s1", "the limit"),
    ],
)
def test_an_impossible_name_is_refused(name, complaint):
    with pytest.raises(InputError, match=complaint):
        load_instance(name)
