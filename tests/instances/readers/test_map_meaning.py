"""What geometries, coordinate systems and units mean. GeoPandas writes the files, and pyproj measures them."""

import json
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import treefront
from instances import InputError, load_instance
from tests.support.advice import advised_graphs
from tests.support.oracle import edge_costs

SPHERE = pyproj.Geod(a=6371008.8, b=6371008.8)
POINTS = np.array([[10.1, 59.9], [10.8, 60.2], [11.3, 59.6], [10.4, 59.4]])
NAMES = list("abcd")
FORMATS = ["gpkg", "geojson", "shp", "kml", "parquet"]


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(kind, shapes, crs=4326, name="layer", **columns):
    layer, path = geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs), f"{name}.{kind}"
    layer.to_parquet(path) if kind == "parquet" else layer.to_file(path, driver="KML" if kind == "kml" else None)
    return path


def kilometres(points):
    pairs = zip(*np.triu_indices(len(points), 1), strict=True)
    return pytest.approx({(u, v): SPHERE.inv(*points[u], *points[v])[2] / 1000 for u, v in pairs}, rel=1e-5)


def kml(*placemarks):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(placemarks)}</Document></kml>'


def placemark(site, more=""):
    point = "<Point><coordinates>{},{}</coordinates></Point>".format(*POINTS[site])
    return f"<Placemark><name>{NAMES[site]}</name>{more}{point}</Placemark>"


@pytest.mark.parametrize("kind", FORMATS)
def test_the_geometry_beats_old_attributes_and_each_point_of_a_group_is_a_site(kind):
    shapes = [shapely.MultiPoint(POINTS[:2]), shapely.MultiPoint(POINTS[2:3]), shapely.MultiPoint(POINTS[3:])]
    graph = load_instance(saved(kind, shapes, Name=list("abc"), lat=[1.5, 2.5, 3.5], lon=[4.5, 5.5, 7.5]))
    assert edge_costs(graph) == kilometres(POINTS) and graph.labels == ("a", "a (2)", "b", "c")


@pytest.mark.parametrize("kind", FORMATS)
def test_a_polygon_that_is_cut_at_180_degrees_stands_at_its_middle(kind):
    cut = shapely.MultiPolygon([shapely.box(179.8, -17, 180, -16.8), shapely.box(-180, -17, -179.9, -16.8)])
    graph = load_instance(saved(kind, [cut, shapely.MultiPolygon([shapely.box(179, -17, 179.2, -16.8)])]))
    assert edge_costs(graph) == kilometres([(179.95, -16.9), (179.1, -16.9)])


def test_an_outline_around_the_sites_is_asked_about():
    path = saved("geojson", [shapely.box(9, 59, 12, 61), *shapely.points(POINTS)])
    without, with_it = advised_graphs(path)
    assert edge_costs(without) == kilometres(POINTS) and with_it.n == 5


@pytest.mark.parametrize("crs", [32632, 4326])
@pytest.mark.parametrize("seed", range(6))
def test_streets_meet_where_one_ends_on_another_as_shapely_nodes_them(seed, crs):
    rng = np.random.default_rng(seed)
    streets = [shapely.LineString([(0, 0), (400, 30), (900, 0)])]
    for step in range(12):  # each starts on the last, and leads away from all
        start = streets[-1].interpolate(rng.uniform(0.2, 0.8), normalized=True).coords[0]
        streets.append(shapely.LineString([start, np.add(start, (0, 500) if step % 2 == 0 else (500, 0))]))
    starts = shapely.MultiPoint([street.coords[0] for street in streets])
    pieces = shapely.get_parts(shapely.union_all([shapely.snap(street, starts, 1e-6) for street in streets]))
    drawn = [street.reverse() if rng.random() < 0.5 else street for street in rng.permutation(streets)]
    layer = geopandas.GeoSeries(drawn, crs=32632).translate(5e5, 5e6).to_crs(crs)
    graph = load_instance(saved("gpkg", layer, crs))
    metres = np.sort(graph.edges()[1]) * (1000 if crs == 4326 else 1)
    assert graph.n == len(pieces) + 1 and metres == pytest.approx(np.sort(shapely.length(pieces)), rel=5e-3)


@pytest.mark.parametrize(("gap", "edges"), [(0.004, [4]), (0.5, [4, 3]), (3, [3])])
def test_a_small_gap_is_a_junction_and_a_doubtful_one_is_asked_about(gap, edges):
    lines = [[(0, 0), (100, 0)], [(0, 0), (0, 50)], [(0, 50), (50, 50), (50, gap)]]
    path = saved("gpkg", [shapely.LineString(np.add(line, (5e5, 5e6))) for line in lines], 32632)
    assert [graph.m for graph in advised_graphs(path)] == edges


