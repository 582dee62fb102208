from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from algorithms import Budget, opening
from algorithms.annealing import Anneal, search
from algorithms.annealing.annealer import Annealer
from algorithms.annealing.construction import Builder
from algorithms.annealing.cooling import cool, start_state
from algorithms.annealing.guidance import Guidance
from algorithms.annealing.recombination import no_population
from algorithms.annealing.state import BEST, EVERYWHERE, NOW, new_state
from algorithms.branch_and_bound.dive import dive
from algorithms.constructive import Ott, Rgh
from algorithms.dual_ascent.primal import Start
from algorithms.exact import Exact
from algorithms.kernels import neighbours
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.random import random_stream
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.stars import best_star
from algorithms.kernels.trees import longest_path
from algorithms.opening import open_problem
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.building import from_upper_triangle
from instances.problem import Problem
from tests.support.effort import THOROUGH
from tests.support.oracle import (
    as_networkx,
    assert_same_front,
    assert_valid_front,
    edge_costs,
    graphs,
    measure,
    optimum_within,
    random_graph,
    true_front,
)
from tests.support.reference_fronts import FRONTS
from tests.support.running import returned, run


@given(graphs())
def test_anneal_finds_the_true_front_of_a_tiny_graph(graph):
    assert_same_front(run(graph, Anneal(), generations=100).front, true_front(graph))


