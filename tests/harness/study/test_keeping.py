"""Selecting, renaming and dropping runs."""

import os
import re
import shutil
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pyarrow.parquet as pq
import pytest

import harness
from harness.study import transaction, writer
from harness.study.verification import verify_study
from harness.workflows.drop import drop, undo
from tests.support.effort import THOROUGH

pytestmark = pytest.mark.usefixtures("without_ray")
STRIDE = 1 if THOROUGH else 7
PLUGIN = """
from dataclasses import dataclass
@dataclass(frozen=True)
class Mine:
    def solve(self, graph, budget, seed, sink):
        sink.offer([({hub}, v) for v in range(graph.n) if v != {hub}])
"""


def sweep_mine(hub, seeds):
    Path("algorithm").mkdir(exist_ok=True)
    Path("algorithm/mine.yaml").write_text("_target_: mine.Mine")
    Path("mine.py").write_text(PLUGIN.format(hub=hub))
    return harness.sweep(instance="random-n6-s1", algorithm="mine", seed=seeds, config_dir=".", study="study")


def contents(path):
    study = harness.load(path)
    tables = study.runs.drop(columns="study"), study.fronts, study.traces, study.published
    return [sorted(table.astype(str).fillna("").agg(" ".join, axis=1)) if len(table) else [] for table in tables]


