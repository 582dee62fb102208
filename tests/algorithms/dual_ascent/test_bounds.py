"""The lower bounds for large graphs, against enumeration and against certified fronts."""

from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import treefront
from algorithms import Budget
from algorithms.annealing import Anneal
from algorithms.bounds.anneal_with_bounds import AnnealWithBounds
from algorithms.coordination import coordinator
from algorithms.dual_ascent import ascent, reduced_costs
from algorithms.dual_ascent.grades import CLOSED_FORM, GRADES, WORK_PER_SECOND, Refinement, sorting_work
from algorithms.dual_ascent.refinements import Refiner
from algorithms.dual_ascent.schedule import BoundSchedule, Standing
from algorithms.exact import Exact
from algorithms.opening import open_problem
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.best_known import read_best_known
from instances.problem import Problem
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.support import rules
from tests.support.effort import THOROUGH
from tests.support.oracle import assert_same_front, graphs, optimum_within, true_front
from tests.support.reference_fronts import FRONTS
from tests.support.running import run
from tests.support.shared import needs_shared


def bounds_at_every_step(graph, grade, limits=None):
    """Each limit with its bound after each step of an ascent.

    The only incumbents are the two ends of the front, so a bound that is too high is not cut down to an optimal tree.
    """
    problem, recorder = Problem(graph), Recorder(Problem(graph), Budget(), Clock())
    incumbents = open_problem(problem, recorder, lambda: False).incumbents
    refiner = Refiner(problem, incumbents, lambda: False)
    for limit in limits or incumbents.limits:
        if not incumbents.proven(limit):
            yield from ((limit, recorder.front.lower_at(limit)) for _ in refiner.run(Refinement(limit, grade)))


def assert_below(bounds, front):
    for limit, lower in bounds:
        assert lower <= optimum_within(front, limit) * (1 + 1e-13)


@settings(max_examples=1000 if THOROUGH else 80)
@given(
    graph=graphs(5, 7),
    grade=st.sampled_from(range(len(GRADES))),
    groups=st.sampled_from([2, 4, 100]),
    stored=st.sampled_from([0, 30, 10**6]),
)
def test_no_step_of_an_ascent_exceeds_the_optimum(graph, grade, groups, stored):
    with (
        patch.multiple(ascent, _WORK_PER_STEP=1, _SEARCHES_PER_REVIEW=0, _MOST_STORED_ARCS=stored),
        patch.object(Refinement, "groups", lambda self, graph: min(groups, graph.n)),
    ):
        assert_below(bounds_at_every_step(graph, grade), true_front(graph))


@pytest.mark.parametrize("roots", range(3))
def test_no_step_exceeds_the_optimum_under_any_combination_of_rules(roots):
    raised = 0
    for place, own in enumerate(each for count in range(5) for each in combinations(rules.RULES, count)):
        for seed in range(50 * place, 50 * place + (30 if THOROUGH else 5)):
            graph, options = rules.random_case(seed, roots, own)
            if front := rules.true_front(graph, options):
                with patch.multiple(ascent, _WORK_PER_STEP=1):
                    bounds = list(bounds_at_every_step(with_rules(graph, RuleOptions(**options)), seed % len(GRADES)))
                assert_below(bounds, front)
                raised += any(lower > front[-1][1] for _, lower in bounds)
    assert raised > 10


@pytest.mark.parametrize("name", FRONTS)
def test_the_bounds_of_a_certified_front_are_valid_and_close(name):
    front = FRONTS[name]
    bounds = dict(bounds_at_every_step(load_instance(name), len(GRADES) - 1, range(front[0][0], front[-1][0])))
    assert_below(bounds.items(), front)
    assert all(lower > 0.9 * optimum_within(front, limit) for limit, lower in bounds.items())


