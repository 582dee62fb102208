"""An output replaces only an earlier plan, and holds the user's cells whole."""

import errno
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pytest
from defusedxml import ElementTree

import treefront
from tests.support.running import TREEFRONT
from tests.support.running import treefront as run_command

QUICKLY = "--max-evaluations", 100
ENDINGS = ["parquet", "csv", "edges.csv", "json", "graphml", "geojson", "sites.csv", "xlsx", "gpkg", "kml"]


def write_sites(n=6, **columns):
    lon, lat = (30 + np.random.default_rng(n).random((n, 2))).round(4).T
    table = pd.DataFrame({"name": [f"s{v}" for v in range(n)], "lat": lat, "lon": lon}).assign(**columns)
    table.to_csv("sites.csv", index=False)
    return table


def write_layer(name):
    gpd.GeoDataFrame({"owner": ["a", "b"]}, geometry=gpd.points_from_xy([1, 2], [3, 4]), crs=4326).to_file(
        "plan.gpkg", layer=name
    )


@pytest.fixture
def solve(command):
    write_sites()
    return lambda *options, status=0: command("solve", "sites.csv", *QUICKLY, *options, status=status)


def assert_refused_before_solving(solve, path, cause, *options):
    before = Path(path).read_bytes()
    printed = solve(*options or ("--output", path), status=2)
    assert cause in printed.err and not printed.out and Path(path).read_bytes() == before


@pytest.mark.parametrize("ending", [*ENDINGS, "png"])
def test_solving_again_keeps_a_link_and_a_private_mode(solve, ending):
    option, target = "--plot" if ending == "png" else "--output", Path(f"shared/plan.{ending}")
    solve(option, target)
    target.chmod(0o600)
    before = target.read_bytes()
    Path(target.name).symlink_to(target)
    write_sites(8, homes=3)
    solve(option, target.name)
    solve(option, target.name)
    assert Path(target.name).is_symlink() and target.stat().st_mode & 0o777 == 0o600 and target.read_bytes() != before
    assert not list(Path().rglob(".treefront-*"))


def test_a_geopackage_keeps_its_other_layers(solve):
    write_layer("parcels")
    for n in (6, 9):
        write_sites(n)
        solve("--output", "plan.gpkg")
        layers = {name: len(gpd.read_file("plan.gpkg", layer=name)) for name, _ in pyogrio.list_layers("plan.gpkg")}
        assert layers == {"parcels": 2, "links": n - 1, "sites": n}


@pytest.mark.parametrize("name", ["sites", "Links"])
def test_the_users_own_layer_of_the_same_name_is_not_replaced(solve, name):
    write_layer(name)
    assert_refused_before_solving(solve, "plan.gpkg", "Rename that layer")


