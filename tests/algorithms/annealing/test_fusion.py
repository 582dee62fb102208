"""The fusion of two trees, and the annealing of large graphs that uses it."""

from itertools import product
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

from algorithms.annealing import Anneal, annealer
from algorithms.annealing.fusion import LevelledTree, fuse
from algorithms.kernels.forests import preorder
from instances import load_instance
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.support.oracle import as_networkx, assert_valid_front, optimum_within
from tests.support.reference_fronts import FRONTS
from tests.support.running import run


def random_tree(rng, costs, centre):
    """Random levels, and any parent of lower level."""
    n = len(costs)
    level, parent, link = rng.integers(1, 4, n), np.full(n, -1), np.zeros(n)
    level[centre] = 0
    for v in np.flatnonzero(level):
        parent[v] = rng.choice(np.flatnonzero(level < level[v]))
        link[v] = costs[v, parent[v]]
    link[centre[-1]] = costs[centre[0], centre[-1]]
    return LevelledTree(parent, level, link)


def cost_of(parent, level, costs, centres):
    """Infinity unless it is a tree around one of the centres."""
    hanging, centre = np.flatnonzero(parent >= 0), np.flatnonzero(parent < 0)
    if centre.tolist() not in map(sorted, centres) or (level[parent[hanging]] >= level[hanging]).any():
        return np.inf
    return costs[hanging, parent[hanging]].sum() + costs[centre[0], centre[-1]]


@pytest.mark.parametrize("centre_size", [1, 2])
@pytest.mark.parametrize("unit", [1.0, 1e-300, 1e300])
def test_a_fusion_is_the_cheapest_of_all_mixtures(centre_size, unit):
    mixed = 0
    for seed in range(20):
        rng, n = np.random.default_rng(seed), 8
        costs = np.triu(rng.integers(0, 4 if seed % 2 else 1000, (n, n)), 1) * unit
        costs, centres = costs + costs.T, [rng.permutation(3)[:centre_size] for _ in range(2)]
        base, donor = (random_tree(rng, costs, centre) for centre in centres)
        mixtures = (np.where(chosen, donor[:2], base[:2]) for chosen in product([False, True], repeat=n))
        least = min(cost_of(*mixture, costs, centres) for mixture in mixtures)
        assert cost_of(*fuse(base, donor)[:2], costs, centres) == pytest.approx(least, rel=1e-12, abs=0)
        mixed += least < min(base.link.sum(), donor.link.sum())
    assert mixed >= 5


def test_each_subtree_is_one_stretch_of_the_preorder():
    tree = nx.bfs_tree(nx.random_labeled_tree(40, seed=1), 7)
    parent = np.array([next(tree.predecessors(v), -1) for v in range(40)])
    order = preorder(parent).tolist()
    for v in tree:
        below = nx.descendants(tree, v)
        assert set(order[order.index(v) + 1 :][: len(below)]) == below


@pytest.fixture
def fusions():
    """Small graphs are annealed as large ones are."""
    with (
        patch.multiple(annealer, _SIZE_SWEPT=0, _SIZE_FUSED=0, _FUSION_MOVES_PER_VERTEX=28),
        patch.object(annealer, "fuse", wraps=fuse) as calls,
    ):
        yield calls


@pytest.mark.parametrize("name", ["euclidean-n50-s1", "cycle-n40-m100-s1"])
@pytest.mark.parametrize("limit", [8, 9])
def test_annealing_with_sweeps_and_fusions_comes_close_to_the_optimum(fusions, name, limit):
    graph = load_instance(name)
    front = run(graph, Anneal(), limit=limit, evaluations=1_000_000).front
    assert_valid_front(graph, front)
    assert fusions.called and front[0].cost < 1.01 * optimum_within(FRONTS[name], limit)


def test_fusions_keep_the_root_and_the_kept_links(fusions):
    plain = load_instance("euclidean-n50-s1")
    graph = with_rules(plain, RuleOptions(root=[3], keep=[(5, 40), (7, 21)]))
    (point,) = run(graph, Anneal(), limit=4, evaluations=1_000_000).front
    tree = nx.Graph((v, int(above)) for v, above in enumerate(point.parent) if above >= 0)
    assert fusions.called and nx.is_tree(tree) and nx.eccentricity(tree, 3) <= 4
    assert tree.has_edge(5, 40) and tree.has_edge(7, 21)
    assert point.cost == pytest.approx(as_networkx(plain).edge_subgraph(tree.edges).size("weight"))
