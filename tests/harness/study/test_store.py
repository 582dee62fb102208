import errno
import multiprocessing
import os
import threading
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from harness.errors import SweepError
from harness.runs.run import new_run
from harness.study import transaction, writer
from harness.study.verification import verify_study
from harness.study.writer import StudyWriter
from tests.support.studies import result_of, write_study

TABLES = ("runs", "fronts", "traces")


def results(seeds):
    first = result_of("random-n6-s1", "ott", generations=1)
    problem, variant, budget = first.run[1:4]
    return [first._replace(run=new_run(problem, replace(variant, seeded=True), budget, seed)) for seed in seeds]


def run_ids(study, table):
    return sorted(set(pd.read_parquet(study / f"{table}.parquet")["run_id"]))


def test_pandas_reads_a_study_that_is_being_written_and_rewritten(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_PART_RUNS", 10)
    every = results(range(60))
    write_study(tmp_path, every[:1])

    def write():
        for number, result in enumerate(every[1:], 1):
            with StudyWriter(tmp_path) as study:
                study.add(result)
                study.add(every[number // 2])

    thread, sizes = threading.Thread(target=write), []
    thread.start()
    while thread.is_alive():
        runs, fronts = (pd.read_parquet(tmp_path / f"{table}.parquet") for table in ("runs", "fronts"))
        assert runs["run_id"].is_unique and not fronts.duplicated(["run_id", "diameter"]).any()
        assert set(runs["run_id"]) <= set(fronts["run_id"])
        sizes.append(len(runs))
    assert sizes == sorted(sizes) and len(set(sizes)) > 1
    assert len(run_ids(tmp_path, "runs")) == 60 and len(list((tmp_path / "runs.parquet").iterdir())) == 6


def test_many_small_writes_make_one_file(tmp_path):
    for result in results(range(20)):
        write_study(tmp_path, [result])
    assert [len(list((tmp_path / f"{table}.parquet").iterdir())) for table in (*TABLES, "instances")] == [1] * 4


def test_one_slow_write_does_not_hold_back_the_next_but_a_slow_disk_does(tmp_path, monkeypatch):
    clock, commit = SimpleNamespace(now=0.0), transaction.commit

    def slow_commit(*arguments):
        commit(*arguments)
        clock.now += 0.5

    monkeypatch.setattr(writer, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(transaction, "commit", slow_commit)
    counts = []
    with StudyWriter(tmp_path) as study:
        for pause, result in zip((0, 2, 2, 30), results(range(4)), strict=True):
            clock.now += pause
            study.add(result)
            study.flush_if_due()
            counts.append(len(run_ids(tmp_path, "runs")))
    assert counts == [1, 2, 2, 4]


def write_and_die(study, result, renames):
    replace = Path.replace

    def dying(path, target):
        if not (renames := dying.left):
            os._exit(9)
        dying.left = renames - 1
        return replace(path, target)

    dying.left, Path.replace = renames, dying
    with StudyWriter(study) as opened:
        opened.add(result)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("renames", range(4))
def test_a_write_killed_at_any_step_ends_up_whole_or_absent(tmp_path, renames):
    old, new = results(range(2))
    write_study(tmp_path, [old])
    process = multiprocessing.get_context("fork").Process(target=write_and_die, args=(tmp_path, new, renames))
    process.start()
    process.join()
    assert process.exitcode == 9 and run_ids(tmp_path, "runs") == [old.run.id]
    assert verify_study(tmp_path).faults == []
    with StudyWriter(tmp_path):
        expected = [old.run.id, new.run.id][: 2 if renames else 1]
        assert [run_ids(tmp_path, table) for table in TABLES] == [sorted(expected)] * 3


@pytest.mark.parametrize("good_writes", range(4))
def test_a_full_disk_keeps_the_run_that_was_to_be_replaced(tmp_path, monkeypatch, good_writes):
    write_study(tmp_path, results([0]))
    before, write, left = pd.read_parquet(tmp_path / "runs.parquet"), transaction._write, iter(range(good_writes))

    def filling(path, content):
        if next(left, None) is None:
            path.write_bytes(b"PAR1")
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, content)

    monkeypatch.setattr(transaction, "_write", filling)
    with pytest.raises(SweepError, match="No space left"), StudyWriter(tmp_path) as study:
        study.add(results([0])[0])
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "runs.parquet"), before)
    assert verify_study(tmp_path).faults == [] and not (tmp_path / ".staging").exists()


@pytest.mark.parametrize(
    "arguments", [["verify", "study"], ["sweep", "study=study"], ["sweep", "study=study", "dry_run=true"]]
)
def test_a_newer_format_is_refused(command, tmp_path, arguments):
    write_study(tmp_path / "study", results([0]))
    part = tmp_path / "study" / "runs.parquet" / "part-00000.parquet"
    pq.write_table(pq.read_table(part).replace_schema_metadata({"treefront.format": "99"}), part)
    assert "has format 99" in command(*arguments, status=2).err


def tamper(study, table, column, change):
    part = study / f"{table}.parquet" / "part-00000.parquet"
    rows = pq.read_table(part)
    values = rows[column].to_pylist()
    values[0] = change(values[0])
    pq.write_table(rows.set_column(rows.column_names.index(column), column, pa.array(values, rows[column].type)), part)


@pytest.mark.parametrize(
    ("table", "column", "change", "complaint"),
    [
        ("fronts", "cost", lambda cost: cost - 1, "its tree has"),
        ("fronts", "diameter", lambda diameter: diameter + 1, "its tree has"),
        ("fronts", "parent", lambda parent: [0] * len(parent), "is invalid"),
        ("fronts", "proven", lambda proven: True, "is called proven"),
        ("fronts", "run_id", lambda run_id: "gone", "no row in runs"),
        ("instances", "cost", lambda costs: [0, *costs[1:]], "does not match its hash"),
        ("runs", "lower_bounds", lambda bounds: [np.inf, np.inf, 1e9], "below the bound"),
    ],
)
def test_verify_finds_what_was_changed(command, tmp_path, table, column, change, complaint):
    write_study(tmp_path, [result_of("random-n6-s1", name, generations=9) for name in ("ott", "exact")])
    assert "faults: 0" in command("verify", ".").out
    tamper(tmp_path, table, column, change)
    assert complaint in command("verify", ".", status=1).out
