"""`treefront tune` on a real pool."""

import json
import shutil

import pytest
import yaml

import harness
from tests.support.folders import PLUGINS
from tests.support.inline_pool import inline_pool
from tests.support.plugins.made_up import flaw
from tests.support.running import started, wait_until
from tests.support.sweeping import stored

GRAPHS = [f"euclidean-n{n}-s1" for n in range(40, 50)]
KEYS = ["--config-dir", "conf", "algorithm=made_up", f"instance={','.join(GRAPHS)}", "study=study"]
SPACE = ["algorithm.x=interval(0,1)", "algorithm.steps=range(10,50)", "algorithm.idle=interval(0,1)"]


@pytest.fixture(autouse=True)
def conf(tmp_path):
    shutil.copytree(PLUGINS, tmp_path / "conf")


def test_a_killed_tuning_resumes_and_its_file_is_ready_for_a_sweep(tmp_path, command):
    words = ["tune", *KEYS, *SPACE, "algorithm.kind=b", "algorithm.broken_above=0.95"]
    words += ["tune.runs=500", "tune.output=conf/algorithm/mine.yaml"]
    with started(tmp_path, *words) as process:
        wait_until(lambda: len(stored(tmp_path)))
        process.kill()
    early = stored(tmp_path).query("status == 'ok'")
    printed = command(*words)
    assert "Going on from" in printed.out and "Better than the defaults: on 5 held-out graphs" in printed.out
    assert "--config-dir conf algorithm=mine" in printed.out

    runs, config = stored(tmp_path), yaml.safe_load((tmp_path / "conf/algorithm/mine.yaml").read_text())
    assert runs["run_id"].is_unique and 450 <= len(runs) <= 500 and set(early["started"]) < set(runs["started"])
    assert flaw(config["x"], config["steps"], config["kind"]) < 0.25
    assert 13 not in {json.loads(params)["steps"] for params in runs["params"]}
    (picture,) = (tmp_path / "study").glob("tunings/*/parameters.png")
    assert picture.read_bytes().startswith(b"\x89PNG") and "has ended" in command("status", "study").out

    held_out = printed.out.partition("Held out: ")[2].partition(".\n")[0].split(", ")
    seen = next(graph for graph in GRAPHS if graph not in held_out)
    study = harness.sweep(algorithm=["mine", "made_up"], instance=[seen, held_out[0]], study="b", config_dir="conf")
    command("report", "b")
    assert f"was tuned on 1 of these 2 graphs ({seen})" in (tmp_path / "b/report/index.html").read_text()
    assert study.runs["details"].notna().sum() == 1


