"""Random roots and link rules, with their fronts by enumeration of the sets of links."""

import math
from itertools import combinations

import networkx as nx
import numpy as np

from tests.support.oracle import edge_costs, random_graph

RULES = ("keep", "existing", "forbid", "max_link")


def random_case(seed, roots, rules):
    """A graph of 5 to 7 vertices, and keywords for so many roots and these rules."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 8))
    kind = ("whole", "real", "ties and zeros", "near 1e9")[seed % 4]
    graph = random_graph(seed, n, 1.0 if n < 7 and seed % 3 else 0.45, kind)
    costs = edge_costs(graph)
    links = [list(costs)[k] for k in rng.permutation(len(costs))]
    values = {"keep": links[: rng.integers(1, 4)], "existing": links[2:4], "forbid": links[-2:]}
    values["max_link"] = float(np.quantile(list(costs.values()), 0.8))
    options = {rule: values[rule] for rule in rules}
    return graph, options | ({"root": rng.permutation(n)[:roots].tolist()} if roots else {})


def measured(n, links, roots):
    """The hops of some links; None unless they are a tree, or a tree for each root."""
    network = nx.empty_graph(n)
    network.add_edges_from([*links, *((-1, root) for root in roots)])
    if not nx.is_tree(network):
        return None
    return nx.eccentricity(network, -1) - 1 if roots else nx.diameter(network)


def allowed_links(graph, keep=(), existing=(), forbid=(), max_link=math.inf, root=()):
    costs = {link: cost for link, cost in edge_costs(graph).items() if cost <= max_link or link in keep}
    return {link: cost for link, cost in (costs | dict.fromkeys(existing, 0.0)).items() if link not in forbid}


def true_front(graph, options):
    costs, keep, roots = allowed_links(graph, **options), options.get("keep", []), options.get("root", [])
    free, least = graph.n - max(1, len(roots)) - len(keep), {}
    for others in combinations(costs.keys() - keep, free) if free >= 0 and costs.keys() >= set(keep) else ():
        if (hops := measured(graph.n, links := [*keep, *others], roots)) is not None:
            least[hops] = min(least.get(hops, math.inf), math.fsum(map(costs.get, links)))
    front = []
    for hops, cost in sorted(least.items()):
        if not front or cost < front[-1][1] * (1 - 1e-12):
            front.append((hops, cost))
    return front
