"""A network that a user already has, held against a graph and its rules."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from algorithms.kernels.forests import shape_of
from algorithms.kernels.side_limits import broken_limits
from algorithms.kernels.trees import rooted_at, score, tree_from_edges
from instances import Graph
from instances.arrays import IntArray
from instances.building import components
from instances.problem import Problem, described_limit
from instances.rules.applying import described_cycle, first_cycle, link_prices
from instances.rules.link_files import read_links
from instances.rules.naming import SiteNames, link_name, listed
from instances.rules.options import as_links
from instances.rules.rules import NO_RULES, among

_MOST_LISTED = 10


@dataclass(frozen=True)
class OwnNetwork:
    """A user's links with their measures."""

    links: pd.DataFrame  # source, target and cost, with NaN for one that the graph lacks
    cost: float
    hops: int | None  # the second objective; None if the links are no tree
    largest_degree: int
    broken: list[str]  # a sentence for each rule that it breaks
    parent: IntArray | None  # in the graph under the rules; None unless a solver can start from it


def examine(problem: Problem, name: str, given: Any) -> OwnNetwork:
    """Measure the links that the option `name` gives."""
    ruled, limit = problem.graph, problem.limit
    read, stated = ruled.origin.before_rules or (ruled, NO_RULES)
    listed_links = read_links(read, name, as_links(name, given), ruled)
    links = np.unique(listed_links, axis=0)
    existing, prices = among(links, stated.existing), link_prices(read, links)
    costs = np.where(existing, 0.0, prices)
    too_long = (
        (prices > (math.inf if stated.max_link is None else stated.max_link)) & ~existing & ~among(links, stated.kept)
    )
    faults = {
        "links that the graph does not have": links[np.isnan(costs)],
        "forbidden links": links[among(links, stated.forbidden)],
        f"new links longer than {stated.max_link or 0:g}": links[too_long],
        "kept links that it lacks": stated.kept[~among(stated.kept, links)],
    }
    broken = [
        f"{what} ({len(own):,}): {', '.join(link_name(read, link) for link in own[:_MOST_LISTED])}"
        for what, own in faults.items()
        if len(own)
    ]
    names = SiteNames(ruled)
    found = (names.find(read.label(v)) for v in range(read.n))
    number = np.array([-1 if vertex is None else vertex for vertex in found])
    shape_faults = _shape_faults(read, links, stated.roots, np.flatnonzero(number >= 0))
    parent = hops = None
    left_out = np.unique(links[number[links] < 0])
    if len(left_out):
        broken.append(f"sites that the rules put out of reach ({len(left_out):,}): {listed(read, left_out)}")
        hops = (
            None
            if _shape_faults(read, links, stated.roots, np.arange(read.n))
            else _as_tree(read.n, stated.roots, links)[1]
        )
    elif not shape_faults:
        parent, hops = _as_tree(ruled.n, ruled.rules.roots, number[links])
    if parent is not None:
        beyond = list(broken_limits(ruled, parent, np.argsort(shape_of(parent).depth, kind="stable")))
        parent = None if broken or beyond else score(ruled, parent).parent
        broken += beyond
    if hops is not None and limit is not None and hops > limit:
        broken.append(f"it is not within {described_limit(ruled, limit)}")
    labels = np.array([read.label(v) for v in range(read.n)], object)
    table = pd.DataFrame({"source": labels[links[:, 0]], "target": labels[links[:, 1]], "cost": costs})
    degree = int(np.bincount(links.ravel(), minlength=1).max())
    return OwnNetwork(table, math.fsum(costs), hops, degree, shape_faults + broken, parent)


def changes(own: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The links to `add` and to `remove` between two tables of source, target and cost."""
    old_keys, new_keys = (
        pd.Series(map(frozenset, zip(each["source"], each["target"], strict=True)), dtype=object) for each in (own, new)
    )
    added, removed = new[~new_keys.isin(old_keys).to_numpy()], own[~old_keys.isin(new_keys).to_numpy()]
    both = pd.concat([added.assign(change="add"), removed.assign(change="remove")], ignore_index=True)
    return both[["change", "source", "target", "cost"]]


def _shape_faults(graph: Graph, links: IntArray, roots: IntArray, wanted: IntArray) -> list[str]:
    _, component = components(graph.n, links)
    reached = np.isin(component, component[roots] if len(roots) else np.bincount(component).argmax())
    cycle = first_cycle(links, roots)
    faults = [f"its links {described_cycle(graph, cycle)}"] if cycle else []
    apart = wanted[~reached[wanted]]
    if len(apart):
        faults.append(f"sites that it does not reach ({len(apart):,}): {listed(graph, apart)}")
    return faults


def _as_tree(n: int, roots: IntArray, links: IntArray) -> tuple[IntArray, int]:
    """The parents of some links that are a tree, or a tree for each root, and their second objective."""
    joins = np.column_stack([np.repeat(roots[:1], len(roots[1:])), roots[1:]])
    parent = rooted_at(tree_from_edges(n, np.concatenate([links, joins])), int(roots[0]) if len(roots) else 0)
    parent[roots] = -1
    shape = shape_of(parent)
    return parent, int((shape.depth if len(roots) else shape.longest).max())
