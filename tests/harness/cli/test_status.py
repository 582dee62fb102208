"""What a sweep says while it runs, and what `treefront status` says of it."""

import shutil
import time
from types import SimpleNamespace

import numpy as np
import pytest

from algorithms import Budget
from harness.pool.cluster.events import ClusterNode
from harness.pool.progress import RunProgress
from harness.pool.status import PoolStatus
from harness.runs.outcome import Outcome
from harness.runs.result import Provenance, Result
from harness.study.heartbeat import Heartbeat, write_heartbeat
from harness.study.reader import read_table
from tests.support.folders import STORED_STUDIES

NOTHING = PoolStatus({}, [ClusterNode("a", 0), ClusterNode("b", 4)], 0, False, [], None, 0.0)


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(STORED_STUDIES / "format-1", tmp_path / "study")


def rows(printed):
    return {line.rsplit(None, 3)[0]: line.split()[-3:] for line in printed.out.splitlines()[1:] if line}


def test_status_counts_what_pandas_counts_and_what_the_last_sweep_lacks(command, study):
    runs = read_table(study, "runs")
    last = runs[runs["sweep"] == runs["sweep"].max()]
    name = last["algorithm"].iloc[0]
    assert "left no note" in command("status", study).out

    planned = {name: int((last["algorithm"] == name).sum()) + 5, "[bold]new": 7}
    write_heartbeat(study, Heartbeat(int(runs["sweep"].max()), planned, line="3/9 runs", workers={"far": 2}))
    printed, done = command("status", study), runs.query("algorithm == @name")["status"].isin(["ok", "optimal"])
    assert "is running on" in printed.out and "3/9 runs" in printed.out
    assert rows(printed)[name] == [str(done.sum()), str((~done).sum()), "5"]
    assert rows(printed)["[bold]new"] == ["0", "0", "7"] and rows(printed)["far"] == ["0", "0", "2"]


def test_a_killed_sweep_is_not_called_running(command, study, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(time, "time", lambda now=time.time: now() - 600)
        write_heartbeat(study, Heartbeat(99, {"ott": 1}))
    assert "has been silent for 0:10:0" in command("status", study).out
    assert "is not a study" in command("status", study / "nothing", status=2).err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "waiting for a free CPU; the cluster has 2 nodes with 4 CPUs"),
        ({"starting": 1}, "waiting for 1 worker to start"),
        ({"barred": True, "set_aside": ["b for ott"]}, "set aside: b for ott; waiting for a free CPU on a node"),
        ({"workers": {"b": 1}, "silent_seconds": 9.0}, "waiting for Ray's head to answer"),
        ({"workers": {"b": 2}, "longest": ("b", 90.0)}, "waiting for a run on b that began 0:01:30 ago"),
    ],
)
def test_a_sweep_that_stands_still_says_why_at_least_once_a_minute(change, words, monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    progress = RunProgress(np.ones(5))
    for now[0] in range(200):
        progress.update([], lambda: NOTHING._replace(**change))
    lines = capsys.readouterr().err.splitlines()
    assert 3 <= len(lines) <= 4 and all(words in line for line in lines)


def test_the_time_left_counts_what_runs_cost_beside_their_own_time(monkeypatch):
    now, run = [0.0], SimpleNamespace(budget=Budget(seconds=5))
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    progress, instant = (
        RunProgress(np.full(100_000, 5.0)),
        Result(run, Outcome(status="ok", wall_seconds=0.0), Provenance()),
    )
    for now[0] in range(51):
        progress.update(
            [instant] * (1000 if now[0] else 0), lambda: NOTHING._replace(workers={"b": 2}, longest=("b", 0))
        )
    assert progress.line == "50,000/100,000 runs, 2 workers on 1 host, about 0:00:50 left"
