"""Small files as people's tools write them. They are model-written; the right values are from NetworkX and SciPy."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from instances import InputError, load_instance
from tests.support.advice import advised_graphs, fits
from tests.support.oracle import edge_costs
from tests.support.sample_files import CASES, workbook

LINKS = "link,from,to\n1,10,30\n2,30,20\n"
NODES = "node_id,name,lat,lon\n20,C,0,2\n10,A,0,0\n30,B,0,1\n"


@pytest.mark.parametrize(
    "row", list(csv.DictReader((CASES / "expected.csv").read_text().splitlines())), ids=lambda row: row["file"]
)
def test_a_file_is_right_or_leads_to_the_right_graph(row):
    path = f"{CASES}/{row['file']}"
    try:
        graph = load_instance(path)
    except InputError:
        assert row["must"] == "ask" and any(fits(each, row) for each in advised_graphs(path))
    else:
        assert fits(graph, row)


def test_naming_the_cost_does_not_make_a_link_number_a_vertex():
    for name, cost in (("link_from_to.csv", "length"), ("id_u_v_cost.txt", "4")):
        assert load_instance(CASES / name, cost=cost).m == 9 and load_instance(CASES / name, cost=cost).n == 6


def test_a_numeric_cell_is_never_parsed_again(read):
    assert read(workbook([["from", "to", "cost"], ["a", "b", 1.234], ["b", "c", "2,5"]])).edges()[1].tolist() == [
        1.234,
        2.5,
    ]


def test_a_commented_out_edge_is_said_to_be_one(read):
    text = "a b 1\n#a c 9\nb c 2\n"
    assert read(text).m == 2 and "commented out are skipped: 1" in read(text).notes[0]
    assert read(text, remarks="no").n == 4


@pytest.mark.parametrize("words", [["info"], ["solve", "--algorithm", "ott"], ["sweep", "dry_run=true"]])
def test_every_command_says_how_the_file_was_read(command, words):
    path = CASES / "link_from_to.csv"
    printed = command(*words, f"instance={path}" if words[0] == "sweep" else path)
    assert "edges from_node_id → to_node_id, cost length, 9 rows" in printed.err


@pytest.mark.parametrize("heading", ["Größe", "Aufwand (EUR)", "a,b", "it's", "1.50", "${x}", "null"])
def test_an_offered_key_works_in_a_sweep(command, heading):
    Path("roads.csv").write_text(f'from,to,"{heading}",lanes\na,b,1,5\nb,c,2,6\n')
    refusal = command("sweep", "instance=roads.csv", status=2).err
    keys = shlex.split(refusal.partition("(in a sweep, ")[2].partition("). For")[0])
    assert f"cost {heading}," in command("sweep", "instance=roads.csv", *keys, "dry_run=true").err


def test_links_and_nodes_go_in_and_a_map_comes_out(command):
    Path("links.csv").write_text(LINKS.replace("link", "id"))
    Path("nodes.csv").write_text(NODES)
    command("solve", "links.csv", "--nodes", "nodes.csv", "--algorithm", "ott", "--output", "tree.geojson")
    lines = [
        each
        for each in json.loads(Path("tree.geojson").read_text())["features"]
        if each["geometry"]["type"] == "LineString"
    ]
    assert sorted(sorted(line["geometry"]["coordinates"]) for line in lines) == [[[0, 0], [1, 0]], [[1, 0], [2, 0]]]
    tree = load_instance("tree.geojson")
    assert tree.labels == ("A", "C", "B") and list(edge_costs(tree).values()) == pytest.approx([111.19508] * 2)
    assert "--positions degrees" in command("solve", "euclidean-n5-s1", "--output", "a.geojson", status=2).err


def test_a_disconnected_graph_offers_its_largest_component(read, tmp_path):
    (tmp_path / "nodes.csv").write_text(NODES + "40,D,5,5\n")
    for text, options in (("from,to,cost\nx,y,1\nA,B,1\nB,C,1\n", {}), (LINKS, {"nodes": tmp_path / "nodes.csv"})):
        with pytest.raises(InputError, match="--component largest"):
            read(text, **options)
        assert sorted(read(text, component="largest", **options).labels) == ["A", "B", "C"]


def test_the_name_can_be_chosen_and_an_option_that_cannot_apply_is_pointed_out():
    graph = load_instance(CASES / "stops.txt", name="stop_id", zeros="cost")
    assert graph.labels == tuple("123456") and graph.notes == ("options that cannot apply to it: zeros",)
