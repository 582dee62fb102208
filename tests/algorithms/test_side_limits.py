"""The solvers under side limits, against enumeration and an independent MIP."""

import shlex

import pandas as pd
import pytest

import treefront
from algorithms.annealing import Anneal
from algorithms.bounds.anneal_with_bounds import AnnealWithBounds
from algorithms.exact import Exact
from instances import InputError
from tests.support.effort import THOROUGH
from tests.support.oracle import optimum_within
from tests.support.proving import brief, checked, hasty, new_proof, on_workers, work
from tests.support.running import run
from tests.support.shared import SHARED, needs_shared
from tests.support.side_limits import random_case

SEEDS = range(600 if THOROUGH else 40)


def graph_of(case, expected):
    """None if the rules are refused, which they may be only if they allow no tree."""
    try:
        return case.graph
    except InputError:
        assert not expected
        return None


def assert_true_bounds(outcome, expected):
    for hops, lower in enumerate(outcome.lower_bounds):
        assert lower <= optimum_within(expected, hops) * (1 + 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mix_of_limits_roots_and_rules_gives_the_enumerated_front(seed):
    case = random_case(seed)
    expected = case.true_front()
    graph = graph_of(case, expected)
    if not graph:
        return
    proven = run(graph, Exact(heuristic=seed % 2 == 0))
    assert proven.status == ("optimal" if expected else "infeasible")
    case.assert_front(proven.front, expected)
    found = run(graph, AnnealWithBounds(), evaluations=40_000 if "constraint" in case.options else 150_000)
    case.assert_front(found.front, expected)
    assert_true_bounds(found, expected)
    limit = seed % 8
    within = [point for point in expected if point[0] <= limit][-1:]
    for one in (
        run(graph, Exact(), limit=limit),
        on_workers(graph, limit),
        run(graph, Anneal(), 0, limit, evaluations=100_000),
    ):
        assert [point.cost for point in one.front] == pytest.approx([cost for _, cost in within], rel=1e-9)
        assert_true_bounds(one, expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_front_under_a_limit_on_degrees_is_certified(seed, tmp_path):
    case = random_case(seed, ["max_degree"])
    expected = case.true_front()
    graph, limit = graph_of(case, expected), None if seed % 3 else seed % 8
    if not graph:
        return
    with hasty():
        proof = work(new_proof(graph, tmp_path, limit, heuristic=seed % 4 == 0), seed=seed, change=brief)
        outcome = proof.conclude()
    if limit is not None:
        expected = [point for point in expected if point[0] <= limit][-1:]
    assert [point.cost for point in outcome.front] == pytest.approx([cost for _, cost in expected], rel=1e-9)
    assert outcome.status == ("optimal" if expected else "infeasible") and not proof._rejected
    assert outcome.details["certified"] and checked(graph, tmp_path, outcome, limit).complete


@needs_shared
@pytest.mark.parametrize("table, sites", [("fronts.csv", "sites.csv"), ("road_fronts.csv", "houses.geojson")])
def test_the_fronts_of_an_independent_mip_are_found_and_proven(table, sites, monkeypatch):
    monkeypatch.chdir(SHARED / "cases" / "limits")
    for options, rows in pd.read_csv(table).groupby("options"):
        words = shlex.split(options)
        keywords = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        proven = treefront.solve(sites, "exact", max_generations=10**6, **keywords)
        assert proven.status == "optimal"
        for front in (proven.front, treefront.solve(sites, "anneal", max_evaluations=500_000, **keywords).front):
            assert front["hops"].tolist() == rows["hops"].tolist()
            assert front["cost"].tolist() == pytest.approx(rows["cost"].tolist(), abs=1e-6)
