"""Proofs in tasks, and their certificates, against enumeration and the reference fronts."""

import math
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms.branch_and_bound import one_node
from algorithms.branch_and_bound.one_node import NodeSolver
from algorithms.coordination.node_task import NodeTask
from algorithms.layered.ascent import raised_cuts
from harness.checker.network import Network
from harness.study.proofs import certificate_paths
from harness.workflows.prove import checkpoint
from instances import load_instance
from instances.building import from_edges
from instances.problem import Problem
from tests.support.oracle import assert_same_front, graphs, optimum_within, true_front
from tests.support.proving import brief, check_file, checked, hasty, new_proof, on_workers, work
from tests.support.reference_fronts import FRONTS


@settings(max_examples=120)
@given(graphs(4, 7), st.booleans(), st.integers(0, 99))
def test_a_certified_front_is_that_of_enumeration(graph, heuristic, seed):
    with tempfile.TemporaryDirectory() as folder:
        outcome = work(new_proof(graph, Path(folder), heuristic=heuristic), seed=seed).conclude()
        finding = checked(graph, Path(folder), outcome)
        assert not (Path(folder) / checkpoint.FILE).exists()
    assert_same_front(outcome.front, true_front(graph))
    assert outcome.status == "optimal" and outcome.details["certified"] and finding.complete
    assert finding.certified == outcome.details["certified_diameters"] == [point.diameter for point in outcome.front]
    assert finding.tolerance == 0 or not Network(graph).whole


@settings(max_examples=120)
@given(graphs(6, 7), st.integers(0, 7), st.integers(0, 99))
def test_one_limit_is_certified_also_if_it_is_odd_loose_or_too_tight(graph, bound, seed):
    with tempfile.TemporaryDirectory() as folder:
        outcome = work(new_proof(graph, Path(folder), bound), seed=seed).conclude()
        assert checked(graph, Path(folder), outcome, bound).complete and outcome.details["certified"]
    cost = outcome.front[0].cost if outcome.front else math.inf
    assert cost == pytest.approx(optimum_within(true_front(graph), bound), rel=1e-9)
    assert outcome.status == ("optimal" if outcome.front else "infeasible")


@settings(max_examples=9)
@given(st.sampled_from(["euclidean-n22", "random-n25", "cycle-n30-m70"]), st.integers(1, 50), st.integers(1, 12))
def test_a_proof_that_is_stopped_again_and_again_certifies_what_it_has_and_goes_on(kind, seed, tasks):
    graph = load_instance(f"{kind}-s{seed}")
    expected = [point[:2] for point in on_workers(graph, heuristic=True).front]
    with tempfile.TemporaryDirectory() as name, hasty():
        folder = Path(name)
        for attempt in range(1, 100):
            proof = work(new_proof(graph, folder), tasks * attempt**2, seed, brief)
            if attempt % 2 and not proof.over:
                proof.checkpoint.close(keep=True)  # as a kill leaves it
                continue
            outcome = proof.conclude()
            finding = checked(graph, folder, outcome)
            assert set(outcome.details["certified_diameters"]) <= set(finding.certified)
            assert all(low <= optimum_within(expected, k) * (1 + 1e-9) for k, low in enumerate(outcome.lower_bounds))
            if outcome.details["certified"]:
                break
    assert finding.complete
    assert_same_front(outcome.front, expected)


