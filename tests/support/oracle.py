"""Fronts by full enumeration, and trees checked with NetworkX."""

import math
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

from instances.building import from_edges


def edge_costs(graph):
    ends, costs = graph.edges()
    return dict(zip(map(tuple, ends.tolist()), costs.tolist(), strict=True))


def as_networkx(graph):
    network = nx.empty_graph(graph.n)
    network.add_weighted_edges_from((u, v, cost) for (u, v), cost in edge_costs(graph).items())
    return network


@cache
def all_labelled_trees(n):
    """Edge numbers (u * n + v) and diameters of all n ** (n - 2) trees, by Prüfer sequence."""
    trees = [nx.from_prufer_sequence(list(code)) for code in product(range(n), repeat=n - 2)]
    edges = np.array([[min(edge) * n + max(edge) for edge in tree.edges] for tree in trees])
    return edges, np.array([nx.diameter(tree) for tree in trees])


@cache
def hop_counts(n):
    """For each of `all_labelled_trees`, the edges on the path between every two vertices."""
    edges, _ = all_labelled_trees(n)
    hops = np.full((len(edges), n * n), n)
    np.put_along_axis(hops, edges, 1, axis=1)
    hops = np.minimum(hops.reshape(-1, n, n), hops.reshape(-1, n, n).transpose(0, 2, 1)) * (1 - np.eye(n, dtype=int))
    for via in range(n):
        hops = np.minimum(hops, hops[:, :, [via]] + hops[:, [via], :])
    return hops


def true_front(graph):
    if graph.n == 1:
        return [(0, 0.0)]
    matrix = np.full(graph.n**2, np.inf)
    for (u, v), cost in edge_costs(graph).items():
        matrix[u * graph.n + v] = cost
    edges, diameters = all_labelled_trees(graph.n)
    totals, front = matrix[edges].sum(axis=1), []
    for diameter in np.unique(diameters).tolist():
        least = float(totals[diameters == diameter].min())
        if least < (front[-1][1] if front else math.inf) * (1 - 1e-12):
            front.append((diameter, least))
    return front


def optimum_within(front, diameter):
    return min((cost for reached, cost in front if reached <= diameter), default=math.inf)


def measure(graph, parent):
    """Diameter and cost of a parent array, which must be a spanning tree of the graph."""
    costs, tree = edge_costs(graph), nx.empty_graph(graph.n)
    tree.add_edges_from((v, int(above)) for v, above in enumerate(parent) if above >= 0)
    assert len(parent) == graph.n and nx.is_tree(tree)
    return nx.diameter(tree), math.fsum(costs[min(edge), max(edge)] for edge in tree.edges)


def assert_valid_front(graph, front):
    assert [measure(graph, point.parent) for point in front] == [(point.diameter, point.cost) for point in front]
    for shorter, longer in combinations(front, 2):
        assert shorter.diameter < longer.diameter and shorter.cost > longer.cost


def assert_same_front(front, expected, tolerance=1e-9):
    assert [point.diameter for point in front] == [diameter for diameter, _ in expected]
    np.testing.assert_allclose([point.cost for point in front], [cost for _, cost in expected], rtol=tolerance)


COST_KINDS = {
    "whole": lambda rng, m: rng.integers(1, 100, m),
    "ties and zeros": lambda rng, m: rng.integers(0, 3, m),
    "real": lambda rng, m: rng.random(m),
    "near 1e-6": lambda rng, m: rng.random(m) * 2e-6,
    "near 1e9": lambda rng, m: rng.random(m) * 2e9,
    "1e9 and a little": lambda rng, m: 1e9 + rng.integers(0, 20, m),
    "1e-6 beside 1e9": lambda rng, m: rng.random(m) * rng.choice([1e-6, 1e-6, 1e9], m),
}


def random_graph(seed, n, density, kind):
    rng = np.random.default_rng(seed)
    order = rng.permutation(n)
    pairs = {tuple(sorted((order[k], order[max(0, k - 1 - rng.integers(2))]))) for k in range(1, n)}
    pairs |= {pair for pair in combinations(range(n), 2) if rng.random() < density}
    return from_edges(n, sorted(pairs), COST_KINDS[kind](rng, len(pairs)), name=f"{seed}-{n}-{density}-{kind}")


def graphs(smallest=4, largest=7):
    return st.builds(
        random_graph,
        st.integers(0, 10**6),
        st.sampled_from(range(largest, smallest - 1, -1)),
        st.sampled_from([1.0, 0.6, 0.25]),
        st.sampled_from(list(COST_KINDS)),
    )
