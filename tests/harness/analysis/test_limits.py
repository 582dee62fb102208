"""The diameter limit as a key of the problem, and the table and tests that follow from it."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import harness
from harness.study.verification import verify_study
from tests.support.folders import STORED_STUDIES
from tests.support.shared import SHARED

pytestmark = pytest.mark.usefixtures("without_ray")
KEY = ["instance", "diameter", "budget", "algorithm"]
GRAPH = "euclidean-n12-s1"


def table_by_pandas(path, limits=None):
    """From the Parquet files alone. With `limits`, whole fronts are read at those."""
    runs, fronts, traces = (pd.read_parquet(path / f"{name}.parquet") for name in ("runs", "fronts", "traces"))
    runs = runs.merge(pd.DataFrame({"limit": limits}), "cross") if limits else runs.assign(limit=runs["diameter_limit"])
    runs = runs[["run_id", "instance", "budget", "algorithm", "limit"]].dropna()
    trees = runs.merge(fronts[["run_id", "diameter", "cost"]]).query("diameter <= limit")
    runs = runs.merge(trees.groupby(["run_id", "limit"], as_index=False)["cost"].min(), "left")
    steps = runs.merge(traces, on="run_id", suffixes=("", "_then")).query(
        "diameter <= limit and cost_then <= cost + 1e-11"
    )
    runs = runs.merge(steps.groupby(["run_id", "limit"], as_index=False)["seconds"].min(), "left")
    runs["reference"] = runs.groupby(["instance", "limit"])["cost"].transform("min")
    runs = runs.assign(hit=runs["cost"] <= runs["reference"] + 1e-11, diameter=runs["limit"].astype(int))
    runs["algorithm"] = runs["algorithm"].str.replace(r"\(diameter=.\)", "", regex=True)
    costs = {
        "best": ("cost", "min"),
        "mean": ("cost", "mean"),
        "sd": ("cost", "std"),
        "reference": ("reference", "min"),
    }
    return runs.groupby(KEY).agg(**costs, at_reference=("hit", "mean"), seconds_to_best=("seconds", "mean"))


def assert_same_table(table, expected):
    pd.testing.assert_frame_equal(table.set_index(KEY).sort_index()[expected.columns], expected, rtol=1e-9, atol=1e-12)


def test_the_table_is_what_pandas_computes(limits_study):
    table = harness.load(limits_study).table()
    assert len(table) == 6 * 2 * 3 and set(table["algorithm"]) == {"rgh", "nsga2", "level_ea"}
    assert_same_table(table, table_by_pandas(limits_study))
    assert 0 < table["at_reference"].mean() < 1 and verify_study(limits_study).faults == []


def test_stored_fronts_are_read_like_runs_with_a_limit(limits_study, tmp_path, command):
    keys = {"instance": GRAPH, "seed": range(5), "max_evaluations": 40, "study": tmp_path / "fronts"}
    whole = harness.sweep(algorithm=["nsga2", "rgh"], **keys)
    table = whole.select(diameter=[3, 4]).table()
    assert_same_table(table, table_by_pandas(tmp_path / "fronts", [3, 4]))
    figures = ["diameter", "best", "mean", "sd"]
    limited = harness.load(limits_study).select(instance=GRAPH, algorithm="nsga2").table()
    assert table.query("algorithm == 'nsga2'")[figures].to_numpy().tolist() == limited[figures].to_numpy().tolist()
    assert command("report", "fronts", "--diameter", "3,4").out.startswith("40 evaluations, diameters ≤ 3 and 4: ")
    both = harness.load(limits_study, tmp_path / "fronts").select(instance=GRAPH, diameter=4)
    assert set(both.table()["algorithm"]) == {"level_ea", "nsga2", "rgh", "nsga2 (whole front)", "rgh (whole front)"}
    assert set(both.table()["runs"]) == {5}


def test_the_limits_of_a_graph_are_pooled_before_the_test(limits_study):
    study = harness.load(limits_study).select(algorithm=["rgh", "nsga2"])
    runs = study.runs.merge(study.fronts[["run_id", "cost"]])
    runs["gap"] = 100 * (runs["cost"] / runs.groupby(["instance", "diameter_limit"])["cost"].transform("min") - 1)
    pooled = runs.groupby(["algorithm", "instance", "diameter_limit"])["gap"].median().groupby(level=[0, 1]).mean()
    (pair,) = study.pairs().itertuples()
    assert (pair.first, pair.wins + pair.ties + pair.losses) == ("rgh", 6)
    assert pair.p == pytest.approx(stats.wilcoxon(pooled["rgh"], pooled["nsga2"]).pvalue)
    assert pair.advantage == pytest.approx((pooled["nsga2"] - pooled["rgh"]).mean())
    assert study.verdict()["winner"].tolist() == ["rgh"]
    assert study.instance_tests().groupby("instance")["diameter"].agg(list).tolist() == [[3, 4]] * 6
    alone = study.select(instance=GRAPH)
    assert "One instance says nothing about others." in alone.verdict()["sentences"][0]


def test_graphs_with_different_limits_make_one_verdict(tmp_path):
    entries = [{"graph": f"euclidean-n12-s{k}", "diameter": 3 + k % 2} for k in range(6)]
    study = harness.sweep(instance=entries, algorithm=["rgh", "nsga2"], max_evaluations=40, study=tmp_path / "study")
    assert study.verdict()["winner"].tolist() == ["rgh"]


def test_the_key_and_the_parameter_give_the_same_runs(command):
    keys = f"instance={GRAPH}", "algorithm=rgh", "max_evaluations=9", "study=study"
    command("sweep", *keys, "algorithm.diameter=4")
    assert "2 runs planned, 1 already done" in command("sweep", *keys, "diameter=4,5").out
    study = harness.load("study")
    assert study.runs["algorithm"].tolist() == ["rgh", "rgh"] and study.runs["diameter_limit"].tolist() == [4, 5]
    assert study.figure("boxes", budget="9 evaluations, diameter ≤ 4").axes
    assert "not as both" in command("sweep", *keys, "diameter=4", "algorithm.diameter=5", status=2).err
    assert "diameter must be a whole number" in command("sweep", *keys, "diameter=-1", status=2).err
    assert "1 already done" in command("sweep", *keys, "+diameter=4", "algorithm.diameter=${diameter}").out


def test_an_entry_has_its_own_limit_unless_the_command_overrides_its_file(command):
    Path("experiment").mkdir()
    Path("experiment/mine.yaml").write_text(
        "# @package _global_\ninstance: [{graph: random-n6-s1, diameter: [3, 4]}, random-n7-s1]\ndiameter: 5"
    )

    def limits(*keys):
        return re.findall(r"n(.)-s1, diameter ≤ (.)", command("sweep", "--config-dir", ".", "dry_run=true", *keys).out)

    assert limits("experiment=mine") == [("6", "3"), ("6", "4"), ("7", "5")]
    assert limits("experiment=mine", "diameter=2") == [("6", "2"), ("7", "2")]
    assert limits("instance={graph:random-n6-s1,diameter:3},random-n7-s1", "diameter=2") == [("6", "3"), ("7", "2")]


def test_the_limit_holds_against_an_algorithm_that_finds_its_own(tmp_path):
    study = harness.sweep(instance="euclidean-n6-s1", algorithm="two_phase_bfs", diameter=3, study=tmp_path / "study")
    assert study.runs[["diameter_limit", "status"]].to_numpy().tolist() == [[3, "ok"]]
    assert verify_study(tmp_path / "study").faults == []


def test_a_limit_without_any_tree_is_left_out(tmp_path):
    keys = {"algorithm": ["rgh", "nsga2"], "max_evaluations": 30, "seed": [0, 1], "study": tmp_path / "study"}
    study = harness.sweep(instance="cycle-n10-m11-s1", diameter=[2, 9], **keys)
    assert study.table()["with_tree"].tolist() == [0, 0, 2, 2]
    assert any("Left out" in each and "diameter ≤ 2" in each for each in study.verdict()["sentences"][0])
    assert not re.search(r"\b(nan|None|NA)\b", next(study.report().parent.rglob("costs.md")).read_text())


def test_tune_takes_limits(tmp_path):
    entries = [{"graph": f"euclidean-n9-s{k}", "diameter": 3 + k} for k in range(2)]
    keys = {"max_evaluations": 20, "tune": {"runs": 40, "holdout": 0}, "study": tmp_path / "study"}
    harness.tune(instance=entries, algorithm="nsga2", params={"population": [4, 6]}, **keys)
    runs = harness.load(tmp_path / "study").runs
    assert runs.groupby("instance")["diameter_limit"].agg(set).tolist() == [{3}, {4}]
    assert not runs["algorithm"].str.contains("diameter").any()


@pytest.mark.parametrize("name", ["format-1-limits", "format-2-limits"])
def test_old_studies_with_the_parameter_enter_the_table_and_the_pooled_tests(name, tmp_path, command):
    path = shutil.copytree(STORED_STUDIES / name, tmp_path / "study")
    study = harness.load(path)
    assert set(study.runs["algorithm"]) == {"rgh", "ott"} and set(study.runs["diameter_limit"]) == {3, 4}
    for table in (study.indicators(), study.gaps(), study.over_time("gap")):
        assert set(table["algorithm"]) == set(study.runs["algorithm"])
    assert_same_table(study.table(), table_by_pandas(path))
    (pair,) = study.pairs().itertuples()
    assert {pair.first, pair.second} == {"rgh", "ott"} and pair.wins + pair.ties + pair.losses == 2
    (first_command,) = study.commands()
    for keys in (first_command, first_command.replace("algorithm.diameter", "diameter")):
        assert "12 already done, 0 to run" in command(*keys.split()[1:], "study=study", "dry_run=true").out


def test_the_report_has_the_wide_table_and_nothing_of_fronts(limits_study, tmp_path):
    study = harness.load(limits_study).select(instance="euclidean-n12-s[12]")
    page = study.report(tmp_path / "report")
    assert not list(page.parent.rglob("thesis*")) and "hypervolume" not in page.read_text()
    lines = next(page.parent.rglob("costs.md")).read_text().splitlines()
    header, first = ([cell.strip() for cell in line.split("|")] for line in (lines[2], lines[4]))
    shown = dict(zip(header, first, strict=True))
    row = study.table().query("instance == @GRAPH and diameter == 3").set_index("algorithm")
    leader = row["mean"].idxmin()
    assert shown[f"{leader} mean".replace("_", r"\_")] == f"**{row['mean'][leader]:.4f}**"
    assert shown["nsga2 mean"] == rf"{row['mean']['nsga2']:.4f} \*"
    cited = re.findall(r"@\w+\{(\w+)", (page.parent / "references.bib").read_text())
    assert {"deb2002", "raidl2003greedy", "gruber2006", "holm1979"} <= set(cited) and "saha2011" not in cited


@pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the public data sets are not here")
def test_the_standard_experiment_has_the_values_of_2006_beside_ours(command):
    listed = command("sweep", "experiment=bdmst", "algorithm=rgh", "seed=0", "dry_run=true").out
    assert set(re.findall(r"estein(\d+)-.* ≤ (\d+)", listed)) == {
        (str(n), str(limit)) for n, limit in zip((50, 100, 250, 500, 1000), range(5, 30, 5), strict=True)
    }
    expected = pd.read_csv(SHARED / "reference/bounded-diameter.csv").dropna(subset="published_2006")
    entries = [{"graph": name, "diameter": limit} for name, limit in expected[["instance", "diameter"]].to_numpy()]
    table = harness.sweep(instance=entries, algorithm="rgh", max_evaluations=1, study="study").table()
    published = table[table["published"]]
    assert published["best"].tolist() == expected["published_2006"].tolist() and not published["below_bound"].any()
    assert np.all(published["reference"] <= published["best"] + 1e-3)
