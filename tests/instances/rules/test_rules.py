"""Roots and link rules, against enumeration."""

import io
import math
from dataclasses import dataclass
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import treefront
from algorithms import Budget
from algorithms.annealing import Anneal, guidance
from algorithms.exact import Exact
from harness.checker.network import Network, Rejected
from harness.checker.proof import check
from harness.runs.execution import execute
from instances import InputError, load_instance
from instances.building import from_edges
from instances.problem import Problem
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.support.effort import THOROUGH
from tests.support.rules import RULES, allowed_links, measured, random_case, true_front

COMBINATIONS = [(roots, rules) for roots in range(3) for count in range(5) for rules in combinations(RULES, count)]
# The root 0 reaches 1 to 4. Kept links join 1-2 and 3-4, and 5 to 8 each need one of two of those at one hop.
CLAUSES = [
    (0, 1),
    (0, 2),
    (0, 3),
    (0, 4),
    (1, 2),
    (3, 4),
    (1, 5),
    (3, 5),
    (1, 6),
    (4, 6),
    (2, 7),
    (3, 7),
    (2, 8),
    (4, 8),
]


def ruled(graph, **options):
    return with_rules(graph, RuleOptions(**options))


def formula(satisfiable):
    links = CLAUSES[:-2] if satisfiable else CLAUSES
    graph = from_edges(8 if satisfiable else 9, links, np.arange(1, len(links) + 1), name=f"formula-{satisfiable}")
    return graph, {"root": [0], "keep": [(1, 2), (3, 4)]}


def assert_front(graph, options, front, expected):
    assert [point.hops for point in front] == [hops for hops, _ in expected]
    assert [point.cost for point in front] == pytest.approx([cost for _, cost in expected], rel=1e-9)
    for point in front:
        links = [tuple(sorted((v, above))) for v, above in enumerate(point.parent.tolist()) if above >= 0]
        assert measured(graph.n, links, options.get("root", [])) == point.hops
        assert set(options.get("keep", [])) <= set(links)
        assert math.fsum(allowed_links(graph, **options)[link] for link in links) == point.cost


@pytest.mark.parametrize("roots, rules", COMBINATIONS)
def test_every_combination_of_rules_gives_the_enumerated_front(roots, rules):
    for seed in range(first := 100 * COMBINATIONS.index((roots, rules)), first + (24 if THOROUGH else 2)):
        graph, options = random_case(seed, roots, rules)
        if not (expected := true_front(graph, options)):
            with pytest.raises(InputError, match=r"out of reach|cycle|two roots|both kept and forbidden"):
                ruled(graph, **options)
            continue
        proven = execute(
            Problem(ruled(graph, **options)), Exact(heuristic=seed % 2 == 0), Budget(), 0, raising=(Exception,)
        )
        assert proven.status == "optimal"
        assert_front(graph, options, proven.front, expected)
        found = execute(
            Problem(ruled(graph, **options)), Anneal(), Budget(evaluations=300_000), 0, raising=(Exception,)
        )
        assert_front(graph, options, found.front, expected)


@pytest.mark.parametrize("satisfiable", [True, False])
@pytest.mark.parametrize("heuristic", [True, False])
def test_the_fewest_hops_with_kept_links_are_found_by_search(satisfiable, heuristic):
    graph, options = formula(satisfiable)
    expected = true_front(graph, options)
    assert expected[0][0] == (2 if satisfiable else 3)
    whole, within = (
        execute(
            Problem(ruled(graph, **options)).with_limit(limit),
            Exact(
                heuristic=heuristic,
            ),
            Budget(),
            0,
            raising=(Exception,),
        )
        for limit in (None, 2)
    )
    assert (whole.status, within.status) == ("optimal", "optimal" if satisfiable else "infeasible")
    assert_front(graph, options, whole.front, expected)


