"""Some sites of an implicit graph under numbers of their own, and the costs of the links between them."""

from typing import NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Graph
from instances.spatial.sites import Sites, index_of, link_cost, no_sites


class Members(NamedTuple):
    """Member v is `site[v]`."""

    sites: Sites
    site: IntArray
    root: int  # the site that stands for several roots, or -1
    nearest_root: IntArray


def members_of(graph: Graph, site: IntArray) -> Members:
    """These sites of a graph."""
    rules = graph.rules
    root = int(rules.roots[0]) if len(rules.nearest_root) else -1
    return Members(index_of(graph).sites, site, root, rules.nearest_root)


NO_MEMBERS = Members(no_sites(), np.empty(0, np.int64), -1, np.empty(0, np.int64))


@inner
def cost_between(members: Members, v: int, w: int) -> float:
    """The `link_cost` of two members."""
    own, other = members.site[unsigned(v)], members.site[unsigned(w)]
    if own == members.root:
        own = members.nearest_root[other]
    elif other == members.root:
        other = members.nearest_root[own]
    return link_cost(members.sites, own, other)


@kernel
def member_links(members: Members, parent: IntArray, link: FloatArray) -> None:
    """Write the cost of each member's link to its parent; 0 where it has none."""
    for v in range(len(parent)):
        link[v] = cost_between(members, v, signed(parent[v])) if parent[v] >= 0 else 0.0
