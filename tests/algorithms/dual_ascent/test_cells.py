"""The ascent on cells of sites. No bound may exceed the optimum, however coarse the cells and short the reaches."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
import pytest

from algorithms import Budget
from algorithms.cores import using_cores
from algorithms.dual_ascent import ascent, refinements
from algorithms.dual_ascent.cells import layers
from algorithms.dual_ascent.grades import CELL_GRADES, Refinement
from algorithms.exact import Exact
from harness.runs.execution import execute
from instances.problem import Problem
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.algorithms.dual_ascent.test_bounds import assert_below, bounds_at_every_step
from tests.support.effort import THOROUGH
from tests.support.rules import true_front
from tests.support.sites import implicit, random_sites


def coarse_settings(seed):
    """Cells from single sites to several links wide, and from no room for arcs to enough."""
    rng, stack = np.random.default_rng(seed), ExitStack()
    size, groups = (rng.choice([0.0, 0.3, 1.0, 4.0]), rng.choice([0, 20, 200, 10**5])), int(rng.choice([1, 4, 64]))
    stack.enter_context(patch.object(Refinement, "cell_size", lambda self, graph: size))
    stack.enter_context(patch.object(Refinement, "groups", lambda self, graph: groups))
    stack.enter_context(patch.object(refinements, "_FIRST_REACH", rng.choice([0.05, 0.5, 2.0])))
    stack.enter_context(patch.object(layers, "_SITES_PER_SAMPLE", 2))
    stack.enter_context(patch.multiple(ascent, _WORK_PER_STEP=300, _LEAST_BLOCK=2, _CUTS_PER_BLOCK=1))
    return stack


@pytest.mark.parametrize("metric", ["euclidean", "great_circle"])
def test_no_step_exceeds_the_optimum_from_enumeration(metric):
    raised = 0
    for seed in range(1, 600 if THOROUGH else 60):
        points, complete, rules = random_sites(seed, 6 + seed % 2, metric)
        if front := true_front(complete, rules):
            with coarse_settings(seed):
                bounds = list(bounds_at_every_step(implicit(points, metric, **rules), seed % len(CELL_GRADES)))
            assert_below(bounds, front)
            raised += any(lower > front[-1][1] for _, lower in bounds)
    assert raised > 10


@pytest.mark.parametrize("seed", range(120 if THOROUGH else 12))
def test_no_step_exceeds_the_optimum_from_exact(seed):
    metric = ["euclidean", "great_circle"][seed % 4 == 0]
    points, complete, rules = random_sites(seed, 24, metric)
    rules |= {"unreachable": "drop"}
    proven = execute(Problem(with_rules(complete, RuleOptions(**rules))), Exact(), Budget(), 0)
    assert proven.status == "optimal"
    front, graph = [point[:2] for point in proven.front], implicit(points, metric, **rules)
    with coarse_settings(seed), using_cores(2):
        assert_below(bounds_at_every_step(graph, 0), front)
    assert_below(bounds_at_every_step(graph, len(CELL_GRADES) - 1), front)


@pytest.mark.parametrize("rules", [{}, {"root": [0, 1, 2]}])
def test_the_bound_is_near_the_optimum_and_the_same_on_any_number_of_cores(rules):
    points, limit, bounds = np.random.default_rng(7).random((80, 2)), 3 if rules else 6, []
    graph = implicit(points, **rules)
    optimum = execute(Problem(graph.listed).with_limit(limit), Exact(), Budget(), 0).front[0].cost
    for cores in (1, 3):
        with using_cores(cores), patch.multiple(ascent, _LEAST_BLOCK=10, _CUTS_PER_BLOCK=2):
            bounds.append(list(bounds_at_every_step(graph, 3, [limit]))[-1][1])
    assert 0.93 * optimum < bounds[0] == bounds[1] <= optimum
