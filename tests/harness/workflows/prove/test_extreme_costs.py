"""Proofs on costs that are very large, very small or nearly equal."""

import tempfile
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from algorithms.exact import Exact, Mtz
from instances import load_instance
from instances.building import from_edges
from tests.support.inline_pool import inline_pool
from tests.support.oracle import all_labelled_trees, optimum_within
from tests.support.proving import checked, new_proof, on_workers, work
from tests.support.running import run

CASES = Path(__file__).with_name("cases")


def exact_front(n, costs):
    """By enumeration in exact arithmetic, for a complete graph."""
    matrix = dict(zip((u * n + v for u, v in combinations(range(n), 2)), map(Fraction, costs), strict=True))
    front = []
    for diameter, cost in sorted(
        (d, sum(map(matrix.get, edges))) for edges, d in zip(*all_labelled_trees(n), strict=True)
    ):
        if not front or cost < front[-1][1]:
            front.append((diameter, cost))
    return front


def points(outcome):
    return [(point.diameter, point.cost) for point in outcome.front]


@settings(max_examples=24)
@given(st.integers(0, 10**6), st.sampled_from([10**9, 10**12, 10**15]))
def test_large_whole_costs_are_exact(seed, offset):
    costs = (offset + np.random.default_rng(seed).integers(0, 12, 15)).tolist()
    graph, truth = from_edges(6, list(combinations(range(6), 2)), costs), exact_front(6, costs)
    with tempfile.TemporaryDirectory() as folder:
        proved = work(new_proof(graph, Path(folder)), seed=seed).conclude()
        assert proved.details["certified"] and checked(graph, Path(folder), proved).tolerance == 0
    for outcome in (proved, run(graph, Exact(heuristic=False)), run(graph, Mtz())):
        assert outcome.status == "optimal" and points(outcome) == truth


@pytest.mark.parametrize("seed", range(4))
def test_adding_a_constant_to_every_cost_changes_no_front(tmp_path, seed):
    ends = list(combinations(range(22), 2))
    costs = np.random.default_rng(seed).integers(1, 20, len(ends))
    expected = [(at, cost + 21e9) for at, cost in points(run(from_edges(22, ends, costs), Exact()))]
    outcome = work(new_proof(from_edges(22, ends, costs + 1e9), tmp_path), seed=seed).conclude()
    assert points(outcome) == expected and outcome.details["certified"]


@settings(max_examples=24)
@given(st.integers(0, 10**6))
def test_no_lower_bound_is_above_the_optimum_where_costs_tie_within_the_tolerance(seed):
    chance = np.random.default_rng(seed)
    costs = (chance.integers(1, 4, 15) + 0.5 + chance.random(15) * 1e-9).tolist()
    graph, truth = from_edges(6, list(combinations(range(6), 2)), costs), exact_front(6, costs)
    for outcome in (on_workers(graph), run(graph, Exact(heuristic=False)), run(graph, Mtz())):
        bounds = [*enumerate(outcome.lower_bounds), *((point.diameter, point.lower_bound) for point in outcome.front)]
        assert outcome.status == "optimal"
        assert all(lower <= optimum_within(truth, at) * (1 + 1e-15) for at, lower in bounds)


def test_the_cheapest_tree_is_on_the_front_beside_one_that_costs_a_part_in_a_trillion_more(command):
    printed = command("solve", CASES / "big.csv", "--algorithm", "exact").out
    assert "3000000000000" in printed and "3000000000002" in printed and "whole front, proven" in printed
    assert "cheaper by more than" not in printed


def test_a_study_of_extreme_costs_is_certified_and_tells_near_trees_from_optimal_ones(command):
    with inline_pool():
        harness.prove(instance=[CASES / "subnormal.csv", CASES / "big.csv"], study="study")
        harness.prove(instance=CASES / "offset.csv", diameter=5, study="study")
        study = harness.sweep(instance=CASES / "offset.csv", algorithm="ott", params={"diameter": 5}, study="study")
    proofs = study.proofs().set_index("instance")
    assert set(proofs["result"]) == {"certified"} and proofs["cost"]["offset"] == 21000000023
    assert command("verify", "study", "--certificates").out.count("certified, exactly") == 2
    greedy = study.fronts.query("algorithm != 'prove' and instance == 'offset'")["cost"].max()
    assert greedy > 21000000023 and study.indicators()["optimal"].item() == 0


def test_subnormal_costs_give_the_front_of_the_same_costs_in_a_larger_unit():
    tiny = load_instance(CASES / "subnormal.csv")
    ordinary = from_edges(tiny.n, tiny.edges()[0], np.ldexp(tiny.edges()[1], 1030))
    found = [(at, np.ldexp(cost, 1030)) for at, cost in points(run(tiny, Exact(heuristic=False)))]
    np.testing.assert_allclose(found, points(run(ordinary, Exact())), rtol=1e-9)
