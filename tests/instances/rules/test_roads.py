"""Links along roads, against Shapely and NetworkX."""

import json
from itertools import combinations, pairwise
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import treefront
from harness.workflows.solve.request import load_network
from instances import InputError
from instances.options import ReadOptions
from instances.rules.options import RuleOptions

UTM, CORNER = "EPSG:32633", np.array([500_000.0, 5_400_000.0])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def layers(sites, roads):
    points = gpd.GeoDataFrame({"name": list(sites)}, geometry=shapely.points(CORNER + list(sites.values())), crs=UTM)
    return points, gpd.GeoDataFrame(geometry=[shapely.LineString(CORNER + road) for road in roads], crs=UTM)


def along(sites, roads, **options):
    return load_network(sites, ReadOptions(), RuleOptions(roads=roads, **options))


def town(seed):
    """A bent grid whose streets share their inner points, with some sites."""
    rng = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(*[np.arange(5) * 200.0] * 2), axis=2) + rng.normal(0, 30, (5, 5, 2))
    sites = {f"s{k}": point for k, point in enumerate(rng.random((12, 2)) * 1000 - 100)}
    return sites, [*grid, *grid.transpose(1, 0, 2)[::2]]


def true_lengths(sites, roads):
    segments = [shapely.LineString(ends) for road in roads for ends in pairwise(road)]
    network, stops = nx.Graph(), [[(0.0, each.coords[0]), (each.length, each.coords[1])] for each in segments]
    for name, place in sites.items():
        gaps = shapely.distance(segments, shapely.Point(place))
        stops[gaps.argmin()].append((segments[gaps.argmin()].project(shapely.Point(place)), f"foot {name}"))
        network.add_edge(name, f"foot {name}", weight=gaps.min())
    for own in stops:
        own.sort(key=lambda stop: stop[0])
        network.add_weighted_edges_from((u, v, end - start) for (start, u), (end, v) in pairwise(own))
    return [nx.shortest_path_length(network, u, v, "weight") for u, v in combinations(sites, 2)]


@pytest.mark.parametrize("seed", range(5))
def test_a_link_is_its_two_connections_and_the_shortest_way_between_them(seed):
    sites, roads = town(seed)
    points, lines = layers(sites, roads)
    expected = true_lengths(sites, roads)
    lines.to_file("roads.gpkg")
    lines.to_crs(4326).to_file("roads.geojson")
    for given in ("roads.gpkg", "roads.geojson", lines):
        assert along(points, given).all_costs() == pytest.approx(expected, abs=1e-3)
    # The sphere is within half a percent of the ellipsoid.
    assert 1000 * along(points.to_crs(4326), "roads.gpkg").all_costs() == pytest.approx(expected, rel=6e-3, abs=1)


def test_maps_draw_each_link_along_its_way(command):
    points, lines = layers(*town(0))
    points.to_file("sites.gpkg")
    lines.to_file("roads.gpkg")
    outputs = "--output", "plan.gpkg", "--output", "plan.geojson", "--plot", "plan.png"
    rules = "--roads", "roads.gpkg", "--root", "s0", "--hops", 3, "--max-degree", 3, "--max-path", "3km"
    command("solve", "sites.gpkg", *rules, "--max-evaluations", 20_000, *outputs)
    links, places = gpd.read_file("plan.gpkg", layer="links"), points.set_index("name").geometry
    assert links.geometry.length.tolist() == pytest.approx(links["cost"].tolist())
    assert links["length"].equals(links["cost"])
    for link in links.itertuples():
        first, *way, last = shapely.points(link.geometry.coords)
        assert (first, last) == (places[link.parent], places[link.child])
        assert shapely.distance(way, shapely.MultiLineString(list(lines.geometry))).max() < 1e-6
    drawn = [each["geometry"] for each in json.loads(Path("plan.geojson").read_text())["features"]][len(points) :]
    assert [len(line["coordinates"]) for line in drawn] == links.geometry.count_coordinates().tolist()
    assert not treefront.score("sites.gpkg", "plan.gpkg", roads="roads.gpkg", root="s0", time_limit=0.1).broken
    assert "another input" in command("solve", "sites.gpkg", *rules, "--output", "roads.gpkg", status=2).err


def test_roads_meet_where_one_ends_on_another_and_not_where_they_only_cross():
    sites = {"west": (0, 5), "north": (105, 100), "bridge": (155, 100)}
    points, lines = layers(sites, [[(0, 0), (200, 0)], [(100, 0), (100, 100)], [(150, -50), (150, 100)]])
    with pytest.raises(InputError, match=r"1 of 3 sites are out of reach: bridge. Roads meet only"):
        along(points, lines)
    assert along(points, lines, unreachable="drop").all_costs() == pytest.approx([210], abs=1e-3)


def test_roads_that_cannot_be_those_of_the_sites_are_refused():
    points, lines = layers(*town(0))
    lines.to_crs(4326).to_file("roads.geojson")
    pd.DataFrame({"x": points.geometry.x, "y": points.geometry.y}).to_csv("plane.csv", index=False)
    with pytest.raises(InputError, match=r"its roads lie around 15\..*and the sites around 500"):
        along("plane.csv", "roads.geojson")
    with pytest.raises(InputError, match="it has no lines"):
        along(points, "plane.csv")
    with pytest.raises(InputError, match="needs a list of sites"):
        along("cycle-n9-m12-s1", "roads.geojson")
