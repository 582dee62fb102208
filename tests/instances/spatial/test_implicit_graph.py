"""An implicit graph, held against the list of its edges and against SciPy."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from algorithms.kernels.least_diameter import least_diameter_tree, least_possible
from algorithms.kernels.spanning import minimum_spanning_tree as cheapest_tree
from instances import InputError, limits, load_instance
from instances.building import from_points
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from instances.spatial.forests import breadth_first_forest
from instances.spatial.kd_tree import kd_tree, nearest, spread_order
from tests.support.effort import THOROUGH
from tests.support.rules import allowed_links
from tests.support.sites import LAYOUTS, implicit, random_sites


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_nearest_neighbours_are_those_of_scipy(layout):
    points = LAYOUTS[layout](np.random.default_rng(0), 500)
    points = np.pad(points, [(0, 0), (0, 3 - points.shape[1])])
    items, squares = nearest(kd_tree(points), points[::7] + 0.01, 9)
    assert np.sqrt(squares) == pytest.approx(KDTree(points).query(points[::7] + 0.01, 9)[0])
    assert np.square(points[items] - (points[::7] + 0.01)[:, None]).sum(axis=2) == pytest.approx(squares)


def test_the_spread_order_has_every_place_once():
    assert all(sorted(spread_order(count)) == list(range(count)) for count in range(70))


@pytest.mark.parametrize("metric", ["euclidean", "great_circle"])
@pytest.mark.parametrize("seed", range(200 if THOROUGH else 24))
def test_it_is_the_graph_that_lists_its_edges(metric, seed):
    points, complete, rules = random_sites(seed, 30, metric)
    rules |= {"unreachable": "drop"}
    graph, listed = implicit(points, metric, **rules), with_rules(complete, RuleOptions(**rules))
    pairs = np.array(list(combinations(range(graph.n), 2)))
    pairs = pairs[~np.isin(pairs, graph.rules.roots[1:]).any(axis=1)]  # the first root stands for the others

    assert graph.is_implicit and graph.labels == listed.labels
    assert (
        graph.edge_costs(pairs).tolist() == listed.edge_costs(pairs).tolist() == graph.listed.edge_costs(pairs).tolist()
    )
    assert cheapest_tree(graph).cost == pytest.approx(cheapest_tree(listed).cost, rel=1e-12)
    assert least_possible(graph) <= least_diameter_tree(listed).diameter
    assert least_possible(listed) <= least_diameter_tree(graph).diameter
    if graph.n == len(points):
        link_rules = {rule: rules[rule] for rule in rules.keys() - {"root", "unreachable"}}
        assert graph.m == len(allowed_links(complete, **link_rules))


@pytest.mark.parametrize("longest", [1.0, 2**0.5, 0.1 * 30, 5.0])
def test_a_link_of_exactly_the_greatest_length_is_allowed(longest):
    points = np.argwhere(np.ones((12, 12))).astype(float)
    allowed = np.triu(cdist(points, points) <= longest, 1)
    graph = implicit(points, max_link=longest)
    assert graph.m == allowed.sum()
    assert breadth_first_forest(graph, np.array([5]))[1].tolist() == shortest_path(allowed, directed=False)[5].tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_cheapest_tree_is_that_of_all_allowed_pairs(layout):
    rng = np.random.default_rng(1)
    points = LAYOUTS[layout](rng, 300)
    costs = 1 + np.triu(cdist(points, points), 1) - np.tri(300)  # SciPy takes 0 for no edge
    forbidden = np.argwhere((costs > 0) & (costs < 1.05) & (rng.random(costs.shape) < 0.5))
    costs[tuple(forbidden.T)] = 0
    tree = cheapest_tree(implicit(points, forbid=forbidden.tolist()))
    assert tree.cost + 299 == pytest.approx(minimum_spanning_tree(costs).sum(), rel=1e-12)


def test_rules_that_leave_few_links_give_the_graph_that_lists_them():
    points, rules = np.random.default_rng(2).random((200, 2)), RuleOptions(max_link=0.2, forbid=[(0, 1)], root=[3, 4])
    with patch.object(limits, "MAX_LISTED_LINKS", 5000):
        graph = with_rules(from_points(points), rules)
    assert not graph.is_implicit and graph.content_hash == with_rules(from_points(points), rules).content_hash


def test_every_rule_changes_the_hash():
    points = np.random.default_rng(3).random((50, 2))
    rules = [{}, {"forbid": [(0, 1)]}, {"existing": [(0, 1)]}, {"keep": [(0, 1)]}, {"max_link": 0.5}, {"max_link": 0.6}]
    graphs = [implicit(own, root=[2, 3], **rule) for rule in rules for own in (points, points * 1.01)]
    assert len({graph.content_hash for graph in graphs}) == len(graphs)


def test_link_rules_are_not_applied_twice():
    with pytest.raises(InputError, match="all its rules at once"):
        with_rules(implicit(np.eye(3), forbid=[(0, 1)]), RuleOptions(root=0))


def test_more_than_a_million_sites_are_refused():
    with pytest.raises(InputError, match="the limit for a list of sites is 1,000,000"):
        load_instance("euclidean-n1000001-s1")
