"""The studies that ship with Treefront."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml

import treefront
from harness.runs.provenance import CONF, ROOT
from harness.study.baselines import BASELINES
from instances.best_known import best_known_front
from tests.support.shared import needs_shared

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "random-n50-s901"


@pytest.fixture
def offline(monkeypatch, tmp_path):
    monkeypatch.delenv("TREEFRONT_DATA")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_they_are_small_and_hold_no_graph_and_nothing_of_their_machine():
    assert sum(path.stat().st_size for path in BASELINES.rglob("*") if path.is_file()) <= 5_000_000
    for folder in BASELINES.iterdir():
        assert pd.read_parquet(folder / "instances.parquet")[["coordinates", "cost", "labels"]].isna().all(axis=None)
        runs = pd.read_parquet(folder / "runs.parquet")
        assert set(runs["host"]) == {"reference"} and runs["reference_time"].all()


def test_the_leaderboard_is_the_readme_s_and_needs_no_download(offline):
    study = treefront.load("baseline:leaderboard").select(budget=[0.3, 3])
    graphs = yaml.safe_load((CONF / "experiment" / "tuned_leaderboard.yaml").read_text())["instance"]
    assert dict(study.instances[["instance", "family"]].to_numpy()) == {
        each["graph"]: each["family"] for each in graphs
    }
    assert all(best_known_front(key) is not None for key in study.instances["graph_hash"]) and study.records().empty
    ranks = study.ranking().query("algorithm == 'exact'")["mean_rank"]
    assert "| `exact` | our prover | {:.1f} | {:.1f} |".format(*ranks) in (ROOT / "README.md").read_text()


def test_bdmst_has_its_table_without_a_download(offline):
    table = treefront.load("baseline:bdmst").table()
    assert len(table.query("not published")) == 75 * 4 and table["published"].any()
    assert (table.query("not published")["best_gap"] >= 0).all() and not table["below_bound"].any()


@needs_shared
@pytest.mark.parametrize("name", ["leaderboard", "bdmst"])
def test_they_verify(name, command):
    assert "faults: 0" in command("verify", f"baseline:{name}").out


def test_a_plug_in_is_reported_beside_them(command, offline):
    shutil.copytree(ROOT / "examples", "examples")
    keys = "experiment=tuned_leaderboard", "algorithm=detours", f"instance={GRAPH}", "time_limit=0.3", "seed=0"
    command("sweep", "--config-dir", "examples", *keys, "study=mine")
    command("report", "mine", "baseline:leaderboard", "--instance", GRAPH, "--budget", "0.3")
    ranking = pd.read_csv(next(Path("mine/report").glob("tables/*/ranking.csv")))
    assert len(ranking) == 15 and ranking.set_index("algorithm")["gap"]["detours"] > 0
    command("export", "baseline:leaderboard", "--instance", GRAPH, "--budget", "3", "--format", "moocore")
    assert list(Path("outputs/baseline-leaderboard/export").rglob("exact.dat"))


@needs_shared
def test_a_merge_makes_a_study_of_one_s_own(command):
    command("sweep", "instance=estein50-1", "diameter=5", "algorithm=ott", "time_limit=10", "study=mine")
    command("merge", "mine", "baseline:bdmst", "--output", "both")
    assert treefront.load("both").graph("estein1000-15").n == 1000
    assert (
        "0 to run"
        in command("sweep", "experiment=bdmst", "instance=estein50-1", "diameter=5", "seed=0", "study=both").out
    )


def test_nothing_changes_them(command):
    for words in (["drop", "baseline:bdmst", "--algorithm", "rgh", "--yes"], ["sweep", "study=baseline:bdmst"]):
        assert "a baseline cannot be changed" in command(*words, status=2).err
    assert "bdmst, leaderboard" in command("report", "baseline:bdsmt", status=2).err


def test_a_run_can_be_shown_and_replayed(command, offline):
    run_id = treefront.load("baseline:leaderboard").select(algorithm="rgh", instance=GRAPH).runs["run_id"].iloc[0]
    assert GRAPH in command("show", "baseline:leaderboard", run_id).out
    assert "The trees agree" in command("replay", "baseline:leaderboard", run_id).out