@needs_shared
def test_no_bound_exceeds_a_shipped_tree():
    shipped = read_best_known().groupby("instance")
    for name, rows in list(shipped)[:: 1 if THOROUGH else 37]:
        graph, front = load_instance(name), list(zip(rows["diameter"], rows["cost"], strict=True))
        limits = [limit for limit, _ in front[:-1]][:: 1 if THOROUGH and graph.n <= 250 else 9][: 100_000 // graph.n]
        if graph.n <= 1000 and limits:
            assert_below(dict(bounds_at_every_step(graph, 1, limits)).items(), front)


def test_a_bound_stays_valid_when_few_arcs_are_stored():
    name = "euclidean-n50-s1"
    with patch.multiple(ascent, _MOST_STORED_ARCS=3000), patch.multiple(reduced_costs, _LEAST_STORED=5):
        bounds = dict(bounds_at_every_step(load_instance(name), 1, range(4, 16)))
    assert_below(bounds.items(), FRONTS[name])
    assert bounds[8] > FRONTS[name][-1][1]


@settings(max_examples=30)
@given(graph=graphs(5, 7))
def test_exact_proves_the_true_front_when_it_bounds_every_limit_first(graph):
    with patch.object(coordinator, "_SIZE_BOUNDED_FIRST", 0):
        outcome = run(graph, Exact(heuristic=False))
    assert outcome.status == "optimal"
    assert_same_front(outcome.front, true_front(graph), 2e-9)


def test_a_limit_that_is_too_large_to_branch_on_gets_a_close_bound():
    with patch.object(coordinator, "can_lay_out", lambda graph, limit: False):
        outcome = run(load_instance("euclidean-n50-s1"), Exact(), limit=8)
    optimum = optimum_within(FRONTS["euclidean-n50-s1"], 8)
    assert 0.97 * optimum < outcome.lower_bounds[8] <= optimum


def test_every_limit_gets_a_cheap_bound_before_any_gets_a_better_one():
    graph = load_instance("euclidean-n1000-s1")
    schedule, chosen = BoundSchedule(graph), []
    standings = {limit: Standing(20 + 200 / limit**1.3, 20) for limit in range(3, 31)}
    while len(chosen) < 25 and (choice := schedule.choose(standings, 5 * WORK_PER_SECOND)):
        schedule.begin(refinement := choice.refinement)
        chosen.append(refinement)
        lower = standings[refinement.max_diameter].cost * (1 if refinement.grade == CLOSED_FORM else 0.97)
        for limit in range(3, refinement.max_diameter + 1):
            standings[limit] = standings[limit]._replace(lower=max(lower, standings[limit].lower))
    assert chosen[0].max_diameter == 3
    assert max(standing.gap for standing in standings.values()) < 0.05


def test_diameter_three_gets_a_close_bound_with_less_work_than_sorting_the_arcs_takes():
    graph = load_instance("euclidean-n3000-s1").listed
    choice = BoundSchedule(graph).choose({3: Standing(900, 35), 4: Standing(150, 35)}, 0.99 * sorting_work(graph))
    assert choice.refinement == Refinement(3, 0)
    graph = load_instance("euclidean-n300-s1")
    costs = np.linalg.norm(graph.coordinates[:, None] - graph.coordinates, axis=2)
    optimum = min((np.minimum(row, costs).sum(axis=1) + row).min() for row in costs)
    with patch.object(Refinement, "groups", lambda self, graph: 150):
        assert 0.85 * optimum < dict(bounds_at_every_step(graph, 0, [3]))[3] <= optimum


def test_with_a_counted_budget_the_default_has_the_trees_of_anneal_and_bounds_too():
    graph = load_instance("euclidean-n50-s1")
    plain, bounded = (run(graph, kind(reheat=0.3), 5, evaluations=4_000_000) for kind in (Anneal, AnnealWithBounds))
    assert [point[:2] for point in plain.front] == [point[:2] for point in bounded.front]
    assert plain.evaluations == bounded.evaluations
    assert plain.lower_bounds[6] == plain.front[-1].cost
    assert 0.95 * (optimum := optimum_within(FRONTS[graph.name], 6)) < bounded.lower_bounds[6] <= optimum


@pytest.mark.parametrize("workers", [1, 2])
def test_solve_shows_a_gap_on_every_row_by_default(command, workers):
    out = command("solve", "euclidean-n100-s1", "--time-limit", 2, "--workers", workers, "--set", "reheat=0.3").out
    rows = [line.split() for line in out.splitlines() if line.split()[0].isdecimal()]
    gaps = [0.0 if row[-1] == "proven" else float(row[-1].removesuffix("%")) for row in rows]
    assert len(rows) > 20 and max(gaps) < 10
    assert "--algorithm exact" in out


def test_a_large_sparse_graph_with_a_root_gets_a_bound():
    grid, rng = nx.grid_2d_graph(40, 40), np.random.default_rng(1)
    nx.set_edge_attributes(grid, {edge: rng.random() for edge in grid.edges}, "weight")
    graph = with_rules(load_instance(nx.convert_node_labels_to_integers(grid)), RuleOptions(root=[820]))
    cheapest, lower = nx.minimum_spanning_tree(grid).size("weight"), dict(bounds_at_every_step(graph, 1, [44]))[44]
    found = run(graph, Anneal(), limit=44, evaluations=10_000_000).front[0].cost
    assert 0.5 < (lower - cheapest) / (found - cheapest) <= 1


@pytest.mark.usefixtures("without_ray")
def test_prove_bounds_a_limit_that_is_too_large_and_verify_calls_that_unchecked(command, tmp_path):
    with patch.object(coordinator, "can_lay_out", lambda graph, limit: False):
        study = treefront.prove(instance="euclidean-n50-s1", diameter=8, study=tmp_path / "study")
    optimum = optimum_within(FRONTS["euclidean-n50-s1"], 8)
    assert 0.97 * optimum < study.fronts["lower_bound"].item() <= optimum
    assert study.proofs()["result"].item() == "open"
    assert "Unchecked" in command("verify", tmp_path / "study", "--certificates").out
