import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy.stats import chisquare

from algorithms.evolutionary import Moea, Nsga2
from algorithms.kernels.random import random_stream
from algorithms.kernels.trees import link_costs
from algorithms.operators.mutation import new_scratch, random_tree
from algorithms.operators.population import new_population
from algorithms.operators.recombination import new_union, span, span_shared_first, span_three, unite, write_child
from algorithms.operators.survival import new_ranking, select_survivors
from instances import load_instance
from tests.support.oracle import edge_costs, measure
from tests.support.running import run


def edges_of(parent):
    return frozenset((min(v, above), max(v, above)) for v, above in enumerate(map(int, parent)) if above >= 0)


def prim_rst_odds(n, edges, preferred=frozenset()):
    """The exact chance of each tree, by following every choice."""
    odds = {(frozenset([root]), frozenset()): 1 / n for root in range(n)}
    for _ in range(n - 1):
        odds, before = defaultdict(float), odds
        for (inside, tree), chance in before.items():
            leaving = {edge for edge in edges if len(inside & set(edge)) == 1}
            for edge in (choices := leaving & preferred or leaving):
                odds[inside | set(edge), tree | {edge}] += chance / len(choices)
    return {tree: chance for (_, tree), chance in odds.items()}


def assert_drawn_by(odds, draws):
    counts = Counter(draws)
    assert counts.keys() <= odds.keys()
    assert chisquare([counts[tree] for tree in odds], [chance * len(draws) for chance in odds.values()]).pvalue > 1e-3


def couple(graph, mother, father):
    trees = new_population(3, graph.n)
    for row, parent in enumerate((mother, father)):
        trees.parent[row] = parent
        link_costs(graph.adjacency, trees.parent[row], trees.link_cost[row])
    return trees


@pytest.mark.parametrize("name", ["random-n5-s1", "cycle-n6-m8-s1"])
def test_random_trees_have_the_distribution_of_prim_rst(name):
    graph, stream, draws = load_instance(name), random_stream(1), []
    parent, cost, work = np.empty(graph.n, np.int32), np.empty(graph.n), new_scratch(graph.adjacency)
    for _ in range(10_000):
        random_tree(graph.adjacency, parent, cost, work, stream)
        draws.append(edges_of(parent))
    assert_drawn_by(prim_rst_odds(graph.n, set(edge_costs(graph))), draws)


@pytest.mark.parametrize("shared_first", [False, True])
def test_children_have_the_distribution_of_prim_rst_on_the_union(shared_first):
    mother, father = [-1, 0, 1, 2, 2, 4], [-1, 2, 0, 5, 0, 4]
    trees, union, draws = couple(load_instance("random-n6-s1"), mother, father), new_union(6), []
    for _ in range(10_000):
        unite(*trees.parent[:2], union)
        span_shared_first(*trees.parent[:2], union) if shared_first else span(union)
        write_child(trees, 0, 1, 2, union, np.empty(6, np.int32))
        draws.append(edges_of(trees.parent[2]))
    preferred = edges_of(mother) & edges_of(father) if shared_first else frozenset()
    assert_drawn_by(prim_rst_odds(6, edges_of(mother) | edges_of(father), preferred), draws)


def test_children_of_a_star_are_measured_rightly_and_do_not_depend_on_their_company():
    graph = load_instance("random-n70-s1")
    trees = couple(graph, [-1, 0, *[1] * 68], np.arange(-1, 69))
    for seed in range(20):
        alone, together = ([new_union(70) for _ in range(3)] for _ in range(2))
        for place, union in [*enumerate(alone), *enumerate(together)]:
            union.stream[0] = seed + 99 * place
            unite(*trees.parent[:2], union)
        span_three(*together)
        for single, grouped in zip(alone, together, strict=True):
            span(single)
            assert single.taken[:70].tolist() == grouped.taken[:70].tolist()
        diameter = write_child(trees, 0, 1, 2, together[2], np.empty(70, np.int32))
        assert measure(graph, trees.parent[2]) == (diameter, math.fsum(trees.link_cost[2]))


def standings(points):
    table = new_ranking(len(points), 20)
    table.diameter[:], table.cost[:] = np.transpose(points)
    return table


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("peel", [False, True])
def test_ranks_count_dominators_or_equal_pymoo_s_fronts(seed, peel):
    points = np.random.default_rng(seed).integers(2, 12, (60, 2))
    dominators = [sum((other <= point).all() and (other < point).any() for other in points) for point in points]
    expected = NonDominatedSorting().do(points.astype(float), return_rank=True)[1] if peel else np.array(dominators)
    select_survivors(table := standings(points), 30, peel, True, random_stream(seed))
    assert table.rank.tolist() == expected.tolist()
    assert sorted(table.members) == list(range(60))
    assert expected[table.members[:30]].max() <= expected[table.members[30:]].min()


def test_crowding_keeps_the_ends_and_the_loneliest():
    table = standings([(2, 100), (3, 98), (4, 96), (10, 50), (18, 0)])
    select_survivors(table, 3, False, True, random_stream(0))
    assert sorted(table.members[:3]) == [0, 3, 4]


@pytest.mark.parametrize("algorithm", [Nsga2(), Moea()], ids=repr)
def test_evolution_improves_on_its_first_population(algorithm):
    graph = load_instance("euclidean-n30-s1")
    early, late = ({p.diameter: p.cost for p in run(graph, algorithm, generations=count).front} for count in (1, 500))
    assert late[6] < 0.7 * min(cost for diameter, cost in early.items() if diameter <= 6)


def test_the_rank_histogram_stops_a_run_that_has_converged():
    outcome = run(load_instance("euclidean-n12-s1"), Moea(children=2, histogram_patience=50), generations=10**6)
    assert 50 <= outcome.generations < 10**5