def test_a_grid_with_many_equal_trees_is_certified(tmp_path):
    points = [(x, y) for x in range(5) for y in range(4)]
    pairs = list(combinations(range(20), 2))
    graph = from_edges(20, pairs, [math.dist(points[u], points[v]) for u, v in pairs])
    outcome = work(new_proof(graph, tmp_path, heuristic=True)).conclude()
    assert checked(graph, tmp_path, outcome).complete and outcome.front[-1].cost == 19


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_the_duals_of_an_lp_close_the_nodes_that_no_ascent_does(tmp_path, solver):
    graph, real, solved = load_instance("euclidean-n25-s3"), NodeSolver._solve_lp, []
    expected = on_workers(graph, 6).front[0].cost
    with (
        hasty(),
        patch.object(one_node, "is_fractional", lambda node: len(node.centres.ends) > 1),
        patch.object(one_node, "raised_cuts", lambda *given: raised_cuts(*given).chosen(slice(0))),
        patch.object(NodeSolver, "_solve_lp", lambda *given: solved.append(1) or real(*given)),
    ):
        proof = work(new_proof(graph, tmp_path, 6), change=lambda task: replace(task, solver=solver))
    outcome = proof.conclude()
    assert solved and outcome.front[0].cost == expected and checked(graph, tmp_path, outcome, 6).complete


def test_a_task_that_fails_leaves_its_node_open_for_the_next_command(tmp_path):
    graph = load_instance("euclidean-n20-s1")

    def spoil(task):
        return replace(task, seconds=None) if task.max_diameter == 6 else task

    outcome = work(new_proof(graph, tmp_path, heuristic=True), change=spoil).conclude()
    shown = [point.diameter for point in outcome.front if point.diameter != 6]
    assert outcome.status == "error" and "TypeError" in outcome.error and not outcome.details["certified"]
    assert outcome.details["certified_diameters"] == checked(graph, tmp_path, outcome).certified == shown
    assert checked(graph, tmp_path, work(new_proof(graph, tmp_path)).conclude()).complete


def test_a_tree_found_after_the_time_limit_is_not_lost_to_the_bound_that_rests_on_it(tmp_path):
    graph = load_instance("euclidean-n20-s1")
    expected = on_workers(graph, 6).front[0].cost
    real = NodeTask.run

    def too_late(task, workspace):
        with patch.object(workspace, "offer"):
            return real(task, workspace)

    with patch.object(NodeTask, "run", too_late):
        outcome = work(new_proof(graph, tmp_path, 6)).conclude()
    assert outcome.front[0].cost == expected and checked(graph, tmp_path, outcome, 6).complete


def test_an_open_limit_is_certified_as_far_as_it_has_come(tmp_path):
    graph = load_instance("euclidean-n60-s1")
    with hasty():
        outcome = work(new_proof(graph, tmp_path, 9), 5, change=brief).conclude()
    (path,) = certificate_paths(tmp_path)
    lower = check_file(Network(graph), path).lower(graph.n - 1, False)
    # The stored bound leaves a margin of 1e-9 for floating point, which the checker's whole numbers do not need.
    assert outcome.status == "ok" and 0.99 * outcome.lower_bounds[9] < lower <= outcome.lower_bounds[9] * (1 + 2e-9)


def test_a_checkpoint_of_another_version_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / checkpoint.FILE)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(sqlite3.DatabaseError, match="version 99"):
        checkpoint.Checkpoint(tmp_path, Problem(load_instance("random-n5-s1")), {})


@pytest.mark.parametrize("factor", [1e-310, 1e-300, 1e-9, 1e13, 1e90])
def test_the_unit_of_cost_does_not_matter(tmp_path, factor):
    ends, costs = load_instance("random-n12-s1").edges()
    graph = from_edges(12, ends, np.asarray(costs) * factor)
    expected = on_workers(load_instance("random-n12-s1")).front
    outcome = work(new_proof(graph, tmp_path)).conclude()
    assert_same_front(outcome.front, [(point.diameter, point.cost * factor) for point in expected])
    assert checked(graph, tmp_path, outcome).complete


@pytest.mark.parametrize("name", ["euclidean-n50-s1", "cycle-n40-m100-s1", "random-n25-s1"])
def test_reference_fronts_are_certified(tmp_path, name):
    graph = load_instance(name)
    outcome = work(new_proof(graph, tmp_path, heuristic=True)).conclude()
    assert_same_front(outcome.front, FRONTS[name], 1e-6)
    assert checked(graph, tmp_path, outcome).complete
