"""Tiny sets of sites on the paths of large ones. Every claim is held against enumeration of all allowed links."""

import math
import re
from contextlib import ExitStack
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import treefront
from algorithms.dual_ascent.refinements import Refinement
from algorithms.dual_ascent.schedule import BoundSchedule, Standing
from instances import InputError, load_instance
from instances.building import from_points
from instances.candidates.spanning import euclidean_spanning_forest
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool
from tests.support.oracle import edge_costs, optimum_within
from tests.support.rules import allowed_links, true_front

THRESHOLDS = {
    "candidates": {
        "instances.readers.assembly.MAX_COMPLETE_VERTICES": 4,
        "algorithms.annealing.construction.MAX_COMPLETE_VERTICES": 4,
        "instances.candidates.links._NEIGHBOURS": 1,
        "instances.candidates.links._HUB_NEIGHBOURS": 1,
        "instances.candidates.spanning._LEAF_SIZE": 2,
    },
    "dense": {
        "instances.limits.MAX_SPARSE_EDGES": 3,
        "algorithms.annealing.search._LEAST_NEIGHBOURS": 2,
        "algorithms.annealing.search._LISTED_ARCS": 0,
        "algorithms.dual_ascent.sorted_arcs._ARCS_IN_ONE_STEP": 0,
    },
}
LAYOUTS = {
    "plane": lambda rng, n: rng.random((n, 2)),
    "constant z": lambda rng, n: np.column_stack([rng.random((n, 2)), np.full(n, 0.5)]),
    "collinear": lambda rng, n: np.outer(rng.random(n), [0.6, 0.8]),
    "repeated": lambda rng, n: rng.random((n - 3, 2))[np.arange(n) % (n - 3)],
    "slanted plane": lambda rng, n: rng.random((n, 2)) @ [[1, 0, 1], [0, 1, 1]],
}


def lowered(path):
    stack = ExitStack()
    for name, value in (THRESHOLDS[path] | {"algorithms.annealing.search._SMALL_GRAPH": 4}).items():
        stack.enter_context(patch(name, value))
    return stack


def table(points):
    return pd.DataFrame(points, columns=list("xyz"[: points.shape[1]]))


def random_sites(seed):
    """Points, the graph of all their pairs, and random roots and rules."""
    rng = np.random.default_rng(seed)
    n = 8 if seed % 20 == 0 else int(rng.integers(6, 8))
    points = 1000 + 1000 * list(LAYOUTS.values())[seed % len(LAYOUTS)](rng, n)
    costs = edge_costs(complete := from_points(points))
    links = [list(costs)[k] for k in rng.permutation(len(costs))]
    shortest = sorted(links[3:], key=costs.get)
    values = {"keep": links[:1], "existing": links[1:3], "forbid": shortest[: rng.integers(1, 7)]}
    values["max_link"] = float(np.quantile(list(costs.values()), rng.uniform(0.4, 0.55 if n == 8 else 0.9)))
    values["root"] = rng.permutation(n)[: rng.integers(1, 3)].tolist()
    return points, complete, {rule: value for rule, value in values.items() if rng.random() < 0.6 or n == 8}


def assert_true_claims(solution, truth, limit):
    for row in solution.front.itertuples():
        optimum = optimum_within(truth, row.hops)
        assert row.cost >= optimum * (1 - 1e-12) and not row.lower_bound > optimum * (1 + 1e-12)
        assert not row.proven or row.cost == pytest.approx(optimum)
    for hops, lower in enumerate(solution._result.outcome.lower_bounds):
        assert lower <= optimum_within(truth, hops) * (1 + 1e-12)
    if solution.status == "optimal" and limit is not None:
        assert solution.front["cost"].item() == pytest.approx(optimum_within(truth, limit))
    elif solution.status == "optimal":
        assert solution.front["hops"].tolist() == [hops for hops, _ in truth]