@pytest.mark.parametrize("density", [1.0, 0.1])
@pytest.mark.parametrize("slack", [1, 2, 5, 8])
def test_a_hot_annealing_keeps_its_limit_and_knows_its_cost(density, slack):
    graph, state = random_graph(slack, 30, density, "whole"), new_state(30)
    shortest, near = least_diameter_tree(graph), neighbours.sort_neighbours(graph, lambda: False)
    max_diameter, path, stream = shortest.diameter + slack, longest_path(shortest.parent), random_stream(1)
    state.centre[:] = path[len(path) // 2], path[len(path) // 2 - max_diameter % 2]
    assert start_state(graph.adjacency, near, state, minimum_spanning_tree(graph).parent, max_diameter // 2, 1)
    for _ in range(60):
        cool(graph.adjacency, near, state, EVERYWHERE, max_diameter // 2, 30.0, 1.0, 200, 200, stream)
        present = state.parent.copy()
        present[state.centre[1]] = state.centre[0] if max_diameter % 2 else -1
        for parent, cost in ((present, state.cost[NOW]), (state.best_parent, state.cost[BEST])):
            diameter, true_cost = measure(graph, parent)
            assert diameter <= max_diameter and true_cost == pytest.approx(cost)


def test_the_unit_of_cost_does_not_matter():
    costs = load_instance("euclidean-n40-s1").edges()[1]
    runs = [run(from_upper_triangle(40, costs * unit), Anneal(), generations=5) for unit in (1, 2.0**-30, 2.0**30)]
    for other in runs[1:]:
        np.testing.assert_array_equal([p.parent for p in other.front], [p.parent for p in runs[0].front])


def test_neighbour_lists_cut_short_for_a_large_graph_still_give_good_trees(monkeypatch):
    graph = load_instance("euclidean-n60-s1")
    (expected,) = run(graph, Anneal(), limit=6, generations=100).front
    monkeypatch.setattr(neighbours, "_MOST_ARCS", 60 * 12)
    front = run(graph, Anneal(), limit=6, generations=100).front
    assert_valid_front(graph, front)
    assert front[0].cost < 1.03 * expected.cost


@pytest.mark.parametrize("name", ["euclidean-n30-s1", "cycle-n40-m100-s1"])
def test_anneal_reaches_nine_tenths_of_a_proven_front(name):
    fronts = [
        run(load_instance(name), Anneal(), seed, evaluations=20_000_000).front for seed in range(3 if THOROUGH else 1)
    ]
    found = [[point[:2] for point in front] for front in fronts]
    gaps = np.array(
        [[optimum_within(each, max_diameter) / cost - 1 for max_diameter, cost in FRONTS[name]] for each in found]
    )
    assert np.mean(gaps < 1e-6) >= 0.9 and gaps.mean() <= 3e-4


@given(graphs(8, 40))
def test_a_constructed_tree_keeps_its_limit(graph):
    incumbents = open_problem(Problem(graph), Recorder(Problem(graph), Budget(), Clock()), lambda: False).incumbents
    builder, near, offered = Builder(graph, incumbents), neighbours.sort_neighbours(graph, lambda: False), []
    incumbents.offer = lambda parent: offered.append(measure(graph, parent)[0])
    for max_diameter in incumbents.limits[incumbents.limits[0] < 3 :]:
        offered.clear()
        list(builder.build(max_diameter, near))
        assert offered and max(offered) <= max_diameter


@given(graphs(5, 40))
def test_neighbours_are_listed_cheapest_first(graph):
    near, costs = neighbours.sort_neighbours(graph, lambda: False, 3), edge_costs(graph)
    for v in range(graph.n):
        expected = sorted((cost, u + w - v) for (u, w), cost in costs.items() if v in (u, w))
        listed = slice(near.start[v], near.start[v + 1])
        assert list(zip(near.cost[listed], near.head[listed], strict=True)) == expected[: 3 if graph.complete else None]


def test_a_walk_finds_the_same_links_with_short_lists_as_with_whole_ones():
    graph, state, stream = load_instance("euclidean-n80-s1"), new_state(80), random_stream(1)
    near, costs = neighbours.sort_neighbours(graph, lambda: False, 4), graph.adjacency.cost.reshape(80, 80)
    state.centre[:] = 0, 0
    assert start_state(graph.adjacency, near, state, minimum_spanning_tree(graph).parent, 4, 1)
    for _ in range(30):
        cool(graph.adjacency, near, state, EVERYWHERE, 4, 0.05, 1.0, 500, 500, stream)
        cheapest = np.where(state.level[None, :] < state.level[:, None], costs, np.inf).min(axis=1)
        np.testing.assert_array_equal(state.link[state.level > 0], cheapest[state.level > 0])
        assert measure(graph, state.best_parent)[1] == pytest.approx(state.cost[BEST])


@pytest.mark.parametrize("name", ["euclidean-n600-s1", "cycle-n3000-m9000-s1"])
def test_a_first_round_covers_the_range_and_beats_the_greedy_heuristics(name):
    graph = load_instance(name)
    front = [point[:2] for point in run(graph, Anneal(), generations=1).front]
    for point in run(graph, Rgh(), generations=1).front:
        assert optimum_within(front, point.diameter) <= point.cost
    # On a large graph the loosest limits, where the one-time tree does well, wait for the second round.
    front = [point[:2] for point in run(graph, Anneal(), generations=2).front]
    for point in run(graph, Ott(), generations=1).front:
        assert optimum_within(front, point.diameter) <= point.cost


def test_both_ends_come_before_the_search_for_the_least_diameter_is_over(monkeypatch):
    monkeypatch.setattr(opening, "_ARCS_AT_FIRST", 0)
    graph = load_instance("cycle-n500-m700-s1")
    assert len(run(graph, Anneal(), evaluations=1).front) >= 2
    assert run(graph, Anneal(), generations=3).front[0].diameter == least_diameter_tree(graph).diameter


@pytest.mark.parametrize("density", [1.0, 0.1])
@pytest.mark.parametrize("slack", [4, 5])  # under a tight limit, the restarts leave nothing to improve
def test_recombination_improves_members_that_stay_trees_within_the_limit(density, slack):
    graph, population = random_graph(slack, 60, density, "real"), no_population(60)
    incumbents = open_problem(Problem(graph), Recorder(Problem(graph), Budget(), Clock()), lambda: False).incumbents
    annealer = Annealer(
        graph, neighbours.sort_neighbours(graph, lambda: False), incumbents, Anneal(), 0, lambda moves: None
    )
    max_diameter, costs = incumbents.limits[0] + slack, np.full((60, 60), np.inf)
    costs[tuple(graph.edges()[0].T)] = costs.T[tuple(graph.edges()[0].T)] = graph.edges()[1]

    def recombine(population, moves):
        return returned(annealer.recombine(population, max_diameter, moves, lambda wanted: wanted))

    for _ in range(8):
        list(annealer.anneal(max_diameter, 500, True, lambda wanted: wanted))
        population = recombine(population, 0)
    before = population.cost.mean()
    population = recombine(population, 100_000)
    assert population.cost.mean() < before
    assert incumbents.best(max_diameter).cost <= population.cost.min() * (1 + 1e-10)
    for cost, (u, v), level in zip(*population, strict=True):
        links = np.where(level[None, :] < level[:, None], costs, np.inf).min(axis=1)
        assert level.max() <= max_diameter // 2 and set(np.flatnonzero(level == 0)) == {u, v}
        assert links[level > 0].sum() + (costs[u, v] if u != v else 0) <= cost * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(1, 9))
def test_under_a_tight_limit_it_finds_the_best_centre_among_random_costs(seed):
    graph = load_instance(f"random-n80-s{seed}")
    (optimum,) = run(graph, Exact(heuristic=False), limit=4, seconds=60).front
    assert optimum.proven and run(graph, Anneal(), limit=4, evaluations=3 * 10**6).front[0].cost == optimum.cost


@settings(max_examples=40)
@given(graph=graphs(6, 7))
def test_a_dive_from_the_ends_of_the_front_finds_good_trees_and_claims_nothing(graph):
    recorder, optimal = Recorder(Problem(graph), Budget(), Clock()), true_front(graph)
    incumbents = open_problem(Problem(graph), recorder, lambda: False).incumbents
    for limit in range(max(4, incumbents.limits[0]), incumbents.limits[-1]):
        if not incumbents.proven(limit):
            before = incumbents.best(limit).cost  # which sets the scale of its costs
            list(dive(graph, incumbents, limit, np.empty((0, 2), int), 1, lambda parent, limit: None))
            assert incumbents.best(limit).cost <= optimum_within(optimal, limit) * 1.001 + 1e-9 * before
        assert recorder.front.lower_at(limit) == pytest.approx(optimal[-1][1])


@pytest.mark.parametrize("limit", [6, 9])
def test_a_dive_finds_the_optimum_of_a_hundred_vertices(limit):
    graph = load_instance("euclidean-n100-s1")
    incumbents = open_problem(Problem(graph), Recorder(Problem(graph), Budget(), Clock()), lambda: False).incumbents
    incumbents.offer(run(graph, Anneal(), limit=limit, evaluations=10_000).front[0].parent)
    optimum = run(graph, Exact(), limit=limit).front[0].cost
    assert incumbents.best(limit).cost > 1.001 * optimum
    list(dive(graph, incumbents, limit, np.empty((0, 2), int), 4, lambda parent, limit: None))
    assert incumbents.best(limit).cost == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize("limit", [4, 5])
def test_a_tight_limit_of_random_costs_gets_the_optimal_centre_soon(limit):
    graph = load_instance("random-n100-s3")
    optimum = run(graph, Exact(), limit=limit).front[0].cost
    assert run(graph, Anneal(), limit=limit, evaluations=1_000_000).front[0].cost <= 1.01 * optimum


@pytest.mark.parametrize("kind", ["euclidean", "random"])
def test_the_closed_form_of_diameter_3_is_the_cheapest_of_all_double_stars(kind):
    graph = load_instance(f"{kind}-n70-s2")
    costs = graph.adjacency.cost.reshape(graph.n, -1).copy()
    np.fill_diagonal(costs, 0)
    sums = np.minimum(costs[:, None], costs[None]).sum(axis=2) + costs
    assert best_star(graph, 3).cost == pytest.approx(sums.min(), rel=1e-12)


def test_a_start_whose_centre_has_no_tree_never_enters_a_population():
    graph = load_instance("cycle-n30-m45-s1")
    limit, eccentricity = least_diameter_tree(graph).diameter, nx.eccentricity(as_networkx(graph))
    limit, rim = limit + limit % 2, max(eccentricity, key=eccentricity.get)
    assert eccentricity[rim] > limit // 2
    start = Start(np.full(2, rim), np.where(np.arange(graph.n) == rim, 0, limit // 2).astype(np.int32))
    recombine, seen = Annealer.recombine, []

    def checked(annealer, population, max_diameter, *rest):
        seen.append(measure(graph, annealer._state.best_parent)[0] <= max_diameter)
        return recombine(annealer, population, max_diameter, *rest)

    with (
        patch.object(Guidance, "take_starts", lambda self, own, count: [start] * (own == limit)),
        patch.object(Annealer, "recombine", checked),
        patch.object(search, "_MEMBER_MOVES_PER_VERTEX", 1),
    ):
        run(graph, Anneal(), generations=6)
    assert seen and all(seen)
