"""No algorithm gains by overrunning its budget, and no run uses stale code."""

import hashlib
import json
import sys
import tempfile
from dataclasses import replace

import pytest

import harness
from algorithms import Budget
from algorithms.rivals import LevelEa, Memetic
from harness.runs.execution import execute, recover
from harness.runs.journal import Journal
from harness.runs.status import Status
from harness.runs.variant import revision_in
from harness.workflows.solve.one_run import Solver, variant_of
from instances import load_instance
from instances.problem import Problem
from tests.support.folders import PLUGINS
from tests.support.plugins.batch import Batch
from tests.support.running import run
from tests.support.studies import result_of, write_study

GRAPH = load_instance("euclidean-n12-s1")


def trees(outcome):
    return [point.parent.tolist() for point in outcome.front], outcome.trace["cost"].tolist()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("population", "counting", "trees_that_count"),
    [(200, "before", 20), (200, "after", 20), (8, "after all", 16), (10, "after all", 20)],
)
def test_trees_past_max_evaluations_do_not_count(population, counting, trees_that_count, seed):
    batch, budget = Batch(population, counting), Budget(evaluations=20)
    with tempfile.TemporaryFile() as file:
        outcome = execute(Problem(GRAPH), batch, budget, seed, journal=Journal(file.fileno()))
        recovered = recover(Problem(GRAPH), budget, Journal(file.fileno()), Status.TIMEOUT, "killed", 1.0)
    assert trees(outcome) == trees(recovered) == trees(run(GRAPH, Batch(), seed, evaluations=trees_that_count))
    assert bool(outcome.details) == (20 % population != 0)


def test_trees_past_max_generations_do_not_count():
    class Late:
        def solve(self, graph, budget, seed, sink):
            Batch(50).solve(graph, Budget(generations=9), seed, sink)

    overrun = run(GRAPH, Late(), generations=2)
    assert overrun.generations == 9 and trees(overrun) == trees(run(GRAPH, Batch(50), generations=2))


def test_a_report_says_which_runs_overran_and_whether_their_later_trees_count(tmp_path):
    new, old = (
        Solver(variant_of("batch", {"population": size}, PLUGINS)).run(Problem(GRAPH), Budget(evaluations=20))
        for size in (50, 60)
    )
    write_study(tmp_path, [new, old._replace(outcome=replace(old.outcome, details={}))])
    sentences = " ".join(harness.load(tmp_path).verdict()["sentences"].item())
    assert "Runs of batch(population=50) went past their counted limit. The trees found after it do not" in sentences
    assert "No winner can be named, since runs of batch(population=60) went past" in sentences


def test_check_notices_an_overrun_and_skips_what_it_never_reached(command):
    printed = command("check", "batch", "--config-dir", PLUGINS, "--set", "population=10", status=1).out
    assert "FAILED  keeps max_evaluations: counted 30 of 23" in printed and "ok      keeps max_generations" in printed
    printed = command("check", "raises", "--config-dir", PLUGINS, status=1).out
    assert "ok " not in printed and printed.count("skipped") == 4


@pytest.mark.parametrize("algorithm", [LevelEa(tournament=10**9, population=2), Memetic(moves_per_vertex=10**9)])
def test_a_huge_parameter_does_not_hide_the_clock(algorithm):
    """Unless its loop is cut short, each of these takes many minutes."""
    assert run(load_instance("euclidean-n30-s1"), algorithm, seconds=0.03).wall_seconds < 5


@pytest.mark.parametrize("imported_by_the_user", [False, True])
def test_solve_uses_the_edited_version_of_a_module_that_a_plug_in_imports(tmp_path, monkeypatch, imported_by_the_user):
    (tmp_path / "algorithm").mkdir()
    (tmp_path / "algorithm/mine.yaml").write_text("_target_: mine.Mine\n")
    (tmp_path / "middle.py").write_text("from hub_choice import HUB\n")
    (tmp_path / "mine.py").write_text(
        "from dataclasses import dataclass\nimport middle\n@dataclass\nclass Mine:\n"
        "    def solve(self, graph, budget, seed, sink):\n        import hub_choice\n"
        "        assert middle.HUB == hub_choice.HUB\n"
        "        sink.offer([-1 if v == middle.HUB else middle.HUB for v in range(graph.n)])\n"
    )
    for hub in (1, 2, 1):
        (tmp_path / "hub_choice.py").write_text(f"HUB = {hub}\n")
        if imported_by_the_user and "hub_choice" not in sys.modules:
            monkeypatch.syspath_prepend(tmp_path)
            __import__("middle")
        assert harness.solve(GRAPH, "mine", config_dir=tmp_path).front["parent"].item()[hub] == -1
    for name in ("hub_choice", "middle"):
        sys.modules.pop(name, None)


# The revision of each heuristic, and a hash of the trees that it finds under that revision.
RELEASED = {
    "anneal": (300_000, ".r7", "8fe13a7b5f91"),
    "lbsa": (20_000, "", "87497037395f"),
    "level_ea": (300, "", "43566a7218c5"),
    "memetic": (300, "", "057f68b5dc94"),
    "nsga2": (2000, "", "772db3bda8af"),
    "moea": (2000, "", "733d58e9eca2"),
    "brkga": (1000, "", "973cca16e760"),
    "rgh": (300, "", "f8c062e5e8b6"),
    "ott": (100, "", "6cfc24b29f2e"),
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_heuristic_finds_other_trees_only_under_a_new_revision(name):
    evaluations, *expected = RELEASED[name]
    digest = hashlib.sha256()
    for instance in ("euclidean-n30-s1", "cycle-n40-m120-s1"):
        result = result_of(instance, name, 1, evaluations=evaluations)
        digest.update(json.dumps(trees(result.outcome)[0]).encode())
        assert result.outcome.evaluations <= evaluations
    assert [revision_in(result.run.variant.code), digest.hexdigest()[:12]] == expected
