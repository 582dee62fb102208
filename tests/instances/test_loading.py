import pytest

from instances import InputError, expand_instances, load_instance
from tests.support.oracle import edge_costs
from tests.support.shared import needs_shared


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("text", ["3 2\n0 1 5\n1 2 2.5\n", "3 2\r\n1\t2\t5\r\n\r\n3\t2\t2.5"])
def test_an_edge_list_may_count_from_zero_or_one(tmp_path, text):
    (tmp_path / "g.txt").write_text(text)
    graph = load_instance("g.txt")
    assert (graph.name, edge_costs(graph)) == ("g", {(0, 1): 5, (1, 2): 2.5})


def test_one_of_several_graphs_is_chosen_by_its_position(tmp_path):
    (tmp_path / "sets.txt").write_text("2\n2\n0 0\n0 1\n2\n0 0\n3 4\n")
    assert edge_costs(load_instance("sets.txt@2")) == {(0, 1): 5}
    with pytest.raises(InputError, match=r"holds 2 graphs.*sets\.txt@1"):
        load_instance("sets.txt")
    with pytest.raises(InputError, match="no graph 3"):
        load_instance("sets.txt@3")


def test_a_glob_matches_catalogue_names_or_else_files(tmp_path):
    for name in ("b.txt", "a.txt", "c.csv"):
        (tmp_path / name).touch()
    assert expand_instances("estein50-[1-3]") == ["estein50-1", "estein50-2", "estein50-3"]
    assert expand_instances("*.txt") == ["a.txt", "b.txt"]
    with pytest.raises(InputError, match="matches no file"):
        expand_instances("*.tsp")


@needs_shared
def test_an_estein_or_santos_name_has_the_size_that_it_says():
    for name in expand_instances("estein*") + expand_instances("[cs]_v*"):
        graph = load_instance(name)
        assert name.startswith((f"estein{graph.n}-", f"c_v{graph.n}_a{graph.m}_", f"s_v{graph.n}_a{graph.m}_"))
