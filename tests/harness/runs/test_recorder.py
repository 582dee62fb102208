import math
import time
from dataclasses import dataclass

import networkx as nx
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import Budget
from harness.runs.execution import execute
from instances.building import from_upper_triangle
from instances.problem import Problem

GRAPH = from_upper_triangle(5, [1, 5, 5, 5, 1, 3, 3, 1, 5, 1])
STAR, DEAR_STAR, PATH = [1, -1, 1, 1, 1], [-1, 0, 0, 0, 0], [-1, 0, 1, 2, 3]  # costs 8, 16 and 4


@dataclass
class Scripted:
    script: object

    def solve(self, graph, budget, seed, sink):
        self.script(sink)


def outcome_of(script, graph=GRAPH, **budget):
    return execute(Problem(graph), Scripted(script), Budget(**budget), 0)


def reporting(trees, bounds=()):
    def script(sink):
        for tree in trees:
            sink.offer(tree)
        for bound in bounds:
            sink.bound(*bound)

    return script


def test_trees_are_rescored_and_filtered():
    outcome = outcome_of(reporting([DEAR_STAR, PATH, STAR, DEAR_STAR]))
    assert [point[:2] + point[3:5] for point in outcome.front] == [(2, 8, None, False), (4, 4, None, False)]
    assert (outcome.status, outcome.trace[-1].cost) == ("ok", 8)


@pytest.mark.parametrize("form", [list, set, iter, np.array, lambda edges: nx.Graph(edges).edges])
def test_a_tree_may_be_offered_as_its_edges(form):
    star, path = [(1, 0), (2, 1), (1, 3), (4, 1)], [(3, 4), (0, 1), (2, 1), (2, 3)]
    for script in (reporting([form(star), form(path)]), lambda sink: sink.population([form(star), form(path)])):
        front = outcome_of(script).front
        assert [point[:2] for point in front] == [(2, 8), (4, 4)]
        assert {frozenset(edge) for edge in enumerate(front[1].parent) if -1 not in edge} == set(map(frozenset, path))
    assert outcome_of(reporting([form([])]), from_upper_triangle(1, [])).front[0][:2] == (0, 0)


@given(st.lists(st.tuples(st.integers(-1, 5), st.integers(0, 4)), min_size=3, max_size=5))
@settings(max_examples=300)
def test_edges_are_taken_exactly_if_they_form_a_spanning_tree(edges):
    outcome, drawn = outcome_of(reporting([edges])), nx.MultiGraph(edges)
    assert (outcome.status == "ok") == (set(drawn) == set(range(5)) and nx.is_tree(drawn))
    assert outcome.status == "ok" or outcome.error.startswith("invalid tree")


def test_rounding_alone_puts_no_point_on_the_front():
    graph = from_upper_triangle(4, [0, 0.1, 0.2, 0.3, 9, 0])
    assert [point.diameter for point in outcome_of(reporting([[-1, 0, 1, 2], [-1, 0, 0, 0]]), graph).front] == [2]


@pytest.mark.parametrize(
    ("bounds", "proven", "status"),
    [
        ([(4, 4)], [False, True], "ok"),
        ([(4, 4), (2, 8)], [True, True], "ok"),  # diameter 3 could still hide a point
        ([(4, 4), (3, 8)], [True, True], "optimal"),
        ([(3, 8)], [True, False], "ok"),
    ],
)
def test_optimal_needs_a_proof_for_every_diameter(bounds, proven, status):
    outcome = outcome_of(reporting([STAR, PATH], bounds))
    assert ([point.proven for point in outcome.front], outcome.status) == (proven, status)


@pytest.mark.parametrize("bound", [(2, 9), (4, math.inf)])
def test_a_bound_that_the_run_s_own_tree_refutes_is_an_error(bound):
    outcome = outcome_of(reporting([STAR], [bound]))
    assert (outcome.status, outcome.front[0].proven, outcome.lower_bounds) == ("error", False, [])


def test_an_invalid_tree_is_an_error_even_if_the_algorithm_carries_on():
    def script(sink):
        with pytest.raises(ValueError, match="cycle"):
            sink.offer([-1, 2, 1, 0, 0])
        sink.offer(STAR)

    outcome = outcome_of(script)
    assert (outcome.status, outcome.error) == ("error", "invalid tree: the parents form a cycle")
    assert len(outcome.front) == 1


def test_trees_after_the_time_limit_do_not_count():
    def script(sink):
        sink.offer(DEAR_STAR)
        time.sleep(2.1)
        sink.offer(STAR)

    assert [point.cost for point in outcome_of(script, seconds=2).front] == [16]


def test_the_clock_stands_still_during_compilation():
    readings = []

    def script(sink):
        def placeholder():
            raise NotImplementedError

        @numba.extending.overload(placeholder)
        def slow_to_compile():
            readings.append(sink.seconds)
            time.sleep(0.05)
            readings.append(sink.seconds)
            return lambda: 1

        numba.njit(lambda: placeholder())()
        readings.append(sink.seconds)

    assert outcome_of(script).status == "ok"
    assert readings[0] == readings[1] < readings[-1]
