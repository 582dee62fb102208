"""`treefront merge`."""

import shutil
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

import treefront
from harness.study.schema import part_path

pytestmark = pytest.mark.usefixtures("without_ray")
FIXTURES = Path(__file__).parents[1] / "study" / "migration"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def assert_same_as_loaded(merged, *studies):
    together, study = treefront.load(*studies), treefront.load(merged)
    for table, columns in (("runs", "status cost"), ("fronts", "cost hops"), ("traces", "cost seconds")):
        names = ["problem", "algorithm", "seed", *columns.split()]
        stored = pd.read_parquet(f"{merged}/{table}.parquet")
        for rows in (getattr(study, table), stored):
            pd.testing.assert_frame_equal(rows[names], getattr(together, table)[names])
    pd.testing.assert_frame_equal(study.table(), together.table())


def test_the_merged_study_has_all_and_its_sources_are_untouched(command):
    keys = "instance=euclidean-n8-s1", "max_evaluations=50"
    command("sweep", *keys, "algorithm=rgh,nsga2", "seed=0,1", "study=a")
    command("sweep", *keys, "algorithm=rgh", "seed=1,2", "study=b")
    command("sweep", "instance={graph:random-n8-s1,name:euclidean-n8-s1}", "diameter=4", keys[1], "study=b")
    command("prove", keys[0], "study=b")
    Path("p.csv").write_text("instance,diameter,best\neuclidean-n8-s1,4,9.5\n")
    command("import", "a", "p.csv", "--algorithm", "Theirs")
    before = contents("a"), contents("b")
    assert "7 runs of 3 algorithms, verified" in command("merge", "a", "b", "--output", "c").out
    assert (contents("a"), contents("b")) == before
    assert_same_as_loaded("c", "a", "b")
    assert "whole front of" in command("verify", "c", "--certificates").out
    assert "0 to run" in command("sweep", *keys, "algorithm=rgh", "seed=0,1,2", "study=c").out
    assert len(treefront.load("c").commands()) == 6
    assert treefront.load("c").select(algorithm="prove").commands()[0].startswith("treefront prove")


def test_the_same_run_of_two_builds_stays_two_runs(command):
    keys = "instance=euclidean-n8-s1", "algorithm=exact", "max_evaluations=500"
    command("sweep", *keys, "study=a")
    with patch("harness.runs.variant_maker.source_hash", lambda *packages: "another"):
        command("sweep", *keys, "study=b")
    command("merge", "a", "b", "--output", "c")
    assert treefront.load("c").runs["algorithm"].tolist() == ["exact", "exact~2"]
    assert_same_as_loaded("c", "a", "b")
    assert "0 to run" in command("sweep", *keys, "study=c").out


def test_studies_of_all_formats_merge(command):
    studies = [shutil.copytree(folder, folder.name) for folder in sorted(FIXTURES.glob("format-*"))]
    command("merge", *studies, "--output", "all")
    assert_same_as_loaded("all", *studies)
    assert "faults: 0" in command("verify", "all", "--certificates").out


def test_nothing_is_overwritten_and_a_damaged_study_is_not_merged(limits_study, command):
    shutil.copytree(limits_study, "a")
    before = contents("a")
    assert "exists already" in command("merge", limits_study, "--output", "a", status=2).err
    assert "is inside" in command("merge", "a", "--output", "a/b", status=2).err
    assert contents("a") == before
    fronts = pq.read_table(path := part_path(Path("a"), "fronts", 0))
    pq.write_table(fronts.set_column(fronts.column_names.index("cost"), "cost", pc.divide(fronts["cost"], 2)), path)
    assert "would not verify" in command("merge", "a", "--output", "c", status=2).err
    assert sorted(path.name for path in Path().iterdir()) == ["a"]
