"""A comparison means what it says: of selections, lone algorithms, late answers, merged studies and other limits."""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import treefront
from algorithms import Budget
from algorithms.external import Program
from harness.runs.execution import execute
from harness.runs.recorder import Recorder
from instances import InputError, load_instance
from instances.problem import Problem
from tests.support import tutorial
from tests.support.oracle import optimum_within, true_front

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "euclidean-n7-s1"
STAR, PATH = [-1] + [0] * 6, list(range(-1, 6))
LATE = """
import time

class Late:
    def solve(self, graph, budget, seed, sink):
        if graph.n > {size}:
            time.sleep(budget.seconds_left(sink) + 0.005)
        sink.offer(treefront_mst(graph).parent)

from algorithms.kernels.spanning import minimum_spanning_tree as treefront_mst
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_plugin(name, source):
    Path("algorithm").mkdir()
    Path(f"algorithm/{name}.yaml").write_text(f"_target_: {name}.{name.capitalize()}")
    Path(f"{name}.py").write_text(source)


@pytest.mark.parametrize("limit", [None, 4])
@pytest.mark.parametrize("prover", ["exact", "prove"])
def test_a_selection_keeps_what_is_proven(prover, limit):
    keys = {"instance": GRAPH, "diameter": limit, "study": "study"}
    treefront.sweep(algorithm="rgh", max_evaluations=1, **keys)
    study = treefront.prove(**keys) if prover == "prove" else treefront.sweep(algorithm="exact", **keys)
    selected, truth = (
        study.rename({GRAPH: "g"}).select(algorithm="rgh").select(instance="g"),
        true_front(study.graph(GRAPH)),
    )
    found = list(zip(selected.fronts["diameter"], selected.fronts["cost"], strict=True))
    gaps = selected.gaps()
    expected = [100 * (optimum_within(found, each) / optimum_within(truth, each) - 1) for each in gaps["diameter"]]
    assert gaps["gap"].tolist() == pytest.approx(expected) and max(expected) > 0
    assert set(selected.table()["reference_kind"]) == {"certified" if prover == "prove" else "proven"}


@pytest.mark.parametrize("limit", [None, 3])
def test_an_algorithm_that_is_alone_has_no_gap(command, limit):
    keys = (
        f"instance={GRAPH},random-n7-s1",
        "seed=0,1",
        "max_generations=1",
        f"diameter={limit or 'null'}",
        "study=study",
    )
    assert "has no gap" in command("sweep", "algorithm=rgh", *keys).out
    study = treefront.load("study")
    assert study.indicators()[["gap", "optimal"]].isna().all(axis=None) and study.table()["at_reference"].isna().all()
    assert study.times_to_targets().empty and "has no gap" in study.report(indicator="gap").read_text()
    for kind in ("time", "time-to-target", "gap", "runtime-profile"):
        figure = study.figure(kind, *[] if kind == "runtime-profile" else [GRAPH], indicator="gap")
        assert "has no gap" in figure.axes[0].texts[0].get_text()
    command("sweep", "algorithm=ott", *keys)
    assert treefront.load("study").indicators()["gap"].notna().all()


class Hands:
    """A clock that the test sets."""

    seconds = cpu_seconds = 0.0


@pytest.mark.parametrize(
    ("steps", "status"),
    [
        ([(10.01, STAR)], "timeout"),
        ([(0.1, STAR), (10.01, PATH)], "timeout"),  # a start, and then one call of a solver
        ([(0.1, STAR), (10.01, STAR)], "ok"),  # nothing is lost
        ([(0.1, STAR), (9.9, None), (10.01, PATH)], "ok"),  # the last short step of an anytime algorithm
    ],
)
def test_a_run_that_loses_its_answer_to_the_clock_is_not_ok(steps, status):
    line = load_instance(pd.DataFrame({"x": 1000.0 * np.arange(1, 8), "y": 1000.0}))
    sink, budget = Recorder(Problem(line), Budget(seconds=10), clock := Hands()), Budget(seconds=10)
    for clock.seconds, tree in steps:
        if tree:
            sink.offer(tree)
        budget.spent(sink)
    assert sink.outcome().status == status and all(point.diameter == 2 for point in sink.outcome().front)


def test_the_sweep_and_the_report_name_a_late_answer_and_solve_keeps_it(command):
    write_plugin("late", LATE.format(size=0))
    swept = command("sweep", "-cd", ".", "algorithm=late", f"instance={GRAPH}", "time_limit=0.05", "study=s", status=1)
    for text in (swept.err, " ".join(treefront.load("s").verdict()["sentences"][0])):
        assert "after the time limit" in text and "stop a solver early" in text
    assert len(treefront.solve(GRAPH, "late", config_dir=".", time_limit=0.05).front) == 1


def test_check_finds_a_solver_that_is_late_only_on_larger_graphs(command):
    write_plugin("late", LATE.format(size=12))
    printed = command("check", "late", "--config-dir", ".", status=1).out
    assert re.search("FAILED +answers before its time limit: .*stop a solver early", printed)


def test_a_program_that_answers_late_is_not_ok():
    program = Program(command=[sys.executable, "-c", "import time; time.sleep(0.06); print('tree -1 0 0 0 0 0 0')"])
    outcome = execute(Problem(load_instance(GRAPH)), program, Budget(seconds=0.05), 0)
    assert outcome.status == "timeout" and "after the time limit" in outcome.error


def test_solve_has_a_tree_even_if_the_time_is_up_before_the_first():
    assert treefront.solve("euclidean-n30-s1", time_limit=1e-9, diameter=4).front["diameter"].item() <= 4


@pytest.mark.parametrize("change", [["drop", "study", "--algorithm", "ott", "--yes"], ["sweep", "rerun=true"]])
def test_a_loaded_study_keeps_what_it_read_or_says_that_it_is_out_of_date(command, change):
    keys = [f"instance={GRAPH}", "algorithm=rgh,ott", "max_generations=1", "study=study"]
    command("sweep", *keys)
    read, unread = treefront.load("study"), treefront.load("study")
    trees = len(read.fronts)
    command(*change, *keys if change[0] == "sweep" else ())
    assert len(read.fronts) == trees
    with pytest.raises(InputError, match="out of date"):
        unread.ranking()


def test_imports_of_one_name_are_one_algorithm_unless_they_disagree(command):
    for study, seed, parent, best in [("a", 0, STAR, 9), ("same", 0, STAR, 9), ("more", 1, PATH, 9), ("b", 0, PATH, 8)]:
        pd.DataFrame([{"instance": GRAPH, "seed": seed, "parent": str(parent)}]).to_csv("trees.csv", index=False)
        pd.DataFrame([{"instance": GRAPH, "diameter": 4, "best": best}]).to_csv("costs.csv", index=False)
        command("import", study, "trees.csv", "--algorithm", "mine")
        command("import", study, "costs.csv", "--algorithm", "paper")
    merged = treefront.load("a", "same", "more", "b")
    trees = merged.fronts[["algorithm", "seed", "diameter"]].to_numpy().tolist()
    assert sorted(trees) == [["mine", 0, 2], ["mine", 1, 6], ["mine~2", 0, 6]]
    assert merged.published[["algorithm", "best"]].to_numpy().tolist() == [["paper", 9], ["paper~2", 8]]


def test_rows_that_could_be_one_run_or_several_are_refused(command):
    pd.DataFrame({"instance": GRAPH, "diameter": 6, "parent": [str(STAR), str(PATH)]}).to_csv("t.csv", index=False)
    assert 'add a column "seed"' in command("import", "study", "t.csv", "--algorithm", "mine", status=2).err


@pytest.mark.parametrize("root", ["0", "0,4"])
def test_the_tutorials_plug_in_takes_roots_and_hops(command, root):
    source = re.search(r"```python\n(.*?)```", (tutorial.TUTORIALS / "paper.md").read_text(), re.S)[1]
    write_plugin("climb", source.replace("axis=2", "axis=1"))
    options = "--config-dir", ".", "--algorithm", "climb", "--root", root, "--hops", 3, "--max-evaluations", 200
    command("solve", "euclidean-n12-s1", *options, "--output", "plan.sites.csv")
    assert 1 <= pd.read_csv("plan.sites.csv")["depth"].max() <= 3
    keys = "algorithm=climb", "instance=euclidean-n12-s1", f"root=[{root}]", "hops=3", "max_evaluations=200"
    command("sweep", "--config-dir", ".", *keys, "study=study")
    assert treefront.load("study").fronts["hops"].item() <= 3
    assert "Give --hops 5" in command("solve", "euclidean-n12-s1", *options, "--diameter", 5, status=2).err


def test_hops_without_a_root_are_refused_everywhere(command):
    Path("star.csv").write_text("from,to\n" + "".join(f"0,{v}\n" for v in range(1, 7)))
    for arguments in (["solve", GRAPH, "--hops", 3], ["score", GRAPH, "star.csv", "--hops", 3]):
        assert re.search("--root.*--diameter", command(*arguments, status=2).err)
    for name in ("sweep", "prove"):
        assert re.search("root.*diameter", command(name, f"instance={GRAPH}", "hops=3", status=2).err)
    with pytest.raises(InputError, match=r"root.*diameter"):
        treefront.solve(GRAPH, hops=3)


def test_many_roots_on_one_graph_are_not_many_instances():
    keys = {"instance": "euclidean-n12-s1", "root": [[v] for v in range(8)], "max_evaluations": 300}
    study = treefront.sweep(algorithm=["anneal", "ott"], study="study", **keys)
    assert len(study.instances) == 8 and study.pairs()[["wins", "ties", "losses"]].sum(axis=None) == 1


def test_runs_under_another_environment_are_not_taken_for_done(command):
    keys = f"instance={GRAPH}", "max_generations=1", "study=study"
    command("sweep", *keys, "+hydra.job.env_set.MODE=a", "+hydra.job.env_set.API_KEY=first-key")
    assert "1 already done" in command("sweep", *keys, "+hydra.job.env_set.MODE=a").out
    assert "another hydra.job.env_set" in command("sweep", *keys, "+hydra.job.env_set.MODE=b", status=2).err
    command("sweep", *keys, "+hydra.job.env_set.MODE=b", "rerun=true")
    assert "1 already done" in command("sweep", *keys, "+hydra.job.env_set.MODE=b").out