@pytest.mark.usefixtures("without_ray")
def test_parameters_that_do_nothing_leave_the_defaults(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = {"algorithm": "made_up", "instance": GRAPHS, "study": "study", "config_dir": "conf", "tune": {"runs": 60}}
    keys["params"] = {"idle": "interval(0.6,1)", "noise": 0, "broken_above": range(2, 9)}
    tuning = harness.tune(**keys)
    assert not tuning.better and tuning.p == 1 and tuning.verdict.startswith("No better than the defaults")
    assert yaml.safe_load(tuning.output.read_text())["idle"] == 0.5 and set(tuning.importance.values()) == {0}
    assert tuning.candidates["algorithm.broken_above"].between(2, 8).all()
    runs = stored(tmp_path)
    assert harness.tune(**keys).best == tuning.best and stored(tmp_path).equals(runs)


def test_the_space_may_be_in_an_experiment(tmp_path, command):
    (tmp_path / "conf/experiment").mkdir()
    (tmp_path / "conf/experiment/mine.yaml").write_text(
        "# @package _global_\nhydra:\n  sweeper:\n    params:\n"
        "      algorithm.x: interval(0,1)\n      algorithm.idle: interval(0,1)\n      algorithm.kind: choice(a,b)\n"
    )
    printed = command("tune", *KEYS, "experiment=mine", "algorithm.idle=0.1", "dry_run=true").out
    assert "Tuning kind, x of made_up(idle=0.1) on 5 of 10 graphs" in printed and not (tmp_path / "study").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "nothing to tune"),
        (["algorithm.y=interval(0,1)"], 'no parameter "y"'),
        (["algorithm.x=interval(1,0)"], "cannot tune"),
        (["algorithm.x=tag(log,interval(0,1))"], "cannot tune"),
        (["algorithm.x=interval(0,inf)"], "must be numbers between"),
        (["algorithm.x=interval(nan,1)"], "must be numbers between"),
        (["algorithm.x=int(interval(0,inf))"], "cannot read"),
        ([f"algorithm.steps=range(1,{10**20})"], "must be numbers between"),
        (["algorithm.x=range(0,1,1e-30)"], "Use an interval"),
        (["algorithm.x=range(0,1,0)"], "cannot tune"),
        ([*SPACE, "seed=shuffle(range(1000000000))"], "more than 10,000,000"),
        ([*SPACE, "hydra/sweeper=optuna"], "tune.runs=N"),
        ([*SPACE, "algorithm=nsga2,moea"], "one algorithm"),
        (["algorithm=anneal", "algorithm.diameter=4,5"], "cannot be tuned"),
        (["algorithm=nsga2", "algorithm.population=interval(2.1,2.9)"], "range(A,B)"),
        ([*SPACE, "algorithm.noise=${algorithm.x}"], "worked out from a tuned parameter"),
        ([*SPACE, "tune.run=5"], "tune.runs"),
        ([*SPACE, "tune.runs=5"], "at least 22"),
        ([*SPACE, "tune.holdout=10"], "leaves no graph"),
        ([*SPACE, "tune.output=conf/algorithm/unruly.yaml"], "tune did not write it"),
        ([*SPACE, "tune.output=conf/algorithm/nsga2.yaml"], "would hide"),
        ([*SPACE, "tune.output=mine.txt"], ".yaml"),
    ],
)
def test_bad_input_is_refused_before_any_run(command, words, cause):
    assert cause in command("tune", *KEYS, *words, "dry_run=true", status=2).err


@pytest.mark.parametrize(
    "text",
    [
        "defaults:\n  - override /hydra/sweeper: optuna\n",
        "defaults:\n  - override /hydra/sweeper/sampler: tpe\n",
        "hydra: {sweeper: {search_space: {algorithm.x: {type: float, low: 0, high: 1}}}}\n",
        "hydra: {sweeper: {n_trials: 20, params: {algorithm.x: 'interval(0,1)'}}}\n",
    ],
)
def test_a_config_for_the_optuna_sweeper_is_told_what_to_change(tmp_path, command, text):
    (tmp_path / "conf/experiment").mkdir()
    (tmp_path / "conf/experiment/mine.yaml").write_text(f"# @package _global_\n{text}")
    assert "Write search_space as params" in command("tune", *KEYS, "experiment=mine", status=2).err


def test_a_damaged_race_is_named(tmp_path, command):
    words = ["tune", *KEYS, "algorithm.x=interval(0,1)", "algorithm.kind=a,b", "tune.runs=40"]
    with inline_pool():
        command(*words)
        (path,) = tmp_path.glob("study/tunings/*/race.json")
        state = json.loads(path.read_text())
        first = state["candidates"][0]
        changes = [{"blocks": 10**9}, {"blocks": 0}, {"point": {}}, {"point": 3}, {"point": {"x": 7, "kind": '"a"'}}]
        damaged = [state | {"candidates": [first | change], "winner": None} for change in changes]
        for each in [[], {"candidates": 3}, state | {"winner": 99}, state | {"winner": "0"}, *damaged]:
            path.write_text(json.dumps(each))
            assert "race.json cannot be read" in command(*words, status=2).err
        path.unlink()
        command(*words)
