"""What the author of an algorithm gets: tracebacks, output, a debugger, and notebooks."""

import linecache
import subprocess
import sys

import nbformat
import networkx as nx
import pytest
from nbclient import NotebookClient

import harness
from algorithms.evolutionary import Nsga2
from algorithms.external import PymooMethod
from harness.runs.provenance import ROOT
from instances import load_instance
from tests.support import tutorial
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool
from tests.support.running import TREEFRONT

BUGGY = """
import os, signal, warnings
from dataclasses import dataclass
import numpy as np

def nearest(costs):
    return np.argmin(costs)

@dataclass(frozen=True)
class Buggy:
    def solve(self, graph, budget, seed, sink):
        print("seed", seed, "x" * 100_000 * (seed == 3), "end")
        warnings.warn("take care")
        if seed == 2:
            os.kill(os.getpid(), signal.SIGSEGV)
        if seed == 0:
            nearest([])
"""
CELL = """
from dataclasses import dataclass, field
import numpy as np
OFFSETS, NAMES = np.array([{offset}]), {{"a", "b", "c"}}
def hub(seed):
    return int(OFFSETS[0]) + {step} * seed + len(NAMES) - 3
@dataclass(frozen=True)
class Mine:
    sizes: list = field(default_factory=list)
    def solve(self, graph, budget, seed, sink):
        sink.offer([(hub(seed), v) for v in range(graph.n) if v != hub(seed)])
"""


@pytest.fixture
def buggy(tmp_path):
    (tmp_path / "algorithm").mkdir()
    (tmp_path / "algorithm/buggy.yaml").write_text("_target_: buggy.Buggy")
    (tmp_path / "buggy.py").write_text(BUGGY)
    return tmp_path


def run_cell(source, file="<cell>"):
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compile(source, file, "exec"), names := {"__name__": "__main__"})
    return names


def test_a_sweep_keeps_tracebacks_prints_and_warnings(buggy, command):
    keys = "instance=random-n6-s1", "seed=0,1,2,3", "ray.workers=1", "study=study"
    swept = command("sweep", "--config-dir", ".", "algorithm=buggy", *keys, status=1)
    assert "(buggy.py, line 7)" in swept.err and "return np.argmin(costs)" in swept.err
    runs = harness.load("study").runs.set_index("seed")
    shown = command("show", "study", runs["run_id"][0][:8]).out
    assert shown.index("line 17, in solve") < shown.index("line 7, in nearest") < shown.index("fromnumeric.py")
    assert "execution.py" not in shown and "seed 0  end" in shown
    for seed, output in runs["output"].items():
        assert output.startswith(f"seed {seed}") and output.count("UserWarning: take care") == 1
    assert runs["traceback"].notna().sum() == 1 and "SIGSEGV" in runs["error"][2]
    assert len(runs["output"][3]) < 8100 and "bytes left out" in runs["output"][3] and "x end" in runs["output"][3]


def test_python_chains_the_exception(buggy):
    with pytest.raises(RuntimeError, match=r"buggy\.py, line 7") as caught, pytest.warns(match="take care"):
        harness.solve("random-n6-s1", "buggy", config_dir=buggy)
    assert isinstance(caught.value.__cause__, ValueError)
    (buggy / "buggy.py").write_text("import numpy\nnumpy.argmin([])")
    with pytest.raises(harness.InputError, match=r"cannot load.*buggy\.py, line 2"):
        harness.solve("random-n6-s1", "buggy", config_dir=buggy)


def test_the_debugger_stops_in_the_user_s_frame(buggy):
    arguments = [TREEFRONT, "solve", "random-n6-s1", "--config-dir", ".", "--algorithm", "buggy", "--pdb"]
    done = subprocess.run(arguments, cwd=buggy, input="p 'costs are', costs\nc\n", capture_output=True, text=True)
    assert done.returncode == 1 and "buggy.py(7)nearest()" in done.stdout and "('costs are', [])" in done.stdout


