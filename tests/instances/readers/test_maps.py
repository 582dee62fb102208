"""Map data in. GeoPandas writes the files, and pyproj measures them."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from instances import InputError, load_instance
from tests.support.oracle import edge_costs
from tests.support.sample_files import workbook

SPHERE = pyproj.Geod(a=6371008.8, b=6371008.8)
SITES = pd.DataFrame({"name": list("abcde"), "pupils": [602, 281, 147, 90, 433], "teachers": [5, 23, 9, 2, 14]})
POINTS = np.array([[10.1, 59.9], [10.8, 60.2], [11.3, 59.6], [10.4, 59.4], [11.0, 60.6]])
KILOMETRES = {(u, v): SPHERE.inv(*POINTS[u], *POINTS[v])[2] / 1000 for u in range(5) for v in range(u + 1, 5)}
LAYER = geopandas.GeoDataFrame(SITES, geometry=shapely.points(POINTS), crs=4326)


def written(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize("crs", [4326, 3857])
@pytest.mark.parametrize("kind", ["shp", "shp.zip", "gpkg", "geojson", "parquet", "object"])
def test_a_layer_of_sites_costs_kilometres_on_the_ground(tmp_path, kind, crs):
    layer, path = LAYER.to_crs(crs), tmp_path / f"sites.{kind}"
    if kind == "shp.zip":
        (parts := tmp_path / "parts").mkdir()
        layer.to_file(parts / "sites.shp")
        shutil.make_archive(tmp_path / "sites.shp", "zip", parts)
    elif kind != "object":
        layer.to_parquet(path) if kind == "parquet" else layer.to_file(path)
    graph = load_instance(layer if kind == "object" else path)
    assert graph.labels == tuple("abcde") and edge_costs(graph) == pytest.approx(KILOMETRES)


def test_a_projection_that_keeps_distances_keeps_its_metres(tmp_path):
    (layer := LAYER.to_crs(32632)).to_file(tmp_path / "utm.geojson")
    assert edge_costs(load_instance(tmp_path / "utm.geojson"))[0, 1] == pytest.approx(
        layer.geometry[0].distance(layer.geometry[1])
    )


@pytest.mark.parametrize(
    "heading, cell",
    [
        ("geometry", "POINT ({x} {y})"),
        ("location", '"{y}, {x}"'),
        ("lon_lat", "{x} {y}"),
        ("Latitud,Longitud", "{y},{x}"),
        ("lat,lon", "{y}N,E {x}"),
        ("lat,lon", "{degrees}°{minutes:.0f}'0.0\"N,{x}"),
    ],
)
def test_positions_in_any_form_win_over_other_numbers(tmp_path, heading, cell):
    cells = [cell.format(x=x, y=y, degrees=int(y), minutes=y % 1 * 60) for x, y in POINTS.tolist()]
    lines = [f"{line},{own}" for line, own in zip(SITES.to_csv(index=False).split(), [heading, *cells], strict=True)]
    assert edge_costs(load_instance(written(tmp_path / "sites.csv", "\n".join(lines)))) == pytest.approx(KILOMETRES)


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("kind", ["gpkg", "geojson", "shp", "csv"])
def test_a_line_costs_its_length(tmp_path, kind, named):
    lines = [shapely.LineString([POINTS[u], POINTS[u] + 0.2, POINTS[v]]) for u, v in [(0, 1), (2, 1), (2, 3)]]
    columns = {"lanes": [2, 4, 1]} | ({"source": list("abc"), "target": list("bcd")} if named else {})
    layer, path = geopandas.GeoDataFrame(columns, geometry=lines, crs=4326), tmp_path / f"roads.{kind}"
    layer.to_csv(path, index=False) if kind == "csv" else layer.to_file(path)
    graph = load_instance(path)
    assert graph.edges()[1].tolist() == pytest.approx([SPHERE.geometry_length(line) / 1000 for line in lines])
    np.testing.assert_allclose(graph.coordinates, POINTS[:4])


@pytest.mark.parametrize(("separator", "decimal"), [(";", "."), (",", ","), ("\t", ",")])
def test_degrees_with_three_decimals_are_no_thousands(tmp_path, separator, decimal):
    table = pd.DataFrame(POINTS, columns=["lon", "lat"])
    table.to_csv(path := tmp_path / "sites.csv", sep=separator, decimal=decimal, float_format="%.3f")
    assert edge_costs(load_instance(path)) == pytest.approx(KILOMETRES)


def test_zero_zero_far_from_all_else_is_a_missing_position():
    table = pd.DataFrame([*POINTS, [0, 0]], columns=["lon", "lat"])
    with pytest.raises(InputError, match="--unplaced drop"):
        load_instance(table)
    assert [load_instance(table, unplaced=choice).n for choice in ("drop", "keep")] == [5, 6]


@pytest.mark.parametrize("seed", range(60))
def test_unrelated_numbers_never_change_a_graph_in_silence(seed):
    rng = np.random.default_rng(seed)
    links = pd.DataFrame({"from": list("aabbcd"), "to": list("bccdee")})
    table = [
        SITES[["name"]].assign(lat=POINTS[:, 1], lon=POINTS[:, 0]),
        SITES[["name"]].assign(x=POINTS[:, 0], y=POINTS[:, 1]),
        SITES[["name"]].assign(wkt=shapely.to_wkt(shapely.points(POINTS))),
        SITES[["name"]].assign(p=POINTS[:, 0], q=POINTS[:, 1]),
        links,
        links.assign(km=rng.random(6)),
        links.assign(cost=rng.integers(1, 9, 6)),
    ][seed % 7]
    given = {"positions": "plane"} | ({"coordinates": "p:q"} if "p" in table else {})
    before = load_instance(table, **given)
    for name in rng.permutation(["pupils", "year", "rainfall", "q7", "altitude", "wells"])[: rng.integers(1, 4)]:
        values = rng.integers(1, 500, len(table)) if rng.random() < 0.5 else rng.random(len(table)).round(4) * 90
        table = table.copy()
        table.insert(rng.integers(1, table.shape[1] + 1), str(name), values)
    try:
        assert load_instance(table, **given).content_hash == before.content_hash
    except InputError as error:
        assert "--cost" in str(error) and not {"km", "cost"} & set(table)


def test_a_table_without_positions_is_not_read_as_points():
    with pytest.raises(InputError, match="pupils"):
        load_instance(SITES)


def test_no_file_leads_to_another(tmp_path):
    LAYER.to_file(path := tmp_path / "sites.gpkg")
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE VIRTUAL TABLE other USING fts5(text)")
    with pytest.raises(InputError, match="virtual table"):
        load_instance(path)
    vrt = f"<OGRVRTDataSource><OGRVRTLayer><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    with pytest.raises(InputError, match="does not read"):
        load_instance(written(tmp_path / "sites.shp", vrt))
    with pytest.raises(InputError, match="names other files"):
        load_instance(pd.DataFrame(POINTS, columns=["x", "y"]), crs=f"+proj=longlat +nadgrids={path}")


def test_without_the_extra_geojson_reads_and_the_rest_says_how_to_install(tmp_path, monkeypatch):
    LAYER.to_file(tmp_path / "sites.gpkg")
    text = json.dumps(LAYER.__geo_interface__)
    for name in ("pyogrio", "shapely", "pyproj"):
        monkeypatch.setitem(sys.modules, name, None)
    assert load_instance(written(tmp_path / "sites.geojson", text)).n == 5
    with pytest.raises(InputError, match=r"pip install '\.\[geo\]'"):
        load_instance(tmp_path / "sites.gpkg")


def test_a_formula_without_a_stored_value_is_not_called_empty(tmp_path):
    (path := tmp_path / "links.xlsx").write_bytes(
        workbook([["from", "to", "cost"], ["a", "b", 1], ["b", "c", "=C2*2"]])
    )
    with pytest.raises(InputError, match=r"row 3: .*formula without a stored value. Open"):
        load_instance(path)


@pytest.mark.parametrize("diagonal", [0, 1])
@pytest.mark.parametrize("wrapped", [True, False])
def test_a_triangle_keeps_all_its_vertices(tmp_path, diagonal, wrapped):
    matrix = np.tril(np.random.default_rng(1).integers(1, 99, (9, 9)), -1)
    rows = [matrix[v, : v + diagonal].tolist() for v in range(9)]
    rows = np.array_split([number for row in rows for number in row], 4) if wrapped else rows
    graph = load_instance(
        written(tmp_path / "t.txt", "\n".join(" ".join(map(str, row)) for row in rows)), format="matrix"
    )
    assert edge_costs(graph) == {(u, v): matrix[v, u] for v in range(9) for u in range(v)}


@pytest.mark.parametrize("upper", [True, False])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_triangle_in_a_sheet_keeps_the_vertex_of_its_empty_row(tmp_path, suffix, upper):
    costs = np.random.default_rng(1).integers(1, 99, (7, 7))
    table = pd.DataFrame(costs).where(np.tri(7, k=-1) > 0)
    table = table.T if upper else table
    (table.to_csv if suffix == ".csv" else table.to_excel)(path := tmp_path / f"t{suffix}", header=False, index=False)
    assert edge_costs(load_instance(path)) == {(u, v): costs[v, u] for v in range(7) for u in range(v)}


def test_a_matrix_whose_cells_would_fill_a_triangle_stays_a_matrix(tmp_path):
    matrix = np.add.outer(np.arange(14), np.arange(14)) + 1  # 210 cells with its header, as in a triangle of side 20
    pd.DataFrame(matrix).to_csv(path := tmp_path / "m.csv", index=False)
    assert edge_costs(load_instance(path, format="matrix")) == {(u, v): u + v + 1 for v in range(14) for u in range(v)}


def test_names_that_are_numbers_need_no_header(tmp_path):
    graph = load_instance(
        written(tmp_path / "t.csv", "Oslo, Bergen, 1.5\nBergen, NA, 2.25\nNA, 007, 4\n007, 7, 1\nOslo, 7, 9")
    )
    assert graph.labels == ("Oslo", "Bergen", "NA", "007", "7") and graph.m == 5
