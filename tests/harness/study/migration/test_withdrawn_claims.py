"""A study of format 3 whose proofs do not hold: on candidate links of 3,200 sites, and on large costs with roots."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import Delaunay, KDTree

import treefront
from harness.study.graphs import graph_table
from harness.study.migration.false_claims import candidate_links_column
from instances.building import from_edges
from instances.metrics import euclidean
from instances.readers.assembly import with_positions
from tests.support.studies import result_of, write_study

FIXTURE = Path(__file__).with_name("format-3-claims")


@pytest.fixture
def path(tmp_path):
    return shutil.copytree(FIXTURE, tmp_path / "study")


def assert_only_true_claims(runs, fronts):
    assert runs["status"].tolist()[:4] == ["ok"] * 4
    assert fronts.query("instance == 'towns'")["lower_bound"].isna().all()
    proven = fronts[fronts["proven"] & fronts["instance"].isin(["towns", "roots_large"])]
    assert proven["cost"].tolist() == [6e12 + 6] * 2  # the minimum spanning tree


def test_it_opens_whole_and_claims_only_what_holds(path, command):
    study, stored = treefront.load(path), pd.read_parquet(FIXTURE / "fronts.parquet")
    assert stored["proven"].all()
    pd.testing.assert_frame_equal(*(each[["run_id", "hops", "cost", "parent"]] for each in (study.fronts, stored)))
    assert_only_true_claims(study.runs, study.fronts)
    assert set(study.references()["reference"]) == {"best of this study"} and set(study.proofs()["result"]) == {"open"}
    verified = command("verify", path, "--certificates").out
    assert "among their candidate links alone, the cheapest tree within diameter 2 is certified" in verified


def test_a_command_that_writes_corrects_the_files_for_pandas(path):
    write_study(path, [result_of("euclidean-n6-s1", "rgh", generations=1)])
    assert_only_true_claims(*(pd.read_parquet(path / f"{table}.parquet") for table in ("runs", "fronts")))
    assert pd.read_parquet(path / "instances.parquet")["candidate_links"].tolist() == [True, False, False]


def test_an_undo_brings_no_false_claim_back(path, command):
    command("drop", path, "--instance", "*", "--yes")
    for table in ("runs", "fronts"):  # as a drop in format 3 left them
        shutil.copytree(FIXTURE / f"{table}.parquet", path / "dropped/0001" / f"{table}.parquet", dirs_exist_ok=True)
    command("drop", path, "--undo")
    assert_only_true_claims(*(pd.read_parquet(path / f"{table}.parquet") for table in ("runs", "fronts")))


def test_roads_and_a_limit_on_the_length_are_not_taken_for_candidate_links():
    points = np.random.default_rng(0).random((3300, 2))
    roads, short = Delaunay(points).simplices[:, :2], KDTree(points).query_pairs(0.05, output_type="ndarray")
    for ends in (roads, short):
        graph = from_edges(3300, ends, euclidean(*points[ends.T]), connected=False)
        assert candidate_links_column(graph_table(with_positions(graph, points, "euclidean"))).to_pylist() == [False]


def test_candidate_links_are_not_solved_as_if_they_were_the_sites(path):
    with pytest.raises(treefront.InputError, match="Give the file of its sites"):
        treefront.solve(treefront.load(path).graph("towns"))
