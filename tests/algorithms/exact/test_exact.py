from itertools import islice
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import Budget
from algorithms.branch_and_bound import all_centres
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.dual_ascent import ascent
from algorithms.exact import Exact, Mtz
from algorithms.opening import open_problem
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.problem import Problem
from tests.support.effort import THOROUGH
from tests.support.oracle import (
    all_labelled_trees,
    assert_same_front,
    assert_valid_front,
    graphs,
    hop_counts,
    optimum_within,
    true_front,
)
from tests.support.reference_fronts import FRONTS
from tests.support.running import returned, run
from tests.support.shared import needs_shared, reference_front, reference_rows

VARIANTS = [
    Exact(),
    Exact(heuristic=False),
    *(
        Exact(heuristic=False, first_stage=stage, solver=solver)
        for stage in ("lp", "mip")
        for solver in ("highs", "cbc")
    ),
]


@pytest.mark.parametrize("algorithm", VARIANTS, ids=repr)
@settings(max_examples=120)
@given(graph=graphs(5, 7))
def test_exact_proves_the_front_that_enumeration_finds(algorithm, graph):
    outcome = run(graph, algorithm)
    assert_valid_front(graph, outcome.front)
    assert_same_front(
        outcome.front,
        true_front(graph),
        2e-9 if "real" in graph.name or "1e-6" in graph.name or "near" in graph.name else 0,
    )
    assert outcome.status == "optimal" and all(point.proven for point in outcome.front)


@settings(max_examples=25 if THOROUGH else 10)
@given(graph=graphs(10, 14))
def test_ascent_lp_and_mip_agree_beyond_the_reach_of_enumeration(graph):
    by_mip = run(graph, Exact(first_stage="mip"))
    for algorithm in (Exact(heuristic=False), Exact(heuristic=False, first_stage="lp")):
        assert_same_front(run(graph, algorithm).front, [point[:2] for point in by_mip.front], 2e-9)


@settings(max_examples=6)
@given(graph=graphs(8, 8))
def test_exact_agrees_with_the_thesis_s_model(graph):
    assert_same_front(run(graph, Exact()).front, [point[:2] for point in run(graph, Mtz()).front], 2e-9)


def assert_claims_hold(outcome, optimal, tolerance):
    for diameter, lower in enumerate(outcome.lower_bounds):
        assert lower <= optimum_within(optimal, diameter) * (1 + tolerance)
    for point in outcome.front:
        assert point.lower_bound <= optimum_within(optimal, point.diameter) * (1 + tolerance)
        assert point.lower_bound <= point.cost and (not point.proven or point.lower_bound >= point.cost * (1 - 1e-9))


@pytest.mark.parametrize("stage", ["ascent", "lp"])
@given(graph=graphs(6, 7))
def test_the_bounds_of_an_interrupted_solve_never_exceed_the_optimum(stage, graph):
    for evaluations in (1, 3, 8, 20, 45):
        outcome = run(graph, Exact(heuristic=False, first_stage=stage), evaluations=evaluations)
        assert_claims_hold(outcome, true_front(graph), 1e-12)


@pytest.mark.parametrize("stored_arcs", [0, 10**6])
@settings(max_examples=60)
@given(graph=graphs(5, 7), stop=st.integers(1, 30))
def test_one_ascent_bounds_every_centre_from_below(stored_arcs, graph, stop):
    """Against the cheapest tree around each centre, by enumeration of the trees on the useful edges."""
    n, (edges, _) = graph.n, all_labelled_trees(graph.n)
    matrix = np.full(n * n, np.inf)
    matrix[graph.edges()[0] @ [n, 1]] = graph.edges()[1]
    costs, hops = matrix[edges].sum(axis=1), hop_counts(n)
    with patch.multiple(ascent, _MOST_STORED_ARCS=stored_arcs, _WORK_PER_STEP=40):
        for bound in range(max(4, true_front(graph)[0][0]), n - 1):
            recorder = Recorder(Problem(graph), Budget(), Clock())
            incumbents = open_problem(Problem(graph), recorder, lambda: False).incumbents
            if bound not in incumbents.limits or incumbents.proven(bound):
                continue
            problem = Subproblem(graph, incumbents, bound, lambda: np.inf)
            list(islice(all_centres.bound_all_centres(problem), stop))
            assert recorder.front.lower_at(bound) <= optimum_within(true_front(graph), bound) * (1 + 2e-9)
            centre_bounds = returned(all_centres.bound_all_centres(problem))
            useful = np.isin(edges, problem.graph.edges()[0] @ [n, 1]).all(axis=1)
            for (u, v), lower in zip(problem.centres()[0], centre_bounds.lower, strict=True):
                fits = (np.minimum(hops[:, u], hops[:, v]).max(axis=1) <= bound // 2) & (hops[:, u, v] <= 1)
                assert problem.scale.restore_bound(lower) <= costs[fits & useful].min(initial=np.inf) * (1 + 2e-9)


def test_a_few_steps_give_a_close_bound_for_an_odd_diameter():
    outcome = run(load_instance("euclidean-n100-s1"), Exact(), limit=11, evaluations=90)
    assert outcome.lower_bounds[11] > 0.985 * outcome.front[0].cost


@pytest.mark.parametrize(
    "budget", [{"seconds": 0.05}, {"seconds": 0.3}, {"generations": 1}, {"generations": 2}], ids=str
)
def test_a_stopped_solve_has_a_valid_bound_for_every_diameter(budget):
    outcome, optimal = run(load_instance("euclidean-n50-s1"), Exact(), **budget), FRONTS["euclidean-n50-s1"]
    assert len(outcome.lower_bounds) > optimal[-1][0]
    assert_claims_hold(outcome, optimal, 1e-6)


def test_a_hard_limit_does_not_keep_the_others_from_their_turn():
    outcome = run(load_instance("euclidean-n70-s1"), Exact(), generations=3)
    assert outcome.status == "ok"
    assert np.all(np.array(outcome.lower_bounds[4:20:2]) > outcome.front[-1].cost)


@needs_shared
def test_the_fronts_of_public_graphs_are_matched_and_proven():
    for name in {row["instance"] for row in reference_rows("optimal-fronts.csv")}:
        outcome = run(load_instance(name), Exact())
        assert_same_front(outcome.front, reference_front(name), 1e-6)
        assert outcome.status == "optimal"


def test_all_reference_fronts_are_matched_and_proven():
    for name in FRONTS:
        outcome = run(load_instance(name), Exact())
        assert_same_front(outcome.front, FRONTS[name], 1e-6)
        assert outcome.status == "optimal"
