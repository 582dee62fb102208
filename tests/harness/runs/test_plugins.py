import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import harness
from algorithms import Budget
from algorithms.external import Program
from harness.runs.execution import execute
from harness.runs.plugins import Plugin
from harness.runs.provenance import ROOT
from instances import load_instance
from instances.problem import Problem
from tests.support.running import treefront

GRAPH = load_instance("random-n4-s1")


def test_an_algorithm_in_an_empty_folder_is_checked_swept_and_reported(tmp_path):
    # Under the very names of our own packages.
    (tmp_path / "conf/algorithm").mkdir(parents=True)
    (tmp_path / "instances").mkdir()
    shutil.copy(ROOT / "examples/detours.py", tmp_path / "algorithms.py")
    (tmp_path / "conf/algorithm/mine.yaml").write_text("_target_: algorithms.Detours\n")
    assert "mine passes" in treefront(tmp_path, "check", "mine", "--config-dir", "conf").stdout
    grid = ["algorithm=mine,nsga2,anneal", "instance=euclidean-n20-s1", "seed=0,1", "time_limit=0.2", "study=study"]
    treefront(tmp_path, "sweep", "--config-dir", "conf", *grid)
    (tmp_path / "analyse.py").write_text("import harness\nharness.load('study').report()\n")
    subprocess.run([sys.executable, "analyse.py"], cwd=tmp_path, check=True)
    same = "all(getattr(treefront, name) is getattr(harness, name) is globals()[name] for name in harness.__all__)"
    (tmp_path / "analyse.py").write_text(f"import treefront, harness\nfrom treefront import *\nassert {same}\n")
    subprocess.run([sys.executable, "analyse.py"], cwd=tmp_path, check=True)
    assert '<td class="text">mine</td>' in (tmp_path / "study/report/index.html").read_text()


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_c_example_passes_its_check(command, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    subprocess.run(["cc", "-O2", "-o", "prim_dijkstra", "prim_dijkstra.c"], check=True)
    assert "prim_dijkstra passes" in command("check", "prim_dijkstra", "--config-dir", ".").out
    front = harness.solve("euclidean-n20-s1", "prim_dijkstra", config_dir=".").front
    assert front["cost"].min() == harness.solve("euclidean-n20-s1", "exact").front["cost"].min()


def test_check_says_what_is_wrong(command):
    Path("algorithm").mkdir()
    Path("algorithm/bad.yaml").write_text("_target_: bad.Bad\n")
    Path("bad.py").write_text(
        "import dataclasses, random, time\n"
        "@dataclasses.dataclass\nclass Bad:\n"
        "    def solve(self, graph, budget, seed, sink):\n"
        "        sink.offer([-1] + [random.randrange(v) for v in range(1, graph.n)])\n"
        "        time.sleep(1 if graph.n == 1 else 0)\n"
        "        if graph.n == 5: sink.bound(2, 0.5); sink.bound(4, 0.5)\n"
    )
    printed = command("check", "bad", "--config-dir", ".", status=1).out
    for fault in (
        "sparse graph: error: invalid tree: the graph has no edge",
        "FAILED  keeps its time limit",
        "runs differ",
    ):
        assert fault in printed
    assert "ok      valid trees and bounds on a complete graph" in printed


def test_a_plugin_takes_along_what_it_imports_from_its_folder_and_nothing_else(tmp_path):
    files = {
        "main.py": "import json\ndef f():\n    from kit import tool\n",
        "kit/__init__.py": "",
        "kit/tool.py": "from . import part",
        "kit/part.py": "",
        "notes.py": "",
    }
    (tmp_path / "kit").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert {name for name, _ in Plugin.find("main", [tmp_path]).sources} == files.keys() - {"notes.py"}


@pytest.mark.parametrize(
    ("script", "status", "complaint", "trees"),
    [
        ("print('# hello\\ntree -1 0 0 0\\ncount 5 1', flush=True); time.sleep(60)", "ok", "", 1),
        ("print('tree -1 0 0 0'); sys.exit('no licence')", "error", "status 1. no licence", 1),
        ("print('edges 0 1 2 0 0 3')", "ok", "", 1),
        ("print('edges 0 1 1 2 2 0')", "error", "form a cycle", 0),
        ("print('tree -1 0 0')", "error", "invalid tree", 0),
        ("print('Segmentation')", "error", "which is no tree", 0),
        ("print('x' * 10**6, end='')", "error", "without ending the line", 0),
        ("assert sys.argv[1] == '$HOME; *' and input().split() == '4 6 9 2 -1 -1 -1'.split()", "ok", "", 0),
    ],
)
def test_a_program_is_held_to_the_protocol_and_ended_at_its_limit(script, status, complaint, trees):
    program = Program(command=[sys.executable, "-S", "-c", f"import sys, time; {script}"], arguments=["$HOME; *"])
    outcome = execute(Problem(GRAPH), program, Budget(seconds=2), 9)
    assert (outcome.status, len(outcome.front)) == (status, trees) and complaint in (outcome.error or "")
