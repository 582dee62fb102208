"""The stored tables answer a newcomer's questions with pandas alone. The optima come from enumeration."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import treefront
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.study.verification import verify_study
from instances import load_instance
from tests.support.inline_pool import inline_pool
from tests.support.oracle import optimum_within
from tests.support.rules import true_front

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "euclidean-n7-s3"
PROBLEMS = [
    {"graph": GRAPH, "name": "free", "diameter": [2, 3, 6]},
    {"graph": GRAPH, "name": "one root", "root": [0], "hops": [1, 2]},
    {"graph": GRAPH, "name": "two roots", "root": [0, 4], "hops": [2, 6]},
]
PLUGIN = """
from dataclasses import dataclass
@dataclass(frozen=True)
class Mine:
    def solve(self, graph, budget, seed, sink):
        sink.offer([(0, v) for v in range(1, graph.n)])
"""


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    path, algorithms = tmp_path_factory.mktemp("pandas") / "study", ["exact", "anneal_bounds", "nsga2"]
    with inline_pool():
        treefront.sweep(instance=PROBLEMS, algorithm=algorithms, seed=[0, 1], max_evaluations=300, study=path)
    assert verify_study(path).faults == []
    return {name: pd.read_parquet(path / f"{name}.parquet") for name in ("runs", "fronts", "traces")}


@pytest.fixture(scope="module")
def optima():
    costs = {}
    for entry in PROBLEMS:
        objective = "hops" if "root" in entry else "diameter"
        front = true_front(load_instance(GRAPH), {"root": entry["root"]} if "root" in entry else {})
        costs |= {f"{entry['name']}, {objective} ≤ {limit}": optimum_within(front, limit) for limit in entry[objective]}
    return pd.Series(costs)


@pytest.mark.parametrize("table", ["runs", "fronts", "traces"])
def test_the_best_cost_for_each_problem(tables, optima, table):
    assert tables[table].groupby("problem")["cost"].min().to_dict() == pytest.approx(optima.to_dict())


def test_the_mean_gap_for_each_algorithm(tables, optima):
    runs = tables["runs"]
    guaranteed = runs.groupby("algorithm")["gap"].mean()
    assert guaranteed["exact"] == 0 and np.isnan(guaranteed["nsga2"])
    bounded = runs.dropna(subset="gap")
    assert bounded["gap"].tolist() == pytest.approx(100 * (bounded["cost"] / bounded["lower_bound"] - 1), abs=1e-6)
    assert (bounded["lower_bound"] <= bounded["problem"].map(optima) + 1e-12).all()
    to_best = 100 * (runs["cost"] / runs.groupby("problem")["cost"].transform("min") - 1)
    to_optimum = 100 * (runs["cost"] / runs["problem"].map(optima) - 1)
    means = [gaps.groupby(runs["algorithm"]).mean().to_dict() for gaps in (to_best, to_optimum)]
    assert means[0] == pytest.approx(means[1], abs=1e-9) and means[0]["anneal_bounds"] <= guaranteed["anneal_bounds"]


def test_cost_over_time(tables):
    traces, runs = tables["traces"], tables["runs"].dropna(subset="cost")
    curves = traces.sort_values("seconds", kind="stable").groupby(["problem", "algorithm", "seed"])["cost"]
    assert (curves.diff().dropna() <= 1e-12).all() and curves.size().max() > 1
    assert curves.last().to_dict() == pytest.approx(runs.set_index(["problem", "algorithm", "seed"])["cost"].to_dict())


def test_each_limit_has_its_own_column_and_every_tree_keeps_it(tables):
    for rows in tables.values():
        assert rows["diameter_limit"].notna().equals(rows["instance"] == "free")
        assert rows["hop_limit"].notna().equals(rows["instance"] != "free")
    fronts, runs = tables["fronts"], tables["runs"].dropna(subset="lower_bound")
    assert (
        not (fronts["diameter"] > fronts["diameter_limit"]).any() and not (fronts["hops"] > fronts["hop_limit"]).any()
    )
    limits = runs["diameter_limit"].fillna(runs["hop_limit"]).astype(int)
    assert [bounds[limit] for bounds, limit in zip(runs["lower_bounds"], limits, strict=True)] == list(
        runs["lower_bound"]
    )


def test_proven_means_the_optimum_of_the_problem_in_both_tables(tables, optima):
    runs, fronts = (tables[name].set_index("run_id") for name in ("runs", "fronts"))
    assert fronts["proven"].equals(runs["proven"][fronts.index]) and runs["proven"].equals(runs["gap"] == 0)
    proven = fronts[fronts["proven"]]
    assert len(proven) >= len(optima) and proven["cost"].tolist() == pytest.approx(
        proven["problem"].map(optima).tolist()
    )


@dataclass(frozen=True)
class Careless:
    """It ignores its limit, and claims that its star is optimal."""

    diameter: int | None = None

    def solve(self, graph, budget, seed, sink):
        sink.note("limits", f"{self.diameter} {sink.problem.diameter_limit} {sink.problem.hop_limit}")
        sink.offer(minimum_spanning_tree(graph).parent)
        sink.bound(2, sink.offer([(0, v) for v in range(1, graph.n)]).cost)


def test_the_harness_enforces_the_limit_and_a_plug_in_proves_nothing():
    solution = treefront.solve(GRAPH, Careless(), diameter=2)
    assert solution.front[["diameter", "diameter_limit", "proven"]].to_numpy().tolist() == [[2, 2, False]]
    assert solution._result.outcome.details == {"limits": "2 2 None"}


def test_an_edited_plug_in_runs_beside_the_old_one_and_a_comment_is_no_edit(command):
    Path("algorithm").mkdir()
    Path("algorithm/mine.yaml").write_text("_target_: mine.Mine")
    commented = f'"""About it."""\n{PLUGIN}  # a star\n'
    edited = PLUGIN.replace("[(0, v) for v in range(1, graph.n)]", "range(-1, graph.n - 1)")
    for source, done in ((PLUGIN, 0), (commented, 1), (edited, 0), (PLUGIN, 1)):
        Path("mine.py").write_text(source)
        with inline_pool():
            printed = command("sweep", "--config-dir", ".", "algorithm=mine", f"instance={GRAPH}", "study=study")
        assert f"{done} already done" in printed.out
    fronts = pd.read_parquet("study/fronts.parquet")
    assert fronts[["algorithm", "diameter"]].to_numpy().tolist() == [["mine", 2], ["mine~2", 6]]
    assert fronts["run_id"].is_unique