def test_a_report_on_a_selection_is_that_of_a_study_of_those_runs(limits_study, tmp_path, command):
    """The second study gets the rows of those runs by PyArrow alone."""
    alone = shutil.copytree(limits_study, tmp_path / "alone" / "study")
    runs = pd.read_parquet(alone / "runs.parquet")
    kept = runs["run_id"][runs["algorithm"].isin(["rgh", "nsga2"]) & runs["instance"].str.endswith(("s1", "s2"))]
    for table in ("runs", "fronts", "traces"):
        rows = pq.read_table(path := alone / f"{table}.parquet/part-00000.parquet")
        pq.write_table(rows.filter(rows["run_id"].to_pandas().isin(kept).tolist()), path)
    command("report", alone, "--output", "expected")
    flags = "--algorithm", "rgh", "--algorithm", "nsga2", "--instance", "*s[12]", "--budget", "40 evaluations"
    command("report", limits_study, *flags, "--output", "selected")
    expected, selected = (
        {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
        for folder in ("expected", "selected")
    )
    differing = [path for path in {*expected, *selected} if expected.get(path) != selected.get(path)]
    assert len(expected) > 40 and differing == [Path("tables/references.csv")]
    # The selection keeps the lower bounds of level_ea, which it leaves out.
    without, with_bounds = (pd.read_csv(Path(folder, *differing)) for folder in ("expected", "selected"))
    assert (with_bounds.pop("proven_gap") < without.pop("proven_gap")).all() and with_bounds.equals(without)


def test_renaming_changes_every_table_and_nothing_stored(limits_study, tmp_path, command):
    study = harness.load(limits_study)
    assert "rgh" in set(study.ranking()["algorithm"])
    renamed = study.rename({"rgh": "R=G", "euclidean-n12-s1": "first"}).select(algorithm="R=G", instance="first")
    for table in (renamed.runs, renamed.fronts, renamed.table(), renamed.indicators(), renamed.parameters()):
        assert table[["algorithm", "instance"]].drop_duplicates().to_numpy().tolist() == [["R=G", "first"]]
    assert renamed.graph("first").n == 12 and "rgh" in set(study.table()["algorithm"])
    command("export", limits_study, "--algorithm", "rgh", "--rename", "rgh=a=b", "--output", "out")
    assert set(pd.read_csv("out/moocore/runs.csv")["algorithm"]) == {"a=b"}
    for names, complaint in (({"rgh": "nsga2"}, "two different things"), ({"rhg": "x"}, "It has: ")):
        with pytest.raises(harness.InputError, match=complaint):
            study.rename(names)
    with pytest.raises(harness.InputError, match='Did you mean "nsga2"'):
        study.select(algorithm="nsga")


def test_a_sweep_gives_labels_and_parameters_are_columns(command):
    keys = "instance=random-n6-s1", "max_evaluations=9", "study=study"
    command("sweep", *keys, "algorithm.label=Ours", "algorithm.population=4,6")
    command("sweep", *keys, "algorithm=rgh", "algorithm.label=RGH")
    table = harness.load("study").parameters().set_index("algorithm")
    assert table["population"].fillna(0).to_dict() == {"Ours(population=4)": 4, "Ours(population=6)": 6, "RGH": 0}
    assert "under the label RGH" in command("sweep", *keys, "algorithm=rgh", "algorithm.label=Other", "seed=1").err
    assert "cannot share" in command("sweep", *keys, "algorithm=rgh,moea", "algorithm.label=X", status=2).err


def test_a_drop_lists_removes_and_is_undone(command):
    sweep_mine(0, [0, 1])
    assert sweep_mine(1, [2]).runs["algorithm"].tolist() == ["mine", "mine", "mine~2"]
    before = contents("study")
    assert "Would drop 2 runs" in command("drop", "study", "--algorithm", "mine").out and contents("study") == before
    command("drop", "study", "--algorithm", "mine", "--yes")
    for table in ("runs", "fronts"):
        assert pd.read_parquet(f"study/{table}.parquet")[["algorithm", "seed"]].to_numpy().tolist() == [["mine~2", 2]]
    assert harness.load("study").fronts["algorithm"].tolist() == ["mine"]
    assert len(pd.read_parquet("study/traces.parquet")) == 1 and verify_study(Path("study")).faults == []
    command("drop", "study", "--undo")
    assert contents("study") == before and "no drop to undo" in command("drop", "study", "--undo", status=2).err

    first_code = harness.load("study").runs.query("algorithm == 'mine'")["code"].iloc[0]
    command("drop", "study", "--code", first_code.partition("+")[2], "--yes")
    assert sweep_mine(1, [0, 1, 2]).runs["algorithm"].tolist() == ["mine"] * 3
    assert "Would purge 1 drops with 2 runs" in command("drop", "study", "--purge").out
    command("drop", "study", "--purge", "--yes")
    assert not Path("study/dropped").exists() and len(list(Path("study/plugins").iterdir())) == 1
    command("drop", "study", "--algorithm", "mine", "--yes")
    sweep_mine(1, [0])
    assert "Drop the new ones first" in command("drop", "study", "--undo", status=2).err
    assert "name the runs" in command("drop", "study", "--yes", status=2).err
    assert "no status" in command("drop", "study", "--status", "error", status=2).err


def killed_at(number, action):
    """Does it in a child process that dies before its n-th change of a file. Returns whether it died."""
    if not (child := os.fork()):
        calls = count(1)

        def deadly(function):
            return lambda *given, **options: os._exit(9) if next(calls) == number else function(*given, **options)

        try:
            for name in ("replace", "mkdir", "unlink", "rmdir", "fsync"):
                setattr(os, name, deadly(getattr(os, name)))
            transaction._write = deadly(transaction._write)
            action()
        finally:
            os._exit(0)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_drop_or_undo_killed_at_any_write_leaves_the_old_study_or_the_new(command):
    with patch.object(writer, "_PART_RUNS", 2):  # so that several parts change
        sweep_mine(0, [0, 1])
        sweep_mine(1, [2])
    Path("published.csv").write_text("instance,diameter,best\nrandom-n6-s1,2,900")
    command("import", "study", "published.csv", "--algorithm", "mine too")
    study, work = Path("study"), Path("work")
    for action in (lambda path: drop(path, {"algorithm": ["mine", "mine too"]}), lambda path: undo(path, None)):
        start, old, seen = shutil.copytree(study, "start"), contents(study), []
        action(study)
        new = contents(study)
        for number in count(1, STRIDE):
            shutil.rmtree(work, ignore_errors=True)
            shutil.copytree(start, work)
            if not killed_at(number, lambda action=action: action(work)):
                break
            seen.append([old, new].index(found := contents(work)))
            with writer.StudyWriter(work):
                pass
            assert contents(work) == found and verify_study(work).faults == []
        assert old != new and len(seen) > 25 / STRIDE and re.fullmatch("0+1+", "".join(map(str, seen)))
        shutil.rmtree(start)