def test_lines_that_only_cross_do_not_meet_and_a_cut_line_shares_its_cost():
    lines = [[(0, 0), (400, 0)], [(100, 0), (100, 50), (300, 50), (300, -50)]]
    path = saved("gpkg", [shapely.LineString(np.add(line, (5e5, 5e6))) for line in lines], 32632, cost=[8, 5])
    assert edge_costs(load_instance(path)) == {(0, 1): 2, (1, 2): 6, (1, 3): 5}


@pytest.mark.parametrize("kind", FORMATS)
def test_each_separate_part_of_a_feature_is_a_link(kind):
    shapes = [shapely.MultiLineString([POINTS[:2], POINTS[2:]]), shapely.MultiLineString([POINTS[1:3]])]
    lengths = [SPHERE.line_length(*POINTS[k : k + 2].T) / 1000 for k in range(3)]
    assert load_instance(saved(kind, shapes)).edges()[1] == pytest.approx(lengths)


@pytest.mark.parametrize("named", [True, False])
def test_with_nodes_in_another_system_a_link_costs_the_length_of_its_line(named):
    lines = [shapely.LineString([POINTS[k], POINTS[k] + 0.1, POINTS[k + 1]]) for k in range(3)]
    ends = {"source": NAMES[:3], "target": NAMES[1:]} if named else {}
    roads = saved("gpkg", lines, Shape_Length=shapely.length(lines), length=shapely.length(lines), **ends)
    towns = geopandas.GeoSeries(shapely.points(POINTS), crs=4326).to_crs(32632)
    graph = load_instance(roads, nodes=saved("shp", towns, 32632, "towns", site=NAMES))
    assert graph.edges()[1] == pytest.approx([SPHERE.geometry_length(line) / 1000 for line in lines])
    assert graph.labels == tuple(NAMES) and graph.coordinates == pytest.approx(POINTS)


