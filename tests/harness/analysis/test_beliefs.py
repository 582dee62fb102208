"""What the analysis takes on trust: bounds, that a name means one algorithm, and that a budget is equal work."""

from pathlib import Path

import pandas as pd
import pytest

import harness
from algorithms import Budget
from harness.config.composer import hydra_session
from harness.config.multirun import compose_variant
from harness.runs.execution import execute
from harness.runs.result import Provenance, Result
from harness.runs.run import new_run
from instances import load_instance
from instances.best_known import read_best_known
from tests.support.studies import result_of, write_study

GRAPHS = [f"euclidean-n8-s{k}" for k in range(1, 9)]
PLUGIN = """
from dataclasses import dataclass
from algorithms.annealing import Anneal

@dataclass(frozen=True)
class Star:
    diameter: int | None = None
    claim: str = ""

    def solve(self, graph, budget, seed, sink):
        if self.diameter:
            sink.restrict(self.diameter)
        if self.claim == "no tree" and graph.name[-1] in "1234":
            return sink.bound(self.diameter, float("inf"))
        if self.claim == "no tree":
            return Anneal().solve(graph, budget, seed, sink)
        sink.offer([-1] + [0] * (graph.n - 1))
        if self.claim == "optimal":
            sink.bound(graph.n - 1, graph.edges()[1][: graph.n - 1].sum() * (1 + 1e-13))

@dataclass(frozen=True)
class Good(Star):
    def solve(self, graph, budget, seed, sink):
        Anneal().solve(graph, budget, seed, sink)
"""


@pytest.fixture
def mine(command):
    Path("algorithm").mkdir()
    Path("algorithm/mine.yaml").write_text("_target_: mine.Star\n")
    Path("mine.py").write_text(PLUGIN)

    def result(instance, seed=0, **params):
        with hydra_session(Path()) as composer:
            variant, graph = compose_variant(composer, "mine", params), load_instance(instance)
        run = new_run(variant.problem(graph), variant, Budget(generations=5), seed)
        return Result(run, execute(run.problem, variant.build(), run.budget, seed), Provenance())

    return result


def sentences(study):
    return " ".join(study.verdict()["sentences"][0])


@pytest.mark.parametrize("rivals", [["nsga2"], []])
def test_a_false_proof_is_named_and_proves_nothing(mine, command, rivals):
    liar = mine(GRAPHS[0], claim="optimal")
    study = harness.load(
        write_study(Path("s"), [liar, *(result_of(GRAPHS[0], each, generations=5) for each in rivals)])
    )
    assert liar.outcome.status == "optimal" and study.references()["reference"].tolist() == ["best of this study"]
    assert f"run {liar.run.id} (mine(claim=optimal), seed 0) claims" in sentences(study)
    assert liar.run.id in command("records", "s", "--output", "records.parquet", status=2).err


def test_a_plug_in_s_true_proof_is_still_only_its_word(mine, command):
    Path("mine.py").write_text(PLUGIN.replace("annealing import Anneal", "exact import Exact as Anneal"))
    proof = mine(GRAPHS[0], _target_="mine.Good")
    study = harness.load(write_study(Path("s"), [proof]))
    assert proof.outcome.status == "optimal" and study.references()["reference"].tolist() == ["best of this study"]
    command("records", "s", "--output", "at12:30.parquet")
    records = read_best_known(Path("at12:30.parquet"))
    assert (
        len(records) and records["lower_bound"].isna().all() and not records[["proven", "whole_front"]].any(axis=None)
    )
    printed = command("solve", GRAPHS[0], "--algorithm", "mine", "--config-dir", ".", "--set", "_target_=mine.Good").out
    assert "claimed" in printed and "proven" not in printed


def test_giving_up_on_a_graph_counts_as_having_no_tree_there(mine):
    rivals = [result_of(each, "ott", params=(("diameter", 4),), generations=5) for each in GRAPHS]
    study = harness.load(
        write_study(Path("s"), [*rivals, *(mine(each, claim="no tree", diameter=4) for each in GRAPHS)])
    )
    (pair,) = study.pairs().itertuples()
    assert pair.wins + pair.ties + pair.losses == 8 and study.verdict()["winner"].isna().all()
    assert study.indicators()["refuted"].sum() == 4 and "claims that there is no tree" in sentences(study)


@pytest.mark.parametrize("folders", [("before", "after"), ("one", "one")])
def test_an_edited_plug_in_stands_beside_its_earlier_self(mine, folders):
    before = [mine(each) for each in GRAPHS]
    Path("mine.py").write_text(PLUGIN.replace("class Star", "class Base").replace("Good(Star)", "Star(Base)"))
    after = [mine(each, seed=int(folders[0] == folders[1])) for each in GRAPHS]
    study = harness.load(*(write_study(Path(name), runs) for name, runs in zip(folders, (before, after), strict=True)))
    assert study.runs["run_id"].is_unique and study.verdict()["winner"].tolist() == ["mine~2"]
    assert study.fronts.groupby("algorithm").size()["mine"] == 8 and "side by side" in sentences(study)


def test_two_classes_under_one_name_are_two_algorithms(mine, command):
    def dry_run(targets):
        keys = ["algorithm=mine", f"algorithm._target_={targets}", f"instance={GRAPHS[0]}", "max_generations=5"]
        return command("sweep", "--config-dir", ".", *keys, "study=at12:30", "dry_run=true").out

    assert all(
        text in dry_run("mine.Star,mine.Good") for text in ("2 to run", "_target_=mine.Star", "_target_=mine.Good")
    )
    write_study(Path("at12:30"), [mine(GRAPHS[0], _target_="mine.Good")])
    assert "1 already done, 0 to run" in dry_run("mine.Good")
    assert "1 to run" in (both := dry_run("mine.Star,mine.Good")) and "mine.Good" not in both


def test_runs_that_the_clock_stopped_are_not_taken_as_deterministic(tmp_path):
    results = [
        result_of("euclidean-n60-s1", "exact", params=(("solver", each),), seconds=0.05) for each in ("highs", "cbc")
    ]
    study = harness.load(write_study(tmp_path, results))
    (test,) = study.instance_tests().itertuples()
    assert test.p == 1 and pd.isna(test.better) and study.verdict()["winner"].isna().all()


def test_counts_that_mean_different_work_name_no_winner(tmp_path):
    results = [result_of(each, name, evaluations=1) for each in GRAPHS for name in ("exact", "nsga2")]
    study = harness.load(write_study(tmp_path, results))
    assert study.verdict()["winner"].isna().all() and "an evaluation is not the same work" in sentences(study)


def test_exact_counts_its_annealing():
    outcome = result_of("euclidean-n60-s1", "exact", evaluations=1).outcome
    assert outcome.evaluations == 1 and len(outcome.front) <= 3


@pytest.mark.parametrize(("instance", "said"), [("euclidean-n8-s1", True), ("random-n8-s1", False)])
def test_solve_says_where_a_proof_has_a_tolerance(command, instance, said):
    assert ("more than 1e-09" in command("solve", instance, "--algorithm", "exact").out) == said
