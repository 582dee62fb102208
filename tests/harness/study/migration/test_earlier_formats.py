"""A study of each format opens whole, verifies and resumes. Add fixtures, and never change what they hold."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import treefront
from harness.study.verification import verify_study
from tests.support.inline_pool import inline_pool
from tests.support.studies import result_of, write_study

HERE = Path(__file__).parent
FIXTURES = sorted(path.name for path in HERE.glob("format-*"))
# The columns whose meaning is the same in all formats.
UNCHANGED = {
    "runs": "run_id instance graph_hash algorithm_name seed budget wall_seconds evaluations generations code sweep",
    "fronts": "run_id instance seed diameter cost parent",
    "traces": "run_id seconds evaluations generations diameter cost",
}
STARS = (
    "sweep",
    "--config-dir",
    ".",
    "algorithm=stars",
    "instance=euclidean-n7-s2",
    "max_evaluations=200",
    "study=study",
)


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: shutil.copytree(HERE / name, tmp_path / "study")


def extend(path):
    write_study(path, [result_of("euclidean-n6-s9", "nsga2", generations=1)])


@pytest.mark.parametrize("name", FIXTURES)
def test_it_opens_whole_and_pandas_sees_the_same_once_it_is_extended(name, copy_of, command):
    path = copy_of(name)
    study = treefront.load(path)
    tables = {table: getattr(study, table) for table in UNCHANGED}
    for table, columns in UNCHANGED.items():
        stored = pd.read_parquet(path / f"{table}.parquet")
        pd.testing.assert_frame_equal(tables[table][columns.split()], stored[columns.split()])
    assert "faults: 0" in command("verify", path, "--certificates").out
    extend(path)
    for table, rows in tables.items():
        stored = pd.read_parquet(path / f"{table}.parquet")
        pd.testing.assert_frame_equal(stored[: len(rows)], rows[stored.columns], check_dtype=False)
    assert verify_study(path).faults == []


@pytest.mark.parametrize("name", [name for name in FIXTURES if name not in ("format-3-claims", "format-3-plug-in")])
def test_its_sweeps_have_nothing_left_to_run(name, copy_of, command):
    """The two that are left out were swept from files of their own."""
    for line in treefront.load(copy_of(name)).commands():
        words = [word.strip("'") for word in line.split()[1:]]
        printed = command(*words, "study=study", "dry_run=true").out
        assert "0 to run" in printed or "0 to work on" in printed or "(1 begun)" in printed


def test_format_1_gets_its_classes_and_its_lags(copy_of):
    study = treefront.load(copy_of("format-1"))
    assert set(study.runs["target"]) == {"algorithms.evolutionary.Nsga2", "algorithms.exact.Exact"}
    assert set(study.references()["reference"]) == {"proven"} and study.report().exists()
    assert study.over_time("gap", along="evaluations")["lag"].any()


def test_the_proofs_of_format_2_verify_and_are_finished(copy_of, command):
    path = copy_of("format-2-proofs")
    before = treefront.load(path).proofs()
    assert before["result"].tolist() == ["certified", "certified", "open"]
    assert command("verify", path, "--certificates").out.count("whole front") == 2
    with inline_pool():
        command("prove", "instance=euclidean-n70-s1", "diameter=5", "study=study")
    after = treefront.load(path).proofs()
    assert after["run_id"].equals(before["run_id"]) and set(after["result"]) == {"certified"}
    assert after["cost"].iloc[-1] == pytest.approx(9.18531015)  # as 694b835 proves it
    assert "faults: 0" in command("verify", path, "--certificates").out


def test_the_limits_of_format_3_become_those_of_problems(copy_of):
    study = treefront.load(copy_of("format-3-plug-in"))
    runs = study.runs.set_index(["algorithm", "problem"])
    rooted = runs[runs["hop_limit"].notna()]
    assert sorted(rooted["hop_limit"]) == [2, 2, 5, 5] and rooted["diameter_limit"].isna().all()
    # The costs are those that 4d31433 printed.
    for limit, cost in ((3, 1.8510151), (6, 1.5430861)):
        run = runs.loc["exact", f"euclidean-n7-s2, diameter ≤ {limit}"]
        assert [run["cost"], run["lower_bound"], run["lower_bounds"][limit]] == pytest.approx([cost] * 3)
        assert run["gap"] == 0 and run["proven"]
    assert runs.loc["two_phase_bfs", "euclidean-n7-s2"][["status", "proven"]].tolist() == ["ok", False]
    # This plug-in had kept a path, which is beyond its limit.
    stars = study.fronts[study.fronts["algorithm"] == "stars"]
    assert stars[["problem", "diameter"]].to_numpy().tolist()[0] == ["euclidean-n7-s2, diameter ≤ 3", 2]
    assert not (study.fronts["hops"] > study.fronts["diameter_limit"].fillna(study.fronts["hop_limit"])).any()
    assert runs.loc["stars", "euclidean-n7-s2, diameter ≤ 3"]["cost"] == pytest.approx(2.4943528)


@pytest.mark.parametrize("has_source", [True, False])
def test_a_plug_in_of_format_3_is_not_run_again(copy_of, command, has_source):
    path = copy_of("format-3-plug-in")
    code = treefront.load(path).runs.query("algorithm == 'stars'")["code"].item()
    shutil.copytree(path / "plugins" / code.partition("+")[2], ".", dirs_exist_ok=True)
    if has_source:
        Path("stars.py").write_text(f"# A comment.\n{Path('stars.py').read_text()}")
    else:
        shutil.rmtree(path / "plugins")  # as in formats 1 and 2
    with inline_pool():
        assert "1 already done, 1 to run" in command(*STARS, "diameter=3", "seed=1,2").out
        assert "2 already done" in command(*STARS, "diameter=3", "seed=1,2").out
        command(*STARS, "diameter=3", "seed=1", "rerun=true")
    stars = pd.read_parquet(path / "runs.parquet").query("algorithm_name == 'stars'")
    assert stars["algorithm"].tolist() == ["stars"] * 2 and verify_study(path).faults == []


def test_a_drop_of_format_3_is_undone_beside_a_later_version(copy_of, command):
    path = copy_of("format-3-plug-in")
    assert "Put back 2 runs" in command("drop", path, "--undo").out
    runs = pd.read_parquet(path / "runs.parquet").query("algorithm_name == 'stars'")
    assert runs.groupby("algorithm")["version"].agg(["nunique", "size"]).to_numpy().tolist() == [[1, 1], [1, 2]]
    assert verify_study(path).faults == []
