"""The rivals against enumeration, and against their descriptions carried out in plain Python."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from algorithms import Budget
from algorithms.evolutionary import Nsga2
from algorithms.rivals import Lbsa, LevelEa, Memetic, lbsa, level_ea
from algorithms.rivals.turns import coarse_to_fine, take_turns
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.problem import Problem
from tests.support.oracle import COST_KINDS, assert_same_front, edge_costs, graphs, random_graph, true_front
from tests.support.running import run

mid_sized = st.builds(
    random_graph,
    st.integers(0, 999),
    st.integers(9, 30),
    st.sampled_from([1, 0.3]),
    st.sampled_from(list(COST_KINDS)[:3]),
)


def searched(graph, max_diameter, begin, evaluations):
    """The one search of a run, and the costs as a matrix."""
    searches, budget = [], Budget(evaluations=evaluations)
    take_turns(
        Problem(graph, max_diameter),
        budget,
        1,
        Recorder(Problem(graph), budget, Clock()),
        lambda each: searches.append(begin(each)) or searches[0],
    )
    assume(searches)
    cost = np.full((graph.n, graph.n), math.inf)
    for (u, v), each in edge_costs(graph).items():
        cost[u, v] = cost[v, u] = each
    return searches[0], cost


@given(mid_sized, st.integers(2, 8), st.integers(1, 3000))
def test_lbsa_s_tree_is_always_what_its_lists_decode_to(graph, max_diameter, moves):
    search, cost = searched(
        graph, max_diameter, lambda each: lbsa._Search(each, lbsa._Settings(30, 0.3, 10**6), 40), moves
    )
    order, first = search._lists.order.tolist(), search._lists.first.tolist()
    assert sorted(order) == list(range(graph.n)) and first[1] == 1 + max_diameter % 2 and first[-1] == graph.n
    level = {v: number for number in range(max_diameter // 2 + 1) for v in order[first[number] : first[number + 1]]}
    total = cost[order[0], order[1]] if max_diameter % 2 else 0.0
    for v in order[first[1] :]:
        link, above = min((cost[v, w], w) for w in order if level[w] < level[v])
        level[v], total = level[above] + 1, total + link
        assert search._lists.parent[v] == above
    assert search._cooling.costs[0] == pytest.approx(total)


@given(mid_sized, st.integers(4, 8), st.integers(1, 40))
def test_level_ea_s_members_differ_and_no_change_of_one_level_improves_them(graph, max_diameter, children):
    rules, state = level_ea._Settings(2, 0.1, 0.3, 10**6), level_ea.new_state(graph.n)
    search, cost = searched(graph, max_diameter, lambda each: level_ea._Search(each, rules, 6, state), children)

    def decoded(level):
        bridge = cost[tuple(np.flatnonzero(level == 0))] if max_diameter % 2 else 0.0
        return bridge + np.where(level < level[:, None], cost, math.inf).min(axis=1)[level > 0].sum()

    members = search._members
    size = members.counts[level_ea._SIZE]
    assert size and len(set(members.cost[:size])) == size
    for level, stored in zip(members.level[:size], members.cost[:size], strict=True):
        assert np.sum(level == 0) == 1 + max_diameter % 2 and decoded(level) == pytest.approx(stored)
        for v in np.flatnonzero(level):
            for new in {max(level[v] - 1, 1), min(level[v] + 1, max_diameter // 2)}:
                assert decoded(np.where(np.arange(graph.n) == v, new, level)) >= stored - 1e-9


@pytest.mark.parametrize(
    "algorithm", [LevelEa(population=8, patience=100), Lbsa(temperatures=20, patience=500)], ids=repr
)
@given(graph=graphs(6, 7))
def test_tiny_graphs_are_solved(algorithm, graph):
    assert_same_front(run(graph, algorithm, generations=20).front, true_front(graph))


@pytest.mark.parametrize("name", ["euclidean-n40-s1", "cycle-n40-m120-s1"])
def test_local_search_makes_nsga2_cheaper_at_most_diameters(name):
    plain, memetic = (run(load_instance(name), kind(), generations=20).front for kind in (Nsga2, Memetic))
    beaten = [any(b.diameter <= a.diameter and b.cost < 0.95 * a.cost for b in memetic) for a in plain[1:-1]]
    assert len(beaten) > 3 and np.mean(beaten) > 0.8


def test_every_limit_gets_its_turn():
    assert all(sorted(coarse_to_fine(range(3, stop))) == list(range(3, stop)) for stop in range(3, 60))
