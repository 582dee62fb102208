"""The public data sets, against their reference values."""

import csv
from pathlib import Path

import pytest

from algorithms.kernels.spanning import minimum_spanning_tree
from instances import InputError, load_instance
from tests.support.advice import advised_graphs, fits, offered_options
from tests.support.shared import SHARED, needs_shared, reference_rows


@needs_shared
def test_the_public_files_come_out_as_the_reference_says():
    for row in reference_rows("files.csv"):
        path, zeros = SHARED / "data" / row["file"], "missing" if "0 means no edge" in row["note"] else None
        if zeros or not row["mst_cost"]:
            with pytest.raises(InputError, match="--zeros" if zeros else row["note"].partition(":")[0]):
                load_instance(path)
        if row["mst_cost"]:
            graph = load_instance(path, zeros=zeros)
            expected = int(row["vertices"]), int(row["edges"]), float(row["mst_cost"])
            assert (graph.n, graph.m, minimum_spanning_tree(graph).cost) == expected, path


@needs_shared
@pytest.mark.parametrize(
    ("file", "options", "size"),
    [
        ("topology-zoo/Abilene.gml", {}, (11, 14)),
        ("topology-zoo/Abilene.graphml", {}, (11, 14)),
        ("topology-zoo/Rnp.gml", {"unplaced": "drop"}, (28, 31)),
        ("topology-zoo/Rnp.graphml", {"cost": "unit"}, (31, 34)),
        ("orlib-estein/estein1.txt@2", {}, (6, 15)),
        ("steinlib/dodecahedron.stp", {}, (20, 190)),
        ("csv/transport-nodes.csv", {}, (12, 66)),
    ],
)
def test_the_other_public_files_load(file, options, size):
    graph = load_instance(SHARED / "data" / file, **options)
    assert (graph.n, graph.m) == size


@needs_shared
def test_files_from_public_collections_are_right_or_name_the_options_that_make_them_so():
    with (SHARED / "cases/public-files.csv").open() as file:
        for row in csv.DictReader(file):
            assert any(fits(graph, row) for graph in advised_graphs(SHARED / "data" / row["file"])), row


@needs_shared
def test_links_and_nodes_make_one_network():
    folder = SHARED / "data/transport"
    tube = load_instance(folder / "london.connections.csv", nodes=folder / "london.stations.csv", cost="time")
    assert (tube.n, tube.m, minimum_spanning_tree(tube).cost, tube.labels[0]) == (302, 349, 660, "Acton Town")
    roads = load_instance(folder / "SiouxFalls_net.tntp", nodes=folder / "SiouxFallsCoordinates.geojson")
    assert (roads.metric, roads.content_hash) == (
        "great_circle",
        load_instance(folder / "SiouxFalls_net.tntp").content_hash,
    )


@needs_shared
def test_the_catalogue_s_real_networks_are_read_as_their_reference_says():
    with (SHARED / "cases" / "public-files.csv").open() as file:
        expected = {row["file"]: row for row in csv.DictReader(file)}
    for graph in map(load_instance, ["london.connections", "us_airport_traffic", "USAir97"]):
        row = expected[graph.source]
        assert (graph.n, graph.m) == (int(row["vertices"]), int(row["edges"]))
        assert minimum_spanning_tree(graph).cost == pytest.approx(float(row["mst_cost"]))


@needs_shared
@pytest.mark.parametrize("folder", ["reading", "maps"])
def test_each_shared_case_is_read_asked_about_or_refused_as_it_must_be(monkeypatch, folder):
    monkeypatch.chdir(SHARED / "cases" / folder)
    for row in csv.DictReader(Path("cases.csv").read_text().splitlines()):
        options, must = next(offered_options(f"{row['options']} (in a sweep"), {}), row.get("must", "read")
        graphs = [load_instance(row["file"], **options)] if must == "read" else advised_graphs(row["file"], **options)
        assert not graphs if must == "refuse" else any(fits(graph, row, 1e-4) for graph in graphs), row
