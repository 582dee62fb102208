"""The search on an implicit graph."""

from unittest.mock import patch

import numpy as np
import pytest

import treefront
from algorithms import Budget
from algorithms.annealing import Anneal
from algorithms.annealing.sites import windows
from algorithms.cores import cores, using_cores
from algorithms.exact import Exact
from harness.runs.execution import execute
from instances.problem import Problem
from tests.support.inline_pool import inline_pool
from tests.support.sites import implicit, on_globe

POINTS = np.random.default_rng(11).random((70, 2))
RULES = {
    "none": {},
    "roots": {"root": [0, 1, 2]},
    "links": {"root": [0, 1], "keep": [(5, 6), (6, 7), (1, 9)], "existing": [(3, 4), (0, 8)], "max_link": 0.45},
    "kept without roots": {"keep": [(5, 6), (10, 11)], "forbid": [(v, v + 1) for v in range(20, 69)]},
}


def anneal(problem, moves, seed=0):
    return execute(problem, Anneal(), Budget(evaluations=moves), seed, raising=(BaseException,))


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("extra", [0, 1])
def test_it_comes_near_the_optimum(name, extra):
    graph = implicit(POINTS, **RULES[name])
    limit = (3 if "root" in RULES[name] else 6) + extra
    optimum = execute(Problem(graph.listed).with_limit(limit), Exact(), Budget(), 0).front[0].cost
    assert optimum * (1 - 1e-9) <= anneal(Problem(graph).with_limit(limit), 1_000_000).front[0].cost < 1.05 * optimum


@pytest.mark.parametrize("rules", [{}, {"root": list(range(9))}])
def test_the_trees_do_not_depend_on_the_cores(rules):
    problem, fronts = Problem(implicit(on_globe(np.random.default_rng(1), 600), "great_circle", **rules)), []
    for count in (1, 3):
        with using_cores(count), patch.multiple(windows, _SMALL_WINDOW=50):
            outcome = anneal(problem, 777_777)
        assert outcome.evaluations == 777_777
        fronts.append([(point.hops, point.parent.tolist()) for point in outcome.front])
    assert fronts[0] == fronts[1] and len(fronts[0]) > 3


@pytest.mark.parametrize("points", [0 * POINTS, np.repeat(np.eye(2), 20, axis=0), POINTS * 1e-200, POINTS * 1e99])
def test_coinciding_and_extreme_positions_get_trees_and_bounds(points):
    front = treefront.solve(implicit(points), max_evaluations=300_000).front
    assert front["hops"].iloc[0] == 2 and (front["lower_bound"] <= front["cost"]).all()


def test_solve_uses_all_cores_and_a_sweep_one(tmp_path):
    used, graph = [], "euclidean-n2001-s1"
    with (
        patch("harness.workflows.solve.one_run.usable_cpus", lambda: 3),
        patch.object(Anneal, "solve", lambda *_: used.append(cores())),
        inline_pool(),
    ):
        treefront.solve(graph, "anneal")
        treefront.solve(graph, "anneal", workers=2)
        treefront.solve("euclidean-n2000-s1", "anneal")
        treefront.sweep(instance=graph, algorithm="anneal", seed=0, study=tmp_path / "study")
    assert used == [3, 2, 1, 1]


@pytest.mark.parametrize("limits", [{"max_degree": 3}, {"capacity": 6}, {"max_path": 0.75}])
def test_it_comes_near_the_optimum_under_side_limits(limits):
    graph = implicit(POINTS[:20], root=[0, 1], existing=[(3, 4)], forbid=[(5, 6)], **limits)
    optimum = execute(Problem(graph.listed, hop_limit=4), Exact(), Budget(), 0).front[0].cost
    assert optimum * (1 - 1e-9) <= anneal(Problem(graph, hop_limit=4), 500_000).front[0].cost < 1.02 * optimum
