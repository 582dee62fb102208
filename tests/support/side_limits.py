"""Random mixes of side limits, roots and link rules, with their fronts by enumeration of the sets of links."""

import math
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from harness.workflows.solve.request import load_network
from instances.options import ReadOptions
from instances.rules.options import RuleOptions
from tests.support.oracle import COST_KINDS, edge_costs, random_graph

SIDE_LIMITS = ("max_degree", "capacity", "max_path", "constraint")


class Measures(NamedTuple):
    hops: int
    degree: list
    load: list
    path: list


class Case(NamedTuple):
    network: nx.Graph  # its vertices have `ports` and `kw`, and its edges `cost` and `length`
    options: dict

    @property
    def graph(self):
        return load_network(self.network, ReadOptions(), RuleOptions(**self.options))

    @property
    def costs(self):
        """Of the links that the rules allow."""
        options, costs = self.options, nx.get_edge_attributes(self.network, "cost")
        longest, keep = options.get("max_link", math.inf), options.get("keep", [])
        allowed = {link: cost for link, cost in costs.items() if cost <= longest or link in keep}
        allowed |= dict.fromkeys(options.get("existing", []), 0.0)
        return {link: cost for link, cost in allowed.items() if link not in options.get("forbid", [])}

    def measures(self, links):
        """None unless the links are a tree, or a tree for each root."""
        n, roots = len(self.network), self.options.get("root", [])
        near = [[] for _ in range(n)]
        for u, v in links:
            near[u].append(v)
            near[v].append(u)
        order, parent, depth = _breadth_first(near, roots or [0])
        if len(order) < n or len(links) != n - max(len(roots), 1):
            return None
        hops = max(depth.values() if roots else _breadth_first(near, order[-1:])[2].values())
        load = [self.network.nodes[v]["kw"] if "demand" in self.options else 1 for v in range(n)]
        path = [0.0] * n
        for v in order[len(roots or [0]) :]:
            path[v] = path[parent[v]] + self.network.edges[v, parent[v]]["length"]
        for v in reversed(order[len(roots or [0]) :]):
            load[parent[v]] += load[v]
        return Measures(hops, list(map(len, near)), [0 if v in roots else load[v] for v in range(n)], path)

    def allows(self, links):
        options, measures = self.options, self.measures(links)
        if not measures or not set(options.get("keep", [])) <= set(links) <= self.costs.keys():
            return False
        most = options.get("max_degree", math.inf)
        ports = [self.network.nodes[v]["ports"] if most == "ports" else most for v in sorted(self.network)]
        return (
            all(degree <= own for degree, own in zip(measures.degree, ports, strict=True))
            and max(measures.load) <= options.get("capacity", math.inf) + 1e-9
            and max(measures.path) <= options.get("max_path", math.inf) + 1e-9
            and ("constraint" not in options or measures.degree.count(1) <= 3)
        )

    def trees(self):
        size = len(self.network) - max(len(self.options.get("root", [])), 1)
        return [links for links in combinations(self.costs, size) if self.measures(links)]

    def true_front(self):
        costs, front = self.costs, []
        trees = filter(self.allows, self.trees())
        for hops, cost in sorted((self.measures(links).hops, math.fsum(map(costs.get, links))) for links in trees):
            if not front or cost < front[-1][1] * (1 - 1e-12):
                front.append((hops, cost))
        return front

    def assert_front(self, front, expected):
        assert [point.hops for point in front] == [hops for hops, _ in expected]
        np.testing.assert_allclose([point.cost for point in front], [cost for _, cost in expected], rtol=1e-9)
        for point in front:
            links = [tuple(sorted((v, above))) for v, above in enumerate(point.parent.tolist()) if above >= 0]
            assert self.allows(links) and self.measures(links).hops == point.hops
            assert math.fsum(map(self.costs.get, links)) == point.cost


def _breadth_first(near, starts):
    order, parent, depth = list(starts), {}, dict.fromkeys(starts, 0)
    for u in order:
        for v in near[u]:
            if v not in depth:
                parent[v], depth[v] = u, depth[u] + 1
                order.append(v)
    return order, parent, depth


def three_leaves(problem, parent):
    """A constraint: at most three sites have a single link."""
    degrees = np.bincount(parent[parent >= 0], minlength=len(parent)) + (parent >= 0)
    return np.count_nonzero(degrees == 1) <= 3


def random_case(seed, limits=SIDE_LIMITS):
    """A graph of 5 to 7 vertices with some of the `limits`. They are about those of a random tree, so most bind."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 8))
    costs = edge_costs(random_graph(seed, n, 1.0 if n < 7 and seed % 3 else 0.45, rng.choice(list(COST_KINDS))))
    network = nx.Graph()
    network.add_nodes_from((v, {"ports": int(rng.integers(1, 5)), "kw": rng.integers(0, 6) / 10}) for v in range(n))
    network.add_edges_from((*link, {"cost": cost, "length": rng.integers(0, 9) / 10}) for link, cost in costs.items())
    links = [list(costs)[k] for k in rng.permutation(len(costs))]
    rules = {"keep": links[: rng.integers(1, 3)], "existing": links[1:3], "forbid": links[-1:]}
    rules["max_link"] = float(np.quantile(list(costs.values()), 0.8))
    options = {rule: value for rule, value in rules.items() if rng.random() < 0.2}
    roots = rng.permutation(n)[: rng.integers(0, 4)].tolist()
    chosen = [name for name in limits if rng.random() < 0.5 and (roots or name in ("max_degree", "constraint"))]
    if roots:
        options |= {"root": roots} | ({"demand": "kw"} if rng.random() < 0.5 else {})
    trees = Case(network, options).trees()
    measures = Case(network, options).measures(trees[rng.integers(len(trees))]) if trees else Measures(0, [], [1], [1])
    values = {
        "max_degree": ["ports", 2, 3][rng.integers(3)],
        "capacity": round(max(measures.load), 1) or 0.1,
        "max_path": round(max(measures.path), 1),
        "constraint": three_leaves,
    }
    return Case(network, options | {name: values[name] for name in chosen or ["max_degree"]})
