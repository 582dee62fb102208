"""Encodings and operators in sweeps: ours by name, and the user's own by name or as objects."""

import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import harness
from algorithms.evolutionary import Nsga2
from harness.cli.main import main
from harness.runs.provenance import ROOT
from instances import load_instance
from tests.support.folders import STORED_STUDIES
from tests.support.running import run, treefront

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "euclidean-n12-s1"
KEYS = {"instance": GRAPH, "max_evaluations": 100, "study": "study"}


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)


def test_the_usual_names_are_the_default_and_give_its_stored_runs(tmp_path, command):
    shutil.copytree(STORED_STUDIES / "format-1", tmp_path / "study")
    (first_command,) = harness.load("study").commands()
    keys = [word for word in first_command.split()[1:] if not word.startswith("algorithm")]
    names = "algorithm.encoding=predecessors", "algorithm.crossover=prim_rst", "algorithm.mutation_rate=0"
    planned = command(*keys, "algorithm=nsga2", *names, "study=study", "dry_run=true").out
    assert re.match(r"(\d+) runs planned, \1 already done", planned)


def test_encodings_and_operators_are_swept_and_tuned(examples):
    study = harness.sweep(params={"encoding": ["predecessors", "prufer"], "mutation_rate": [None, 0]}, **KEYS)
    assert study.parameters().set_index("algorithm")["mutation_rate"].to_dict() == {
        "nsga2": 0,
        "nsga2(encoding=prufer)": 0.5,
        "nsga2(encoding=prufer, mutation_rate=0)": 0,
    }
    space = {"encoding": ["edge_set", "dandelion"], "crossover": ["kruskal_rst", "two_point"]}
    harness.tune(params=space, tune={"runs": 40}, **KEYS | {"study": "tuning"})
    tried = harness.load("tuning").parameters().dropna(subset="encoding")
    assert set(tried["encoding"]) == {"edge_set", "dandelion"} and set(tried["mutation_rate"]) == {0.5}


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        (
            ["encoding=prufer,permutation", "crossover=uniform"],
            'permutation has no crossover "uniform". Choose from: pmx',
        ),
        (["mutation=swap"], 'predecessors has no mutation "swap". Choose from: greedy_replacement, edge_exchange'),
        (["encoding=pruefer"], 'Did you mean "prufer"'),
        (["mutation=operators.noisy_kruskal"], "must be a function of (genotype, graph, random)"),
        (["encoding=operators.noisy_kruskal"], "the method random of the encoding noisy_kruskal must be"),
        (["crossover=operators.missing"], "cannot load operators.missing"),
    ],
)
def test_a_senseless_combination_is_refused_before_the_sweep(examples, command, keys, complaint):
    assert complaint in command("sweep", *(f"algorithm.{key}" for key in keys), "study=study", status=2).err
    assert not Path("study").exists()


