"""Replaying stored runs, and the source that a study keeps for that."""

import itertools
import shutil
from pathlib import Path
from unittest.mock import patch

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import harness
from harness.config.composer import hydra_session
from harness.config.multirun import compose_variant
from harness.runs.clock import Clock
from harness.study.one_run import find_run
from harness.workflows.replay import replay, variant_to_replay
from tests.support.effort import THOROUGH

pytestmark = pytest.mark.usefixtures("without_ray")
PLUGIN = """
from dataclasses import dataclass
from pathlib import Path
import numpy as np
from helper import hub
Path("was-imported").touch()
@dataclass(frozen=True)
class Mine:
    seeded_well: bool = True
    def solve(self, graph, budget, seed, sink):
        random = np.random.default_rng(seed if self.seeded_well else None)
        while not budget.spent(sink):
            sink.offer(hub(random, graph.n))
            sink.count(evaluations=1)
"""
HELPER = "def hub(random, n): return [-1, *(random.integers(v) for v in range(1, n))]"


def seeded_heuristics():
    with hydra_session() as composer:
        names = [name for name in composer.options("algorithm") if "/" not in name and name != "exact"]
        return [name for name in names if compose_variant(composer, name, {}).seeded]


def replayed(path, run_id):
    found = find_run(path, run_id)
    return replay(path, found, variant_to_replay(path, found.run.row, [], stored_code=False), [], print)


@pytest.mark.parametrize("name", seeded_heuristics())
def test_a_replay_gives_the_stored_trees(name, tmp_path):
    keys = {"instance": ["euclidean-n30-s1", "cycle-n30-m70-s1"], "algorithm": name, "study": tmp_path / "study"}
    harness.sweep(diameter=[None, 7], max_evaluations=300, **keys)
    harness.sweep(front=[None, "population"], time_limit=0.02, **keys)
    # A clock that ticks whenever it is read ends runs at every kind of moment, also between two offers of one step.
    ticks = itertools.count()
    with patch.object(
        Clock, "seconds", property(lambda clock: next(ticks) - vars(clock).setdefault("began", next(ticks)))
    ):
        study = harness.sweep(
            time_limit=range(40, 400, 7 if THOROUGH else 97), **keys | {"instance": "euclidean-n30-s1"}
        )
    assert set(study.runs["status"]) <= {"ok", "optimal"}
    for run in study.runs.itertuples():
        result = replayed(tmp_path / "study", run.run_id)
        assert result.agrees and result.budget.seconds is None, run
        if not result.by_clock:
            stored = study.fronts[study.fronts["run_id"] == run.run_id]["parent"]
            assert [point.parent.tolist() for point in result.outcome.front] == list(map(list, stored))


def test_a_replay_notices_another_tree(command):
    study = harness.sweep(instance="random-n9-s1", algorithm="rgh", seed=[0, 1], max_evaluations=20, study="study")
    assert "The trees agree" in command("replay", "study", run_id := study.runs["run_id"][0]).out
    runs = pq.read_table(path := "study/runs.parquet/part-00000.parquet")
    pq.write_table(runs.set_column(runs.column_names.index("seed"), "seed", pa.array([7, 8])), path)
    assert "The trees differ" in command("replay", "study", run_id, status=1).out
    assert "has no run" in command("replay", "study", "xyz", status=2).err


def test_only_the_flag_executes_the_source_that_a_study_keeps(command):
    Path("home/algorithm").mkdir(parents=True)
    for name, text in {"mine.py": PLUGIN, "helper.py": HELPER, "algorithm/mine.yaml": "_target_: mine.Mine"}.items():
        Path("home", name).write_text(text)
    keys = {"instance": "random-n9-s1", "max_evaluations": 20, "config_dir": "home", "study": "study"}
    study = harness.sweep(algorithm="mine", params={"seeded_well": [True, False]}, **keys)
    sound, unsound = study.runs.sort_values("algorithm")["run_id"]
    assert "The trees agree" in command("replay", "study", sound, "--config-dir", "home").out
    shutil.rmtree("home")
    Path("was-imported").unlink()
    for arguments in (["report"], ["verify", "--certificates"], ["export"], ["show", sound], ["status"]):
        with patch("harness.runs.plugins.Plugin.resolve", side_effect=AssertionError("it loads the plug-in")):
            command(arguments[0], "study", *arguments[1:])
    assert "--run-stored-code" in command("replay", "study", sound, status=2).err
    assert not Path("was-imported").exists()
    assert "The trees agree" in command("replay", "study", sound, "--run-stored-code").out
    assert "The trees differ" in command("replay", "study", unsound, "--run-stored-code", status=1).out
    (folder,) = Path("study/plugins").iterdir()
    assert (folder / "helper.py").read_text() == HELPER
    again = harness.sweep(
        algorithm="mine", params={"seeded_well": True}, **keys | {"config_dir": folder, "study": "again"}
    )
    assert again.runs[["run_id", "code"]].to_numpy().tolist() == [[sound, study.runs["code"][0]]]
    (folder / "helper.py").write_text("raise SystemExit")
    assert "has been changed" in command("replay", "study", sound, "--run-stored-code", status=2).err


def test_a_stored_command_is_not_started_without_the_flag(command):
    Path("algorithm").mkdir()
    Path("algorithm/program.yaml").write_text("_target_: algorithms.external.Program\ncommand: [touch, was-started]")
    study = harness.sweep(instance="random-n6-s1", algorithm="program", config_dir=".", study="study")
    Path("was-started").unlink()
    assert "--run-stored-code" in command("replay", "study", study.runs["run_id"][0], status=2).err
    assert not Path("was-started").exists()
