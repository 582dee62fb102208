"""Whole costs near 10¹² are exact with several roots too, although the links that join the roots are free."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import treefront
from instances.building import from_edges
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.support import proving
from tests.support.effort import THOROUGH
from tests.support.rules import measured

CASES = Path(__file__).with_name("cases")


def test_exact_finds_all_four_points():
    solution = treefront.solve(
        CASES / "roots_large.csv", "exact", root="sc,sg", forbid=CASES / "roots_large_forbid.csv"
    )
    assert solution.status == "optimal" and solution.front["hops"].tolist() == [2, 3, 4, 5]
    assert (solution.front["cost"] - 6e12).tolist() == [10, 9, 7, 6]


def front_in_integers(n, costs, roots, keep):
    least = {}
    for others in combinations(costs.keys() - keep, n - len(roots) - len(keep)):
        if (hops := measured(n, links := [*keep, *others], roots)) is not None:
            least[hops] = min(least.get(hops, 10**20), sum(map(costs.get, links)))
    return [(hops, cost) for hops, cost in sorted(least.items()) if all(cost < least[h] for h in least if h < hops)]


@pytest.mark.parametrize("seed", range(12 if THOROUGH else 4))
def test_fronts_and_certificates_are_exact(tmp_path, seed):
    rng, roots = np.random.default_rng(seed), [0, 3, 5][: 2 + seed % 2]
    n = 6 + len(roots) - 1
    pairs = [(u, v) for u, v in combinations(range(n), 2) if seed % 3 == 0 or v == u + 1 or rng.random() < 0.7]
    costs = {pair: 10**12 + int(rng.integers(9)) + 6 * (pair[0] in roots or pair[1] in roots) for pair in pairs}
    keep = [(1, 2)] if seed % 4 == 0 else []
    graph = with_rules(from_edges(n, pairs, list(costs.values())), RuleOptions(root=roots, keep=keep))
    expected = front_in_integers(n, costs, roots, keep)

    solution = treefront.solve(graph, "exact")
    assert (
        solution.status == "optimal"
        and list(zip(solution.front["hops"], solution.front["cost"], strict=True)) == expected
    )
    with proving.hasty():
        outcome = proving.work(proving.new_proof(graph, tmp_path)).conclude()
    finding = proving.checked(graph, tmp_path, outcome)
    assert [point[:2] for point in outcome.front] == expected and finding.complete and finding.tolerance == 0