@pytest.mark.usefixtures("without_ray")
def test_every_combination_is_certified_and_no_certificate_fits_other_rules(command, tmp_path):
    cases = [random_case(100 * place + 7, *each) for place, each in enumerate(COMBINATIONS)] + [formula(False)]
    cases = {f"case{place}": case for place, case in enumerate(cases) if true_front(*case)}
    entries = [{"graph": graph, "name": name, **options} for name, (graph, options) in cases.items()]
    study = treefront.prove(instance=entries, study=tmp_path / "study")
    assert set(study.proofs()["result"]) == {"certified"} and len(study.proofs()) == len(cases) > 30
    for name, front in study.fronts.groupby("instance"):
        np.testing.assert_allclose(front[["hops", "cost"]], true_front(*cases[name]), rtol=1e-9)
    assert "Unchecked" not in command("verify", tmp_path / "study", "--certificates").out

    name = list(cases)[-1]
    (run_id,) = study.runs["run_id"][study.runs["instance"] == name]
    certificate = (tmp_path / "study" / "proofs" / run_id / "0002.certificate").read_bytes()
    graph, options = cases[name]
    own = ruled(graph, **options)
    assert check(Network(own), io.BytesIO(certificate)).rooted
    for change in ({"root": [1]}, {"root": None}, {"keep": [(1, 2)]}, {"existing": [(0, 1)]}, {"forbid": [(0, 1)]}):
        with pytest.raises(Rejected, match="other roots or rules"):
            check(Network(ruled(graph, **options | change)), io.BytesIO(certificate))
    looser = ruled(graph, **options | {"keep": [(1, 2)]})
    with pytest.raises(Rejected):  # the proof itself fails too, and not only the hash
        check(Network(looser), io.BytesIO(certificate.replace(own.content_hash.encode(), looser.content_hash.encode())))


@dataclass(frozen=True)
class Star:
    """A plug-in that counts on a complete graph and has a parameter called root."""

    root: int = 0

    def solve(self, graph, budget, seed, sink):
        sink.offer(np.where(np.arange(graph.n) == self.root, -1, self.root))


@pytest.mark.parametrize("algorithm", ["nsga2", "moea", "rgh", "level_ea", "mtz"])
@pytest.mark.parametrize("hops", [None, 2])
def test_other_algorithms_run_through_the_reduction(algorithm, hops):
    graph, options = random_case(4, 2, ["existing"])
    expected = true_front(graph, options)
    solution = treefront.solve(graph, algorithm, hops=hops, max_generations=30, **options)
    assert len(solution.front) and solution.front["hops"].max() <= (hops or graph.n)
    for row in solution.front.itertuples():
        least = min(cost for reached, cost in expected if reached <= row.hops)
        assert row.cost >= least and (not row.proven or row.cost == least)
    if algorithm == "mtz":
        assert solution.status == "optimal"


def test_a_plug_in_that_knows_no_roots_is_reduced_or_refused():
    graph = load_instance("euclidean-n6-s1")
    assert treefront.solve(graph, Star(root=3)).front["parent"][0].tolist() == [3, 3, 3, -1, 3, 3]
    with pytest.raises(InputError, match="root is a keyword of solve, and also a parameter of Star"):
        treefront.solve(graph, Star(), root=3)
    (point,) = execute(Problem(ruled(graph, root=[2])), Star(), Budget(), 0).front
    assert point.hops == 2 and point.parent.tolist() == [2, 0, -1, 0, 0, 0]
    with pytest.raises(InputError, match="nsga2 cannot keep links"):
        treefront.sweep(instance="euclidean-n6-s1", algorithm="nsga2", keep=[(0, 1)], dry_run=True)


def test_the_harness_refuses_a_tree_without_a_kept_link():
    class Careless(Star):
        obeys_rules = True

    outcome = execute(Problem(ruled(load_instance("euclidean-n6-s1"), keep=[(1, 2)])), Careless(), Budget(), 0)
    assert (outcome.status, outcome.error) == ("error", "invalid tree: it lacks the kept link 1-2")


