"""Choosing a tree, scoring one's own, and the files for a contractor."""

import json
import re
import shlex
import shutil
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely

import treefront
from harness.runs.provenance import ROOT
from instances import InputError, load_instance
from tests.support.rules import true_front

SPHERE = pyproj.Geod(a=6371008.8, b=6371008.8)
NAMES = ["=1+1", "<b>&", "007", "Wai", "Yalo", "Vatu"]
ISLANDS = pd.DataFrame(
    {
        "name": NAMES,
        "lon": [179.6, -179.8, 179.3, -179.5, 179.9, 179.1],
        "lat": [-16.4, -16.7, -16.9, -16.2, -17.3, -16.1],
    }
).assign(role=["gateway", *["site"] * 5], homes=[5, 10, 20, 40, 80, 160])
PLANE = pd.DataFrame({"id": [10, 20, 30, 40, 50, 60], "x": [0, 10, 20, 30, 41, 50], "y": [0, 3, -2, 4, 0, 5]})
FRONT = true_front(load_instance(PLANE), {"root": [0]})


def solve(**options):
    return treefront.solve(PLANE, root=10, max_evaluations=200_000, **options)


def test_a_budget_or_a_share_picks_the_fewest_hops_that_fit():
    for hops, cost in FRONT:
        assert solve(budget=cost + 1e-6).front[["hops", "cost"]].to_numpy().tolist() == [[hops, cost]]
    assert solve(within="25%").front["hops"].tolist() == [min(h for h, cost in FRONT if cost <= 1.25 * FRONT[-1][1])]
    assert FRONT[0][0] < solve(pick="knee").front["hops"].item() < FRONT[-1][0]
    for options, message in [
        ({"budget": 1}, "cheapest of all"),
        ({"within": 5}, "within='5%'"),
        ({"pick": "knee", "hops": 2}, "cannot go"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(**options)


def test_a_network_is_scored_and_improved():
    own = [(10, 20), (10, 30), (20, 40), (20, 50), (20, 60)]
    places = PLANE.set_index("id")
    cost = sum(np.hypot(*(places.loc[u] - places.loc[v])) for u, v in own)
    card = treefront.score(PLANE, own, root=10, time_limit=0.4)
    assert (card.cost, card.hops, card.largest_degree, card.broken) == (pytest.approx(cost), 2, 4, [])
    assert card.gap == pytest.approx(100 * (cost / dict(FRONT)[2] - 1))
    better = solve(start=own)
    assert better.front[["hops", "cost"]].to_numpy().tolist() == [list(FRONT[1])]
    links = {frozenset(map(str, link)) for link in own}
    for change, *link, _ in better.changes().itertuples(index=False):
        getattr(links, change)(frozenset(link))
    assert links == set(map(frozenset, better.edges()[["source", "target"]].to_numpy()))
    rules = {"forbid": [(10, 30)], "keep": [(50, 60)], "max_link": 35}
    broken = " ".join(treefront.score(PLANE, own, root=10, hops=1, time_limit=0.1, **rules).broken)
    assert re.search("forbidden.*10 – 30.*longer than 35.*20 – 60.*lacks.*50 – 60.*within 1 hop", broken)
    card = treefront.score(PLANE, own, root=10, max_link=11.5, unreachable="drop", time_limit=0.1)
    assert card.hops == 2 and "out of reach (3): 40, 50, 60" in card.broken[-1]
    assert "does not reach (1): 60" in treefront.score(PLANE, own[:-1], root=10, time_limit=0.1).broken[0]


def test_a_file_that_is_a_tree_is_not_called_optimal(command):
    Path("mine.csv").write_text("from,to,cost\na,b,1\nb,c,2\nc,d,3\n")
    printed = command("solve", "mine.csv").out
    assert "treefront score" in printed and "proven" not in printed and "0.00%" not in printed


def test_python_gets_the_users_own_ids_and_a_true_schedule():
    solution = solve(hops=2)
    network, links = solution.to_networkx(), solution.links()
    assert sorted(network) == PLANE["id"].tolist() and network.size("weight") == pytest.approx(dict(FRONT)[2])
    down = nx.bfs_tree(network, 10)
    for row in links.itertuples():
        assert down.has_edge(row.parent, row.child) and row.root == 10
        assert (row.depth, row.downstream) == (
            nx.shortest_path_length(down, 10, row.child),
            len(nx.descendants(down, row.child)) + 1,
        )
    assert dict(solution.sites()[["name", "degree"]].to_numpy()) == dict(network.degree)
    grid = treefront.solve(nx.grid_2d_graph(2, 3), root=(0, 0), max_generations=1).to_networkx()
    assert set(grid) == set(nx.grid_2d_graph(2, 3))


def test_written_maps_read_back_with_their_lengths_and_names(command):
    ISLANDS.to_csv("sites.csv", index=False)
    outputs = [
        word
        for kind in ("gpkg", "geojson", "kml", "xlsx", "edges.csv", "sites.csv")
        for word in ("--output", f"t.{kind}")
    ]
    printed = command(
        "solve", "sites.csv", "--root", "role=gateway", "--hops", 2, "--max-generations", 3, *outputs, "--plot", "t.svg"
    ).out
    assert re.search("hops +cost, km", printed) and "largest degree" in printed
    links = geopandas.read_file("t.gpkg", layer="links")
    assert "MultiLineString" in set(links.geom_type)
    for frame in (
        links,
        geopandas.read_file("t.geojson").query("child.notna()"),
        geopandas.read_file("t.kml", layer="links"),
    ):
        assert [SPHERE.geometry_length(line) / 1000 for line in frame.geometry] == pytest.approx(
            links["length"].tolist()
        )
        assert max(part.bounds[2] - part.bounds[0] for part in shapely.get_parts(frame.geometry.values)) < 2
    assert geopandas.read_file("t.gpkg", layer="sites")[["name", "homes"]].equals(ISLANDS[["name", "homes"]])
    assert geopandas.read_file("t.kml", layer="sites")["Name"].tolist() == NAMES
    cells = openpyxl.load_workbook("t.xlsx")["sites"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    for tree in ("t.edges.csv", "t.geojson", "t.gpkg@1", "t.xlsx@1"):
        scored = command("score", "sites.csv", tree, "--root", "role=gateway", "--time-limit", 0.1).out
        assert f"{links['cost'].sum():.10g} km" in scored and "breaks no rule" in scored


def test_lines_keep_their_shape(command):
    bends = [[[0, 0], [0.5, 0.4], [1, 0]], [[2, 0], [1.5, -0.3], [1, 0]], [[0, 0], [1, 5], [2, 0]]]
    geopandas.GeoDataFrame(geometry=shapely.linestrings(bends), crs=4326).to_file("roads.gpkg")
    command("solve", "roads.gpkg", "--root", "0", "--hops", 2, "--output", "t.geojson")
    shapes = [each["geometry"] for each in json.loads(Path("t.geojson").read_text())["features"]]
    assert [each["coordinates"] for each in shapes if each["type"] == "LineString"] == [bends[0], bends[1][::-1]]


def test_the_commands_of_the_page_for_planners_work(command):
    page = (ROOT / "docs/tutorials/planning.md").read_text()
    for name, content in re.findall(r"`(\w+\.csv)`[^`]*?:\n\n```csv\n(.*?)```", page, re.S):
        Path(name).write_text(content)
    shutil.copytree(ROOT / "examples/town", ".", dirs_exist_ok=True)
    lines = re.findall(r"^treefront (s(?:olve|core) .*)", page, re.M)
    assert len(lines) > 5
    for line in lines:
        command(*shlex.split(line), *(["--max-evaluations", 200_000] if "--roads" in line else ["--time-limit", 0.2]))
    links = pd.read_excel("plan.xlsx", "links")
    assert len(links) == 90 and links["load"].max() <= 50 and links["depth"].max() <= 6
