"""Tiny sets of sites on the paths of large ones. Every claim is held against enumeration of all allowed links."""

import math
import re
from contextlib import ExitStack
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import treefront
from algorithms.dual_ascent.grades import Refinement
from algorithms.dual_ascent.schedule import BoundSchedule, Standing
from instances import InputError, load_instance
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool
from tests.support.oracle import optimum_within
from tests.support.rules import allowed_links, true_front
from tests.support.sites import random_sites, table

THRESHOLDS = {
    "implicit": {"instances.limits.MAX_LISTED_LINKS": 3, "algorithms.annealing.sites.near_links.USUAL_NEIGHBOURS": 2},
    "dense": {
        "instances.limits.MAX_SPARSE_EDGES": 3,
        "algorithms.annealing.search._LEAST_NEIGHBOURS": 2,
        "algorithms.annealing.search._LISTED_ARCS": 0,
        "algorithms.dual_ascent.sorted_arcs._ARCS_IN_ONE_STEP": 0,
    },
}
SHORTLIST = {"instances.limits.MAX_COMPLETE_VERTICES": 4, "algorithms.kernels.shortlist._NEIGHBOURS": 1}


def lowered(path, more=None):
    stack = ExitStack()
    for name, value in (THRESHOLDS[path] | {"algorithms.annealing.search._SMALL_GRAPH": 4} | (more or {})).items():
        stack.enter_context(patch(name, value))
    return stack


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
    for algorithm, evaluations in (("exact", 10**6 if path == "dense" else 14), ("anneal_bounds", 20_000)):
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
            assert solution.graph.is_implicit == (path == "implicit")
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
        with lowered("implicit"):
            solution = treefront.solve(table(points), max_evaluations=10, root=0, unreachable="drop", **rules)
        assert set(solution.sites()["name"]) == reached


@pytest.mark.parametrize("more", [None, SHORTLIST], ids=["all links", "shortlist"])
@pytest.mark.parametrize("seed", range(60 if THOROUGH else 8))
def test_other_methods_and_side_limits_claim_only_what_holds_for_the_sites(more, seed):
    points, complete, rules = random_sites(seed)
    rules = {rule: rules[rule] for rule in rules.keys() & {"root", "forbid", "existing"}}
    if not true_front(complete, rules):
        return
    for algorithm, limits in (("nsga2", {}), ("anneal_bounds", {"max_degree": 3})):
        expected = treefront.solve(table(points), "exact", **rules, **limits).front
        with lowered("implicit", more):
            solution = treefront.solve(table(points), algorithm, max_evaluations=3000, **rules, **limits)
        assert solution.graph.is_implicit and len(solution.front)
        assert_true_claims(solution, list(zip(expected["hops"], expected["cost"], strict=True)), None)


def test_one_forbidden_link_among_3200_sites_leaves_all_others():
    points = np.random.default_rng(1).normal(20_000, 1500, (3200, 2)) + np.outer(np.arange(3200) % 4 == 0, [12_000, 0])
    solution = treefront.solve(table(points), "exact", forbid=[(0, 4)], diameter=2)
    assert (solution.graph.m, solution.status) == (3200 * 3199 // 2 - 1, "optimal")
    assert solution.front["cost"].item() == pytest.approx(np.delete(cdist(points, points).sum(axis=1), [0, 4]).min())


@pytest.mark.parametrize("path", THRESHOLDS)
def test_a_study_keeps_what_kind_of_graph_it_has(command, path):
    table(1000 + 1000 * np.random.default_rng(2).random((12, 2))).to_csv("sites.csv", index=False)
    with lowered(path), inline_pool():
        values = {"forbid": [(0, 1)], "max_link": 900, "root": [2, 3], "hops": 3, "max_evaluations": 100}
        study = treefront.sweep(instance="sites.csv", algorithm="exact", study="study", **values)
        graph = study.graph("sites")
        assert graph.is_implicit == (path == "implicit") and graph.edge_costs([(0, 1)]).item() == math.inf
        assert graph.content_hash == study.runs["graph_hash"].item()
        assert "faults: 0" in command("verify", "study").out


def test_sites_that_were_stored_as_a_complete_graph_stay_one(command):
    with inline_pool():
        stored = treefront.sweep(instance="euclidean-n12-s1", algorithm="rgh", max_evaluations=5, study="study")
    with lowered("implicit"):
        graph = treefront.load("study").graph("euclidean-n12-s1")
        assert not graph.is_implicit and graph.content_hash == stored.runs["graph_hash"].iloc[0]
        assert "faults: 0" in command("verify", "study").out


def test_a_start_may_have_any_links():
    points = 1000 + 1000 * np.random.default_rng(4).random((40, 2))
    hub = int(cdist(points, points).sum(axis=1).argsort()[1])
    with lowered("implicit"):
        start = [(hub, v) for v in range(40) if v != hub]
        solution = treefront.solve(table(points), start=start, max_evaluations=1)
    assert solution.front["cost"].item() <= cdist(points, points)[hub].sum() * (1 + 1e-12)


def test_too_many_sites_for_a_shortlist_are_refused():
    points = table(1000 + 1000 * np.random.default_rng(4).random((9, 2)))
    with lowered("implicit", {"harness.runs.reduction.MAX_SHORTLISTED_SITES": 8}):
        with pytest.raises(InputError, match="has 9 sites, and nsga2 takes up to 8"):
            treefront.solve(points, "nsga2")
        with pytest.raises(InputError, match="limits on degree, load and path length take up to 8"):
            treefront.solve(points, max_degree=3)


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