def test_the_examples_are_checked_and_reach_real_workers(examples):
    lines = (examples / "operators.py").read_text().splitlines()
    assert len(lines) < 20 and not re.search("budget|sink", " ".join(lines))
    for name in ("noisy_kruskal", "node_bias"):
        assert "passes" in treefront(examples, "check", name, "--config-dir", ".").stdout
    program = f"""
import numpy as np, treefront
from algorithms.evolutionary import Nsga2
from node_bias import NodeBias
from operators import noisy_kruskal
def nudge(genotype, graph, random):
    return genotype + random.normal(0, 0.05, graph.n)
algorithms = [Nsga2(encoding=NodeBias(0.5), mutation=nudge), Nsga2(encoding="edge_set", crossover=noisy_kruskal)]
treefront.sweep(algorithm=[*algorithms, "noisy_kruskal"], config_dir=".", **{KEYS})
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    runs = harness.load("study").runs
    assert runs["status"].tolist() == ["ok"] * 3 and set(runs["evaluations"]) == {100}
    (examples / "operators.py").unlink()
    for run_id in runs["run_id"]:
        assert main(["replay", "study", run_id, "--run-stored-code"]) == 0
    assert main(["replay", "study", runs.query("algorithm == 'noisy_kruskal'")["run_id"].iloc[0]]) == 2


def test_an_edited_operator_is_new_code(examples):
    harness.sweep(algorithm="noisy_kruskal", config_dir=".", **KEYS)
    Path("operators.py").write_text(Path("operators.py").read_text().replace("0.5", "0.7"))
    runs = harness.sweep(algorithm="noisy_kruskal", config_dir=".", seed=1, **KEYS).runs
    assert runs["algorithm"][1] == f"{runs['algorithm'][0]}~2" and runs["code"].nunique() == 2
    either = [lambda mother, father, graph, random: mother, lambda mother, father, graph, random: father]
    assert len(harness.sweep(params={"crossover": either}, **KEYS | {"study": "lambdas"}).runs) == 2


@dataclass(frozen=True)
class Stars:
    """Its genotype is the hub."""

    def random(self, graph, random):
        return random.integers(graph.n, size=1)

    def decode(self, genotype, graph):
        return [(genotype[0], v) for v in range(graph.n) if v != genotype[0]]


def spoil(mother, father, graph, random):
    mother[-1] = 99
    return mother


def forget(genotype, graph, random):
    genotype[0] = genotype[1]


@pytest.mark.parametrize(
    "encoding", ["predecessors", "edge_set", "prufer", "dandelion", "permutation", "levels", Stars()]
)
def test_a_bad_genotype_fails_the_run_and_names_the_operator(encoding):
    with pytest.raises(RuntimeError, match="the crossover spoil"):
        harness.solve(GRAPH, Nsga2(encoding=encoding, crossover=spoil), max_evaluations=100)


def test_so_does_a_mutation_that_returns_nothing():
    with pytest.raises(RuntimeError, match=r"the mutation forget returned a bad genotype: .* got None"):
        harness.solve(GRAPH, "nsga2", encoding="network_keys", mutation=forget, max_evaluations=100)


def test_only_the_operators_in_use_are_compiled():
    program = """
import sys, treefront
treefront.solve("euclidean-n9-s1", "nsga2", encoding="prufer", max_evaluations=50)
from algorithms.encodings import cayley_codes as codes, strings
kernels = codes._decode_prufer, strings.cross_uniformly, codes._decode_dandelion, strings._cross_at_two_points
print([len(each.signatures) for each in kernels], "algorithms.encodings.levels" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[1, 1, 0, 0] False\n"


def test_a_slow_operator_keeps_the_time_limit():
    calls = []

    def slow(mother, father, graph, random):
        calls.append(time.sleep(0.01))
        return mother

    run(load_instance(GRAPH), Nsga2(crossover=slow, population=2000), seconds=0.2)
    assert 0 < len(calls) <= 30


def test_the_measured_properties_of_cases_worked_by_hand():
    """Two stars share one edge, and a star has diameter 2. An edge exchange changes one edge."""
    stars = harness.measure_encoding(GRAPH, Stars(), samples=200)
    assert set(stars["diameter"]) == {2} and set(stars["edges_changed"]) == {0, 10} and set(stars["inherited"]) == {1}
    edge_sets = harness.measure_encoding(GRAPH, "edge_set", samples=200)
    assert set(edge_sets["edges_changed"]) == {1} and set(edge_sets["inherited"]) == {1}
    codes = harness.measure_encoding("random-n4-s1", "prufer", samples=4000)
    assert np.mean(codes["diameter"] == 2) == pytest.approx(4 / 16, abs=0.03) and codes["inherited"].min() < 1


def test_the_experiment_has_each_encoding_under_its_own_kind_of_budget(command):
    listed = command("sweep", "experiment=encodings", f"instance={GRAPH}", "dry_run=true").out
    budgets = re.findall(r"^(timed|counted)/\w+ +\S+ +(\d+ \w+)", listed, re.M)
    assert sorted(budgets) == [("counted", "20000 evaluations")] * 7 + [("timed", "1 s")] * 7