def test_rules_that_cannot_be_met_are_explained():
    sites = pd.DataFrame({"name": list("abcdef"), "x": [0, 1, 2, 3, 50, 51], "y": 0})
    for options, message in [
        ({"keep": [("a", "b"), ("b", "c"), ("a", "c")]}, "form a cycle: a – b – c – a"),
        ({"keep": [("a", "b"), ("b", "c")], "root": ["a", "c"]}, "join two roots"),
        ({"root": "a", "max_link": 2}, "2 of 6 sites are out of reach: e, f. .*unreachable='drop'"),
        ({"root": "a,e", "max_link": 1, "hops": 2}, "least possible is 3 hops: hops=3"),
        ({"root": "aa"}, 'no site "aa"'),
        ({"root": "a", "diameter": 4}, "limit is on hops"),
    ]:
        with pytest.raises(InputError, match=message):
            treefront.solve(sites, max_generations=1, **options)
    solution = treefront.solve(sites, root="a", max_link=2, unreachable="drop", max_generations=2)
    assert solution.graph.labels == tuple("abcd") and "left out: e, f" in solution.graph.notes[-1]


def test_roots_and_existing_links_join_the_parts_of_a_graph():
    links = pd.DataFrame({"from": ["a", "b", "x"], "to": ["b", "c", "y"], "cost": [1, 2, 4]})
    assert treefront.solve(links, root=["a", "x"], max_generations=1).front["cost"].tolist() == [7]
    assert treefront.solve(links, root="a", existing=[("c", "x")], max_generations=1).front["hops"].tolist() == [4]


@pytest.mark.usefixtures("without_ray")
def test_a_rooted_study_is_swept_reported_verified_and_replayed(command, tmp_path):
    entry = "instance={graph: euclidean-n12-s1, root: [0, 5]}"
    command("sweep", entry, "algorithm=anneal,nsga2", "hops=null,2", "max_evaluations=5000", "study=s")
    study = treefront.load("s")
    for row in study.fronts.itertuples():
        links = [(v, above) for v, above in enumerate(row.parent) if above >= 0]
        assert measured(12, links, [0, 5]) == row.hops
    assert set(study.table()["hops"]) >= {1, 2} and study.table()["diameter"].isna().all()
    assert set(study.verdict()["budget"]) == {"5000 evaluations", "5000 evaluations, hops ≤ 2"}
    command("report", "s")
    command("verify", "s")
    command("replay", "s", study.runs["run_id"][0])
    assert treefront.tune(
        instance="euclidean-n12-s1",
        root=[0],
        hops=2,
        algorithm="anneal",
        max_evaluations=2000,
        params={"restart_rate": [0.1, 0.3]},
        tune={"runs": 34},
        study="t",
    ).best


def test_a_root_that_names_the_study_is_still_a_root(command):
    printed = command("sweep", "instance=euclidean-n5-s1", "root=3", "study=from-${root}", "dry_run=true")
    assert "hops count from 3" in printed.err and "Study: from-3" in printed.out


@pytest.mark.parametrize("roots", range(3))
def test_dives_obey_every_rule_and_a_longer_run_extends_a_shorter_one(roots):
    graph = load_instance("euclidean-n40-s3")
    options = {"keep": [(1, 2), (5, 30)], "forbid": [(3, 4)], "existing": [(7, 8)], "max_link": 0.6}
    graph = ruled(graph, **options, **({"root": [0, 9][:roots]} if roots else {}))
    limit = 4 if roots else 9
    optimum = execute(Problem(graph).with_limit(limit), Exact(), Budget(), 0, raising=(Exception,)).front[0].cost
    with (
        patch.object(guidance, "_LEAST_MOVES_BEFORE_DIVE", 0),
        patch.object(guidance, "dive", wraps=guidance.dive) as dive,
    ):
        shorter, longer = (
            execute(Problem(graph).with_limit(limit), Anneal(), Budget(evaluations=moves), 0, raising=(Exception,))
            for moves in (150_000, 1_500_000)
        )
    assert dive.called and (shorter.evaluations, longer.evaluations) == (150_000, 1_500_000)
    assert longer.front[0].cost == pytest.approx(optimum, rel=2e-4)
    assert longer.trace["cost"][: len(shorter.trace)].tolist() == shorter.trace["cost"].tolist()