@pytest.mark.parametrize("path", THRESHOLDS)
@pytest.mark.parametrize("seed", range(300 if THOROUGH else 20))
def test_bounds_proofs_and_refusals_hold_for_all_links(path, seed):
    points, complete, rules = random_sites(seed)
    truth, key = true_front(complete, rules), "hops" if "root" in rules else "diameter"
    for algorithm, evaluations in (("exact", 10**6), ("anneal_bounds", 20_000)):
        for limit in (None, 1, 2, 3, 4):
            try:
                with lowered(path):
                    solution = treefront.solve(
                        table(points), algorithm, max_evaluations=evaluations, **rules, **{key: limit}
                    )
            except InputError as error:
                if "no tree was found" not in str(error):
                    assert optimum_within(truth, math.inf if limit is None else limit) == math.inf, error
                if least := re.search(r"least possible\D*(\d+)", str(error)):
                    assert int(least[1]) == truth[0][0]
                continue
            assert solution.graph.has_candidate_links == (path == "candidates")
            assert_true_claims(solution, truth, limit)
            if limit is None:
                assert solution.front["cost"].iloc[-1] == pytest.approx(truth[-1][1])
            if (path, algorithm) == ("dense", "exact"):
                assert solution.status == "optimal"


@pytest.mark.parametrize("seed", range(20))
def test_only_sites_that_no_allowed_link_reaches_are_dropped(seed):
    points, complete, rules = random_sites(seed)
    rules = {"forbid": rules.get("forbid", []), "max_link": 450.0}
    network = nx.empty_graph(len(points))
    network.add_edges_from(allowed_links(complete, **rules))
    if len(reached := nx.node_connected_component(network, 0)) > 1:
        with lowered("candidates"):
            solution = treefront.solve(table(points), max_evaluations=10, root=0, unreachable="drop", **rules)
        assert set(solution.sites()["name"]) == reached


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_spanning_forest_is_that_of_all_allowed_pairs(layout):
    rng = np.random.default_rng(1)
    points = LAYOUTS[layout](rng, 300)
    costs = 1 + np.triu(cdist(points, points), 1) - np.tri(300)  # SciPy takes 0 for no edge
    forbidden = np.argwhere((costs > 0) & (costs < 1.05) & (rng.random(costs.shape) < 0.5))
    costs[tuple(forbidden.T)] = 0
    links = euclidean_spanning_forest(points, forbidden)
    assert len(links) == 299 and costs[tuple(links.T)].min() > 0
    assert costs[tuple(links.T)].sum() == pytest.approx(minimum_spanning_tree(costs).sum(), rel=1e-12)


def test_one_forbidden_link_among_3200_sites_leaves_all_others():
    points = np.random.default_rng(1).normal(20_000, 1500, (3200, 2)) + np.outer(np.arange(3200) % 4 == 0, [12_000, 0])
    solution = treefront.solve(table(points), "exact", forbid=[(0, 4)], diameter=2)
    assert (solution.graph.m, solution.status) == (3200 * 3199 // 2 - 1, "optimal")
    assert solution.front["cost"].item() == pytest.approx(np.delete(cdist(points, points).sum(axis=1), [0, 4]).min())


@pytest.mark.parametrize("path", THRESHOLDS)
def test_a_study_keeps_what_kind_of_graph_it_has(command, path):
    table(1000 + 1000 * np.random.default_rng(2).random((12, 2))).to_csv("sites.csv", index=False)
    with lowered(path), inline_pool():
        study = treefront.sweep(instance="sites.csv", forbid=[(0, 1)], algorithm="exact", diameter=3, study="study")
        assert study.graph("sites").has_candidate_links == (path == "candidates")
        assert study.fronts["proven"].item() == (path == "dense")
        assert "faults: 0" in command("verify", "study").out


def test_a_start_need_not_be_among_the_candidate_links():
    points = 1000 + 1000 * np.random.default_rng(4).random((40, 2))
    hub = int(cdist(points, points).sum(axis=1).argsort()[1])
    with lowered("candidates"):
        assert np.isinf(load_instance(table(points)).edge_costs(list(combinations(range(40), 2)))).any()
        solution = treefront.solve(table(points), start=[(hub, v) for v in range(40) if v != hub], max_evaluations=1)
    assert solution._start.parent is not None
    assert solution.front["cost"].item() <= cdist(points, points)[hub].sum() * (1 + 1e-12)


def test_choosing_among_limits_that_are_all_out_of_reach_takes_linear_work():
    class Counted(dict):
        reads = 0

        def __getitem__(self, limit):
            self.reads += 1
            return super().__getitem__(limit)

    standings = Counted({limit: Standing(2.0, 1.0) for limit in range(4, 1000)})
    graph = load_instance("euclidean-n20-s1")
    assert BoundSchedule(graph).choose(standings, Refinement(4, 0).work(graph) / 100) is None
    assert standings.reads <= len(standings)
