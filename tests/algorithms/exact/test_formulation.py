"""The base class of formulations, against enumeration and SciPy."""

import time
from collections import defaultdict

import mip
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from algorithms import Budget
from algorithms.exact import Exact, Formulation, Mtz
from algorithms.mip_models.tree_model import FormulationError
from harness.runs.run import new_run
from harness.workflows.solve.one_run import variant_of
from instances import InputError, load_instance
from instances.problem import Problem
from tests.support.oracle import assert_same_front, graphs, optimum_within, true_front
from tests.support.proving import hasty
from tests.support.running import run
from tests.support.side_limits import random_case

GRAPH = load_instance("euclidean-n7-s1")


class Rooted(Formulation):
    """A variable for each arc and depth, below a given root."""

    obeys_rules = True

    def formulate(self, model, graph, edges, limit):
        entering, arcs = defaultdict(list), []
        for u, v in edges:
            for tail, head in ((u, v), (v, u)):
                for depth in [1] if tail == graph.root else range(2, limit + 1):
                    if head != graph.root:
                        arcs.append((tail, head, depth, model.add_var(var_type=mip.BINARY)))
                        entering[head, depth].append(arcs[-1][3])
        for tail, _, depth, arc in arcs:
            if depth > 1:
                model += arc <= mip.xsum(entering[tail, depth - 1])
        for v in set(range(graph.n)) - {graph.root}:
            model += model.add_var(ub=0) + mip.xsum(arc for _, head, _, arc in arcs if head == v) == 1
        return [(tail, head, arc) for tail, head, _, arc in arcs]


@settings(max_examples=12)
@given(graph=graphs(largest=6))
def test_without_shortcuts_a_model_alone_proves_the_true_front(graph):
    expected, outcome = true_front(graph), run(graph, Mtz(shortcuts=False))
    assert_same_front(outcome.front, expected)
    assert outcome.status == "optimal"
    for limit in (1, 2, 3):
        one, optimum = run(graph, Mtz(shortcuts=False), limit=limit), optimum_within(expected, limit)
        assert one.status == ("optimal" if optimum < np.inf else "infeasible")
        assert [point.cost for point in one.front] == pytest.approx([optimum][: optimum < np.inf], rel=1e-9)


@pytest.mark.parametrize("shortcuts", [True, False])
def test_a_rooted_model_gets_roots_and_kept_links(shortcuts):
    cases = [random_case(seed, ["max_degree"]) for seed in range(60)]
    cases = [case._replace(options={k: v for k, v in case.options.items() if k != "max_degree"}) for case in cases]
    cases = [case for case in cases if "root" in case.options and case.true_front()]
    assert sum("keep" in case.options for case in cases) > 2
    for case in cases:
        outcome = run(case.graph, Rooted(shortcuts=shortcuts))
        case.assert_front(outcome.front, case.true_front())
        assert outcome.status == "optimal"


def test_shortcuts_settle_a_loose_limit_without_a_model():
    assert run(GRAPH, Mtz(), limit=6).evaluations == 0
    unaided = run(GRAPH, Mtz(shortcuts=False), limit=6)
    assert unaided.evaluations == 1 and unaided.status == "optimal"
    assert unaided.root_bounds[6] < unaided.front[0].cost


def test_the_root_bound_is_the_lp_relaxation():
    class Stars(Formulation):
        def formulate(self, model, graph, edges, limit):
            centre = [model.add_var(var_type=mip.BINARY) for _ in range(graph.n)]
            used = [model.add_var(var_type=mip.BINARY) for _ in edges]
            model += mip.xsum(centre) == 1
            model += mip.xsum(used) == graph.n - 1
            for (u, v), edge in zip(edges, used, strict=True):
                model += edge <= 2 * (centre[u] + centre[v])
                yield u, v, edge

    (ends, costs), n, m = GRAPH.edges(), GRAPH.n, GRAPH.m
    rows = np.hstack([np.eye(m), -2 * (np.eye(n)[ends[:, 0]] + np.eye(n)[ends[:, 1]])])
    sums = [[1] * m + [0] * n, [0] * m + [1] * n]
    relaxed = linprog([*costs, *[0] * n], rows, np.zeros(m), sums, [n - 1, 1], (0, 1))
    outcome = run(GRAPH, Stars(shortcuts=False), limit=2)
    assert outcome.root_bounds[2] == pytest.approx(relaxed.fun, rel=1e-7)
    assert relaxed.fun < 0.99 * outcome.lower_bounds[2] and outcome.nodes is not None


@pytest.mark.parametrize(
    ("change", "message"),
    [(2, "above the limit 3"), (-1, "rules out a tree"), (None, "no spanning tree")],
)
def test_a_wrong_model_proves_nothing(change, message):
    class Wrong(Mtz):
        def formulate(self, model, graph, edges, limit):
            choices = super().formulate(model, graph, edges, limit + (change or 0))
            if change == -1:
                model += mip.xsum(used for u, v, used in choices if u == 0) == graph.n - 1
            return choices if change else choices[::2]

    with pytest.raises(FormulationError, match=message):
        run(GRAPH, Wrong(), limit=3)


def test_building_stops_at_the_time_limit():
    class Endless(Formulation):
        def formulate(self, model, graph, edges, limit):
            while True:
                model.add_var()
                time.sleep(0.001)

    outcome = run(GRAPH, Endless(shortcuts=False), limit=3, seconds=0.2)
    assert (outcome.status, outcome.front, outcome.nodes) == ("ok", [], 0)


def test_runs_from_before_the_switch_keep_their_ids():
    def run_id(**params):
        return new_run(Problem(GRAPH), variant_of("mtz", params, None), Budget(seconds=1), 0).id

    assert run_id() == run_id(shortcuts=True) != run_id(shortcuts=False)
    assert variant_of("mtz", {}, None).identity == '["mtz", {"solver": "highs"}]'
    with pytest.raises(InputError, match="shortcuts"):
        Mtz(shortcuts="no")


def test_exact_has_a_root_bound_below_the_optimum_only_where_it_branches():
    with hasty():
        outcomes = [run(load_instance(f"euclidean-n20-s{seed}"), Exact(heuristic=False), limit=6) for seed in range(5)]
    assert all(outcome.status == "optimal" for outcome in outcomes) and max(each.nodes for each in outcomes) > 2
    for outcome in outcomes:
        assert 0.5 * outcome.lower_bounds[6] < outcome.root_bounds[6] <= outcome.lower_bounds[6]
        assert (outcome.root_bounds[6] < outcome.lower_bounds[6]) == (outcome.nodes > 1)