def test_an_offer_returns_the_tree_s_diameter_and_cost():
    scores, edges = [], [(0, 1), (1, 2), (2, 3), (2, 4)]

    class Plain:
        def solve(self, graph, budget, seed, sink):
            scores.extend([sink.offer(edges), sink.offer(edges)])

    ends, costs = load_instance("random-n5-s1").edges()
    cost = sum(cost for pair, cost in zip(map(tuple, ends), costs, strict=True) if pair in edges)
    assert "<td>3</td>" in harness.solve("random-n5-s1", Plain())._repr_html_()
    assert scores == [(nx.diameter(nx.Graph(edges)), cost)] * 2 and scores[0].cost == cost


def test_editing_a_cell_makes_new_code_and_running_it_again_does_not(tmp_path):
    def labels(seed, source, file):
        mine = run_cell(source, file)["Mine"]()
        runs = harness.sweep(
            instance="random-n9-s1", algorithm={"<Mine>": mine}, seed=seed, study=tmp_path / "study"
        ).runs
        return runs["algorithm"].tolist()

    first = CELL.format(offset=0, step=1)
    with inline_pool():
        labels(0, first, "<first>")
        assert labels(1, f"# moved down\n{first}", "<again>") == ["<Mine>"] * 2
        assert labels(2, CELL.format(offset=0, step=2), "<helper>")[-1] == "<Mine>~2"
        assert labels(3, CELL.format(offset=1, step=1), "<global>")[-1] == "<Mine>~3"
    study = harness.load(tmp_path / "study")
    assert [max(set(parent), key=list(parent).count) for parent in study.fronts["parent"]] == [0, 1, 4, 4]
    assert "&lt;Mine&gt;" in study._repr_html_() and "<Mine>" not in study._repr_html_()
    program = f"{first}\nfrom harness.runs.plugins import Plugin\nprint(Plugin.of(Mine).digest)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.strip() == study.runs["code"][0].partition("+")[2], "another process gives other code"
    assert "def hub(seed)" in (tmp_path / "study/plugins" / done.stdout.strip() / "0.py").read_text()


def test_a_global_that_cannot_be_pickled_stops_only_a_sweep(tmp_path):
    web = "import threading\nWEB = [[threading.Lock()] for _ in range(40)]\n[each.extend(WEB) for each in WEB]\n"
    mine = run_cell(web + CELL.format(offset=0, step="len(WEB)"))["Mine"]()
    assert harness.solve("random-n6-s1", mine).front["diameter"].tolist() == [2]
    with pytest.raises(harness.InputError, match="cannot be sent to a worker"):
        harness.sweep(algorithm=mine, study=tmp_path / "study")


def test_our_own_objects_are_the_runs_of_their_configs(tmp_path):
    keys = {"instance": "random-n6-s1", "max_evaluations": 9, "study": tmp_path / "study"}
    with inline_pool():
        harness.sweep(algorithm=["nsga2", "moead"], params={"population": 5}, **keys)
        study = harness.sweep(algorithm=[Nsga2(population=5), PymooMethod(method="moead", population=5)], **keys)
        assert sorted(study.runs["algorithm"]) == ["moead(population=5)", "nsga2(population=5)"]
        with pytest.raises(harness.InputError, match=r"write Nsga2\(\)"):
            harness.sweep(algorithm=Nsga2, **keys)


def test_the_example_notebook_runs(tmp_path, command):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    results = [each["data"] for cell in notebook.cells for each in cell.get("outputs", []) if "data" in each]
    assert [sorted(each)[0] for each in results] == ["text/html", "image/png", "text/html", "text/html", "image/png"]
    runs = harness.load(tmp_path / "outputs/notebook").runs
    assert runs.groupby("algorithm")["status"].agg(list).to_dict() == {"Hubs": ["ok"] * 10, "NSGA-II": ["ok"] * 10}
    run_id = runs.query("algorithm == 'Hubs'")["run_id"].iloc[0]
    assert "The trees agree" in command("replay", "outputs/notebook", run_id, "--run-stored-code").out


@pytest.mark.skipif(not THOROUGH, reason=".ci/check-install follows it from a built wheel, and so does make thorough")
def test_the_tutorial_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial.check(tutorial.follow())
