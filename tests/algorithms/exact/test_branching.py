"""Multipliers, reductions and splits, each on its own, against every tree of a small graph."""

from unittest.mock import patch

import networkx as nx
import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from algorithms import Budget
from algorithms.branch_and_bound import one_node
from algorithms.branch_and_bound.all_centres import all_arcs
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.exact import Exact
from algorithms.layered.branching import split
from algorithms.layered.cuts import Cuts, lagrangian_bounds
from algorithms.layered.layers import arc_heads
from algorithms.layered.search_node import Centres, SearchNode
from algorithms.layered.separation import violated_cuts
from algorithms.opening import open_problem
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.problem import Problem
from tests.support.oracle import all_labelled_trees, assert_same_front, graphs, hop_counts, optimum_within, true_front
from tests.support.reference_fronts import FRONTS
from tests.support.running import run

bounds, seeds = st.sampled_from([4, 5]), st.integers(0, 10**6)


class Trees:
    """Every tree within a bound, once for each centre that it has, with the layered arcs that it then primal values."""

    def __init__(self, graph, bound):
        incumbents = open_problem(Problem(graph), Recorder(Problem(graph), Budget(), Clock()), lambda: False).incumbents
        assume(bound in incumbents.limits)
        self.subproblem, n = Subproblem(graph, incumbents, bound, lambda: np.inf), graph.n
        (edges, _), depths, matrix = all_labelled_trees(n), hop_counts(n), np.full(n * n, np.inf)
        matrix[self.subproblem.graph.edges()[0] @ [n, 1]] = self.subproblem.graph.edges()[1]
        costs, rows = matrix[edges].sum(axis=1), []
        for centre, (u, v) in enumerate(self.subproblem.centres()[0]):
            depth = np.minimum(depths[:, u], depths[:, v])
            fits = np.flatnonzero((depth.max(axis=1) <= bound // 2) & (depths[:, u, v] <= 1) & (costs < np.inf))
            nodes = np.stack([np.take_along_axis(depth[fits], end, 1) * n + end for end in divmod(edges[fits], n)])
            rows.append((np.full(len(fits), centre), costs[fits], nodes.min(axis=0), nodes.max(axis=0)))
        self.centre, self.cost, self.tails, self.heads = map(np.concatenate, zip(*rows, strict=True))

    def total(self, layers, values):
        """The sum of a value on arcs for each tree; infinite if an arc of it is missing."""
        table = np.full((len(layers.start),) * 2, np.inf)
        table[layers.tail, arc_heads(layers)], table[: layers.n, : layers.n] = values, 0
        return table[self.tails, self.heads].sum(axis=1)


def random_cuts(layers, rng, scale):
    vertex = rng.integers(layers.n, size=15).astype(np.int32)
    nodes = np.arange(layers.n * layers.depths, dtype=np.uint32)
    members = [nodes[(nodes % layers.n != v) & (rng.random(len(nodes)) < rng.random())] for v in vertex]
    places = np.cumsum([0, *map(len, members)])
    return Cuts(vertex, places[:-1], places[1:], rng.random(15) * scale, np.concatenate(members))


@given(graphs(6, 7), bounds, seeds)
def test_any_multipliers_bound_each_tree_with_its_reduced_costs_added(graph, bound, seed):
    trees, rng = Trees(graph, bound), np.random.default_rng(seed)
    layers, scale = all_arcs(trees.subproblem), trees.cost.min() / 30
    room = rng.choice([0, scale, np.inf], graph.n)
    lower, _ = lagrangian_bounds(layers, random_cuts(layers, rng, scale), *trees.subproblem.centres(), room)
    assert layers.reduced.min() >= 0
    assert np.all(lower[trees.centre] + trees.total(layers, layers.reduced) <= trees.cost * (1 + 1e-12) + 1e-6)


@given(graphs(6, 7), bounds, seeds)
def test_no_step_or_split_loses_a_tree_below_the_target(graph, bound, seed):
    trees, rng = Trees(graph, bound), np.random.default_rng(seed)
    layers, (ends, centre_cost) = all_arcs(trees.subproblem), trees.subproblem.centres()
    target = min(np.quantile(trees.cost, rng.choice([0, 0.002, 0.05])), 1e8) + 0.5
    cuts = random_cuts(layers, rng, target / 100)
    nodes = [SearchNode(layers, Centres(ends, centre_cost, *np.zeros((2, len(centre_cost)))), cuts)]
    for _ in range(rng.integers(1, 25)):
        node = nodes.pop(rng.integers(len(nodes)))
        for _ in range(rng.integers(1, 4)):
            node.tighten(target)
        parts = len(node.centres.centre_cost) and split(node)
        nodes += parts.parts if parts else [node]
    homes = np.zeros(len(trees.cost), int)
    for node in nodes:
        lower = np.full((graph.n, graph.n), np.inf)
        lower[tuple(node.centres.ends.T)] = node.centres.lower
        inside = lower[tuple(ends[trees.centre].T)] + trees.total(node.layers, 0) <= trees.cost + 1e-5
        homes += inside
    assert np.all(homes[trees.cost < target - 0.1] == 1)


@settings(max_examples=40)
@given(seeds)
def test_a_vertex_gets_a_set_when_networkx_finds_a_short_flow_to_it(seed):
    rng, n, depths = np.random.default_rng(seed), 5, 3
    arcs = [(n * depths, v) for v in range(n)]
    arcs += [(a, b) for a in range(n * depths) for b in range(n * depths) if b // n == a // n + 1 and a % n != b % n]
    primal = rng.integers(1, 5, len(arcs)) / 8 * (rng.random(len(arcs)) < 0.5)
    tails, heads = np.array(arcs)[primal > 0].T
    cuts = violated_cuts(n, depths, tails, heads, primal[primal > 0], 0.01, np.arange(n))
    for v in range(n):
        network = nx.DiGraph([(*arc, {"capacity": each}) for arc, each in zip(arcs, primal, strict=True)])
        network.add_edges_from((node, "end") for node in range(v, n * depths, n))
        flow, copies = nx.maximum_flow_value(network, n * depths, "end"), set(range(v, n * depths, n))
        own = [copies.union(cuts.nodes[cuts.first[k] : cuts.last[k]]) for k in np.flatnonzero(cuts.vertex == v)]
        entered = [sum(primal[k] for k, (a, b) in enumerate(arcs) if b in s and a not in s) for s in [copies, *own]]
        assert max(entered[1:], default=0) < 1 and min(1, *entered) == min(1, flow)


def without_screening():
    return patch.object(one_node, "_MOST_SCREENED_ARCS", -1)


@settings(max_examples=120)
@given(graphs(6, 7), st.integers(1, 40))
def test_branching_alone_proves_the_true_front_and_may_be_stopped(graph, steps):
    with without_screening():
        whole, stopped = (run(graph, Exact(heuristic=False), evaluations=count) for count in (10**6, steps))
    assert_same_front(whole.front, true_front(graph), 2e-9)
    assert whole.status == "optimal"
    for diameter, lower in enumerate(stopped.lower_bounds):
        assert lower <= optimum_within(true_front(graph), diameter) * (1 + 2e-9)


def test_branching_alone_proves_fronts_that_need_many_splits():
    for name in ("euclidean-n50-s1", "cycle-n40-m100-s1", "random-n25-s1"):
        with without_screening():
            outcome = run(load_instance(name), Exact(heuristic=False))
        assert_same_front(outcome.front, FRONTS[name], 1e-6)
        assert outcome.status == "optimal"