def test_a_geopackage_is_read_with_its_key_and_its_open_edits():
    layer = geopandas.GeoDataFrame({"id": [3, 5, 8, 9], "homes": [40, 10, 30, 20]}, geometry=shapely.points(POINTS))
    layer.set_crs(4326).to_file("sites.gpkg", layer="sites", FID="id", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("sites.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        database.execute("DELETE FROM sites WHERE id = 9")
        before = {path: path.read_bytes() for path in Path().glob("sites.gpkg-wal")}
        assert sorted(load_instance("sites.gpkg").labels) == ["3", "5", "8"]
        assert before and all(path.read_bytes() == content for path, content in before.items())


def test_a_length_in_degrees_is_no_cost_after_the_layer_is_projected():
    layer = geopandas.GeoDataFrame(geometry=[shapely.LineString(POINTS)], crs=4326)
    layer = layer.assign(length=shapely.length(layer.geometry.to_numpy())).to_crs(32632)
    assert load_instance(layer).edges()[1] == pytest.approx(layer.geometry.length)


def test_columns_of_hemispheres_give_the_signs():
    table = pd.DataFrame({"lat": [51.5, 0.4], "N/S": ["N", "S"], "lon": [0.1, 9.5], "E/W": ["W", "E"]})
    assert edge_costs(load_instance(table)) == kilometres([(-0.1, 51.5), (9.5, -0.4)])


def test_a_root_may_be_given_by_the_primary_key_of_named_sites():
    sites = treefront.solve(saved("gpkg", shapely.points(POINTS), site=NAMES), root=3, max_generations=1).sites()
    assert list(sites["name"][sites["depth"] == 0]) == ["c"]


def test_a_letter_beside_lines_is_not_taken_for_their_cost():
    with pytest.raises(InputError, match=r"--cost d .*--cost positions"):
        load_instance(saved("gpkg", [shapely.LineString(POINTS)], d=[110]))


def test_a_placemark_keeps_its_name_and_its_folder():
    field = '<ExtendedData><Data name="name"><value>other</value></Data></ExtendedData>'
    folder = f"<Folder><name>Gateways</name>{placemark(0, field)}{placemark(1)}</Folder>"
    Path("sites.kml").write_text(kml(folder, placemark(2), placemark(3)))
    sites = treefront.solve("sites.kml", root="folder=Gateways", max_generations=1).sites()
    assert list(sites["name"][sites["depth"] == 0]) == ["a", "b"] and sites["field name"][0] == "other"


@pytest.mark.parametrize("target", ["files/more.kml", "../outside.kml"])
def test_a_network_link_is_followed_only_inside_its_archive(target):
    Path("outside.kml").write_text(kml(placemark(2), placemark(3)))
    with zipfile.ZipFile("sites.kmz", "w") as archive:
        link = f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>"
        archive.writestr("doc.kml", kml(placemark(0), placemark(1), link))
        archive.write("outside.kml", "files/more.kml")
    if target.startswith(".."):
        with pytest.raises(InputError, match="does not open"):
            load_instance("sites.kmz")
    else:
        assert edge_costs(load_instance("sites.kmz")) == kilometres(POINTS)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_without_a_code_page_is_utf_8_or_needs_the_option(encoding):
    layer = geopandas.GeoDataFrame({"name": ["Bodø", "Å"]}, geometry=shapely.points(POINTS[:2]), crs=4326)
    layer.to_file("sites.shp", encoding=encoding)
    Path("sites.cpg").unlink()
    assert [graph.labels for graph in advised_graphs("sites.shp")] == [("Bodø", "Å")]


@pytest.mark.parametrize(("crs", "headings"), [(3067, "NE"), (2180, "XY"), (32634, "YX")])
def test_the_northing_may_come_first(crs, headings):
    degrees = POINTS / 2 + (16, 22) if crs == 2180 else POINTS / 2 + (17, 31)
    east, north = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees.T)
    graph = advised_graphs(pd.DataFrame(dict(zip(headings, (north, east), strict=True))), crs=f"EPSG:{crs}")[0]
    assert graph.coordinates == pytest.approx(np.column_stack([east, north]))


@pytest.mark.parametrize("zones", [("36N", "37N", "36M", "37M"), ("36N", "37N", "36S", "37S")])
def test_positions_from_several_zones_share_no_plane(zones):
    degrees = [(35.7, 0.4), (36.2, 0.3), (35.8, -0.2), (36.4, -0.5)]
    systems = [pyproj.Transformer.from_crs(4326, code, always_xy=True) for code in (32636, 32637, 32736, 32737)]
    rows = [system.transform(*point) for system, point in zip(systems, degrees, strict=True)]
    table = pd.DataFrame(rows, columns=["easting", "northing"]).assign(zone=zones)
    assert edge_costs(advised_graphs(table)[0]) == kilometres(degrees)


def test_without_the_extra_a_system_that_needs_it_is_refused(monkeypatch):
    features = [{"type": "Feature", "geometry": {"type": "Point", "coordinates": each}} for each in POINTS.tolist()]
    system = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4283"}}
    Path("sites.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": features}))
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(InputError, match="needs pyproj"):
        load_instance("sites.geojson")


@pytest.mark.parametrize(("crs", "east", "north"), [(32633, 5e5, 5e6), (32633, 1.3e6, 5e6), (2263, 1e6, 2e5)])
def test_a_length_with_a_unit_means_the_same_in_any_system(crs, east, north):
    step = 3000 / pyproj.CRS(crs).axis_info[0].unit_conversion_factor
    path = saved("gpkg", [shapely.Point(east + step * k, north) for k in range(4)], crs, name="row", site=NAMES)

    def hops(**options):
        return treefront.solve(path, root="a", algorithm="exact", **options).front["hops"].min()

    assert [hops(max_link=length) for length in ("4km", "4000 m", "4mi")] == [3, 3, 2]
    assert [hops(budget=length) for length in ("9.5km", "18500m")] == [3, 1]
    if east > 1.2e6:  # the zone distorts distances there
        with pytest.raises(InputError, match="needs a unit"):
            hops(max_link=4000)


def test_a_heading_gives_the_unit_of_its_costs_and_without_one_a_length_is_refused():
    links = pd.DataFrame({"from": list("aab"), "to": list("bcc"), "length (m)": [900, 1100, 800]})
    assert treefront.solve(links, root="a", max_link="1km", max_generations=1).front["hops"].tolist() == [2]
    with pytest.raises(InputError, match="nothing says that the costs are lengths"):
        treefront.solve(links.rename(columns={"length (m)": "cost"}), max_link="1km")


def test_a_user_s_columns_reach_the_output_unchanged():
    Path("sites.csv").write_text("name,lat,lon,v,v,zip,kw\na,60.1,10.2,1.10,x,0047,2.5\nb,60.3,10.9,1.1,y,12,3\n")
    own = treefront.solve("sites.csv", max_generations=1).sites().iloc[:, -4:]
    assert own.to_numpy().tolist() == [["1.10", "x", "0047", 2.5], ["1.1", "y", "12", 3.0]]