def test_a_geopackage_that_is_open_keeps_its_saved_edits_and_gets_the_plan(solve):
    solve("--output", "plan.gpkg")
    write_sites(200)
    with closing(sqlite3.connect("plan.gpkg", isolation_level=None)) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0; CREATE TABLE remarks AS SELECT 7")
        solve("--output", "plan.gpkg")
        assert gis.execute("SELECT *, (SELECT count(*) FROM links) FROM remarks").fetchall() == [(7, 199)]
        gis.execute("BEGIN IMMEDIATE")
        with patch("harness.workflows.solve.geopackage._SECONDS_TO_WAIT", 0):
            assert "Close it in the other program" in solve("--output", "plan.gpkg", status=2).err
    with closing(sqlite3.connect("plan.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("sheet", ["budget", "sites", "links"])
def test_a_workbook_with_the_users_own_sheet_is_not_replaced(solve, sheet):
    write_sites().to_excel("plan.xlsx", sheet_name=sheet, index=False)
    assert_refused_before_solving(solve, "plan.xlsx", f"would be lost: {sheet}")


def test_a_file_of_links_that_was_not_named_is_replaced_only_if_it_goes_with_the_front(solve):
    solve("--output", "plan.csv")
    pd.read_csv("plan.edges.csv")[1:].to_csv("plan.edges.csv", index=False)
    assert_refused_before_solving(solve, "plan.edges.csv", "add --output plan.edges.csv", "--output", "plan.csv")
    Path("plan.edges.csv").write_text("from,to\ns0,s1\n")
    assert_refused_before_solving(solve, "plan.edges.csv", "add --output plan.edges.csv", "--output", "plan.csv")
    solve("--output", "plan.csv", "--output", "plan.edges.csv")
    assert "downstream" in pd.read_csv("plan.edges.csv")


def test_an_input_is_never_written_over_by_another_name(command, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    write_sites()
    os.link("sites.csv", "hard.csv")
    Path("forbid.csv").write_text("from,to\ns0,s1\n")
    for given, output in [("~/sites.csv", "sites.csv"), ("sites.csv", "~/sites.csv"), ("sites.csv", "hard.csv")]:
        assert "graph's own file" in command("solve", given, "--output", output, status=2).err
    command("solve", "sites.csv", "--forbid", "~/forbid.csv", "--output", "forbid.csv", status=2)


def test_a_read_only_file_stays(solve):
    Path("plan.json").write_text("[]")
    Path("plan.json").chmod(0o444)
    assert_refused_before_solving(solve, "plan.json", "read-only")


def test_line_breaks_and_tabs_arrive_whole(command):
    names = ["two\nlines", *"abcde"]
    write_sites(remark="gate\n\tkey", name=names).to_excel("sites.xlsx", index=False)
    command("solve", "sites.xlsx", *QUICKLY, *(f"--output=plan.{ending}" for ending in ENDINGS))
    tables = [
        pd.read_excel("plan.xlsx", "sites"),
        pd.read_csv("plan.sites.csv"),
        gpd.read_file("plan.gpkg", layer="sites"),
    ]
    for sites in tables:
        assert set(sites["remark"]) == {"gate\n\tkey"} and set(sites["name"]) == set(names)
    assert {"gate\n\tkey", "two\nlines"} <= {element.text for element in ElementTree.parse("plan.kml").iter()}
    assert set(nx.read_graphml("plan.graphml")) == set(names)


def test_a_text_that_no_cell_can_hold_is_refused_and_fits_elsewhere(solve):
    write_sites(survey=["x" * 32_768, *"abcde"])
    assert 'the "survey" of site s0 has 32,768 characters' in solve("--output", "plan.xlsx", status=2).err
    solve("--output", "plan.gpkg")
    assert len(gpd.read_file("plan.gpkg", layer="sites")["survey"][0]) == 32_768


def test_columns_that_differ_only_in_case_all_arrive(solve):
    write_sites(Depth=10.5, DEPTH=20.5, Owner="a", OWNER="b")
    solve("--output", "plan.gpkg")
    own = gpd.read_file("plan.gpkg", layer="sites").iloc[0, -5:-1].to_dict()
    assert own == {"Depth (input)": 10.5, "DEPTH (input 2)": 20.5, "Owner": "a", "OWNER (input)": "b"}


@pytest.mark.parametrize("ending", ["xlsx", "gpkg", "pdf"])
def test_a_full_disk_gives_one_line_and_leaves_the_old_file(solve, tmp_path, ending):
    solve(option := "--plot" if ending == "pdf" else "--output", path := Path(f"plan.{ending}"))
    before = path.read_bytes()
    write_sites(300)
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(
        "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))\n"
    )
    done = run_command(tmp_path, "solve", "sites.csv", *QUICKLY, option, path, status=2, env={"PYTHONPATH": "site"})
    assert "cannot write" in done.stderr.splitlines()[-1] and "Traceback" not in done.stderr
    assert path.read_bytes() == before and not list(Path().glob(".treefront-*"))


def test_a_table_that_a_full_disk_cuts_off_is_an_error():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([TREEFRONT, "info", "euclidean-n5-s1"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert f"cannot write standard output: {os.strerror(errno.ENOSPC)}" in done.stderr.splitlines()[-1]


def test_python_shows_the_notes_that_the_command_shows(command, capfd):
    write_sites(lat=[np.nan, 30, 31, 32, 33, 34])
    shown = command("solve", "sites.csv", *QUICKLY, "--unplaced", "drop").err
    treefront.solve("sites.csv", max_evaluations=100, read={"unplaced": "drop"})
    assert "(s0) and are left out" in shown and capfd.readouterr().err.splitlines()[:2] == shown.splitlines()[:2]


def test_generate_replaces_no_other_file(command):
    for _ in range(2):
        command("generate", "random-n5-s1")
    Path("random-n5-s1.txt").write_text("mine")
    assert "is not this graph" in command("generate", "random-n5-s1", status=2).err
    assert Path("random-n5-s1.txt").read_text() == "mine"
