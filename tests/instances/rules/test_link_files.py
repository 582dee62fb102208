"""Files of links among the sites: by name, by position, and as Treefront writes them."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import treefront
from instances import InputError, load_instance
from instances.rules.link_files import read_links

POINTS = np.array([[10.1, 59.9], [10.8, 60.2], [11.3, 59.6], [10.4, 59.4], [11.0, 60.6], [11.9, 60.1]])
SITES = pd.DataFrame({"name": range(6), "lon": POINTS[:, 0], "lat": POINTS[:, 1]})
OUTPUTS = ["csv", "edges.csv", "sites.csv", "parquet", "json", "xlsx", "gpkg", "kml", "geojson", "graphml"]


def lines(*paths, crs=4326, **columns):
    shapes = [shapely.LineString(POINTS[list(path)]) for path in paths]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)


@pytest.mark.parametrize("columns", [{}, {"u": [0, 1], "v": [1, 2]}], ids=["bare", "with ids of its own"])
@pytest.mark.parametrize(("sites_crs", "lines_crs"), [(4326, 4326), (4326, 32632), (32632, 4326), (32632, 3857)])
def test_lines_link_the_sites_at_which_they_end(tmp_path, sites_crs, lines_crs, columns):
    sites = geopandas.GeoDataFrame(SITES[["name"]], geometry=shapely.points(POINTS), crs=4326).to_crs(sites_crs)
    (built := lines((5, 3), (3, 4), crs=lines_crs, **columns)).to_file(path := tmp_path / "built.gpkg")
    assert read_links(load_instance(sites), "existing", str(path)).tolist() == [[3, 5], [3, 4]]
    links = treefront.solve(sites, existing=built, algorithm="exact").links()
    assert sorted(map(sorted, links[links["existing"]][["parent", "child"]].to_numpy().tolist())) == [[3, 4], [3, 5]]


def test_a_line_through_several_sites_links_them_in_turn(tmp_path):
    lines((4, 1, 0)).to_file(path := tmp_path / "built.geojson")
    assert read_links(load_instance(SITES), "keep", str(path)).tolist() == [[1, 4], [0, 1]]


def test_a_line_that_ends_beside_a_site_needs_the_option(tmp_path):
    lines((4, 1)).translate(0, 0.0002).to_file(path := tmp_path / "built.geojson")
    with pytest.raises(InputError, match=r"feature 1: its line ends 22.2 m from 4 .*--snap 24m"):
        read_links(load_instance(SITES), "keep", str(path))
    assert read_links(load_instance(SITES, snap="24m"), "keep", str(path)).tolist() == [[1, 4]]


@pytest.mark.parametrize("first", ["S0,S1", "Old mill,Depot", "S0,S1,4.5"])
def test_a_first_row_of_unknown_names_is_no_header(tmp_path, first):
    (path := tmp_path / "forbid.csv").write_text(f"{first}\n1,2{',3.5' * (first.count(',') - 1)}\n")
    with pytest.raises(InputError, match=r"line 1: .* has no site"):
        read_links(load_instance(SITES), "forbid", str(path))


def test_a_user_s_columns_diameter_and_hops_drop_no_link(tmp_path):
    (path := tmp_path / "pipes.csv").write_text("from,to,diameter,hops\n0,1,110,1\n0,2,90,1\n2,3,90,2\n")
    assert len(read_links(load_instance(SITES), "existing", str(path))) == 3


def test_a_file_of_links_takes_the_encoding_of_the_sites(tmp_path):
    (path := tmp_path / "built.csv").write_bytes("Bodø;Å\n".encode("cp1252"))
    sites = SITES.assign(name=["Bodø", "b", "Å", "d", "e", "f"])
    assert read_links(load_instance(sites, encoding="cp1252"), "keep", str(path)).tolist() == [[0, 2]]


@pytest.mark.parametrize("problem", [[], ["--root", "=a"], ["--root", "7,d"]])
def test_every_output_gives_back_its_cheapest_tree(command, problem):
    SITES.assign(name=["=a", "007", "7", "d", "Å, e", "#f"]).to_csv("sites.csv", index=False, quoting=2)
    command("solve", "sites.csv", *problem, "--algorithm", "exact", *(f"--output=plan.{each}" for each in OUTPUTS))
    cheapest = pd.read_parquet("plan.parquet")["cost"].min()
    for ending in OUTPUTS:
        assert Path(f"plan.{ending}").exists()
        card = treefront.score("sites.csv", f"plan.{ending}", root=next(iter(problem[1:]), None), time_limit=0.02)
        assert (card.cost, card.broken) == (pytest.approx(cheapest), []), ending
