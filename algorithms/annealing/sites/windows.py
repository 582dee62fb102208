"""Windows: parts of a tree that can be annealed at the same time, each as a small problem of its own.

A window has whole branches of the centre, so no other site depends on it. At a coarse scale it has only the sites whose
subtrees have some height. Those keep room for that height, and the rest of the tree hangs from them as before.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algorithms.annealing.annealer import typical_excess
from algorithms.annealing.cooling import cool, start_from_links
from algorithms.annealing.fusion import fuse, levelled_tree
from algorithms.annealing.sites.near_links import USUAL_NEIGHBOURS, near_links, nearest_among, usual_neighbours
from algorithms.annealing.state import EVERYWHERE, new_state
from algorithms.kernels.forests import shape_of
from algorithms.kernels.members import Members, member_links, members_of
from algorithms.kernels.neighbours import Neighbours
from algorithms.kernels.random import random_stream
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.spatial.sites import index_of

# Each border between windows costs a little, so they are small only where that gives the cores something to do.
_WINDOWS_WANTED, _SMALL_WINDOW, _LARGE_WINDOW, _LEAST_BRANCHES = 4, 2500, 14_000, 4
_THINNING = 2.5  # each scale has at most one in so many sites of the one below
_NEIGHBOURS_PER_CHILD, _COARSE_NEIGHBOURS, _MOST_NEIGHBOURS = 3, 40, 64
_MEAN_EXCESS_FACTOR = 1.5
_MOVES_PER_VERTEX_AND_PASS = 14
_QUENCH_TEMPERATURE = 0.1  # of the last one before


class Cooling(NamedTuple):
    """One annealing of a window. The heats are in units of its `typical_excess`."""

    moves: int
    first_heat: float
    last_heat: float
    seed: int
    is_first: bool  # of a constructed tree, which is so poor that a fusion or long lists would not repay their time


def scales(height: IntArray) -> list[int]:
    """The least height of the sites at each scale, from the finest."""
    at_least, chosen = np.cumsum(np.bincount(height)[::-1])[::-1], [0]
    for least, count in enumerate(at_least.tolist()):
        if count * _THINNING <= at_least[chosen[-1]]:
            chosen.append(least)
    return chosen


class Windows:
    """The windows of a forest at one scale. The forest has the parent -1 at its centre, and at every root."""

    def __init__(
        self, graph: Graph, parent: IntArray, centre: IntArray, scale: int, random: Callable[[], float]
    ) -> None:
        self._graph, self._parent, self._centre = graph, parent, centre
        self._usual = None if scale else usual_neighbours(graph)
        points, order = index_of(graph).sites.points, index_of(graph).tree.item
        branches = shape_of(np.where(np.isin(parent, centre), -1, parent))
        self._height, self._number = branches.height - scale, np.zeros(graph.n, np.int32)
        self._number[centre] = np.arange(len(centre))
        sites = order[((self._height >= 0) & (parent >= 0))[order]]
        self.parts = _grouped(sites, branches.root[sites], points[sites], random) if len(sites) else []

    def annealed(self, sites: IntArray, hops: int, cooling: Cooling, stop: Callable[[], bool]) -> IntArray:
        """New parents for one of the `parts`, within so many hops. They cost no more than the old ones."""
        centres, members = len(self._centre), members_of(self._graph, np.concatenate([self._centre, sites]))
        self._number[sites] = centres + np.arange(len(sites))
        parent = np.append(np.full(centres, -1, np.int32), self._number[self._parent[sites]])
        # The centre has a link to its other end, or else to a child.
        linked = np.append([1, 0] if centres == 2 else np.argmax(parent == 0), parent[centres:]).astype(np.int32)
        near = near_links(members, self._number, self._candidates(sites, cooling.is_first), linked)
        return members.site[_annealed(members, near, parent, min(hops, len(sites)), cooling, stop)[centres:]]

    def _candidates(self, sites: IntArray, are_few: bool) -> IntArray:
        """Each site's near neighbours. A hub needs more of them the more children it has."""
        wanted = min(
            _NEIGHBOURS_PER_CHILD * len(sites) // (int(np.count_nonzero(self._height[sites])) + 1), _MOST_NEIGHBOURS
        )
        if self._usual is not None and wanted <= USUAL_NEIGHBOURS:
            return self._usual[sites]
        least = USUAL_NEIGHBOURS if are_few or self._usual is not None else _COARSE_NEIGHBOURS
        return nearest_among(self._graph, sites, max(wanted, least))


def _grouped(sites: IntArray, branch: IntArray, points: FloatArray, random: Callable[[], float]) -> list[IntArray]:
    """The sites in groups of neighbouring branches. A group is halved across a random direction until it is small."""
    branch = (np.cumsum(np.bincount(branch) > 0) - 1)[branch]
    size = np.bincount(branch)
    middle = np.column_stack([np.bincount(branch, axis) / size for axis in points.T])
    group, pending, groups = np.empty(len(size), np.uint16), [np.arange(len(size))], 0
    enough = min(max(1.2 * len(sites) / _WINDOWS_WANTED, _SMALL_WINDOW), _LARGE_WINDOW)
    while pending:
        own = pending.pop()
        if len(own) < _LEAST_BRANCHES or size[own].sum() <= enough:
            group[own], groups = groups, groups + 1
            continue
        direction = np.ptp(middle[own], axis=0) * [random() - 0.5 for _ in range(3)]
        own = own[np.argsort((middle[own] * direction).sum(axis=1), kind="stable")]
        sums = np.cumsum(size[own])
        pending += np.split(own, [np.abs(sums[:-1] - sums[-1] / 2).argmin() + 1])
    by_group = sites[np.argsort(group[branch], kind="stable")]
    return sorted(np.split(by_group, np.cumsum(np.bincount(group[branch]))[:-1]), key=len, reverse=True)


def _annealed(
    members: Members, near: Neighbours, parent: IntArray, hops: int, cooling: Cooling, stop: Callable[[], bool]
) -> IntArray:
    """The parents of a forest after an annealing, which is fused with what it was."""
    n, centres, link = len(parent), np.count_nonzero(parent < 0), np.empty(len(parent))
    # The moves get their costs from the members. They ask this graph only for the central edge, which stays.
    graph = Graph(name="", n=n, ends=np.array([[0, 1]], np.int32), costs=np.zeros(1)).adjacency
    state = new_state(n, is_rooted=True, sweep=np.arange(n, dtype=np.uint32), members=members)
    stream = random_stream(cooling.seed)
    state.centre[:] = 0, centres - 1
    member_links(members, parent, link)
    start_from_links(graph, near, state, parent, link, hops)
    base, first, last = levelled_tree(None, state), near.start[centres:-1], near.start[centres + 1 :] - 1
    cheapest, second = np.maximum(near.cost[[first, np.minimum(first + 1, last)]], 0.0)
    unit = typical_excess(base.link[centres:], cheapest, second - cheapest)
    # Where sites lie in clumps, the few links between those have most of the cost, and need more heat to move.
    first_unit = max(unit, _MEAN_EXCESS_FACTOR * float(np.maximum(base.link[centres:] - cheapest, 0.0).mean()))
    passes = max(2, cooling.moves // (_MOVES_PER_VERTEX_AND_PASS * n))
    ratio = cooling.first_heat / cooling.last_heat * (first_unit / unit if unit else 1.0)
    heats = cooling.last_heat * np.append(np.geomspace(ratio, 1.0, passes - 1), _QUENCH_TEMPERATURE).round(9)
    per_pass = cooling.moves // passes
    for heat in heats.tolist() if per_pass else ():
        if stop():
            break
        cool(graph, near, state, EVERYWHERE, hops, heat * unit, 1.0, per_pass, per_pass, stream)
    return state.best_parent if cooling.is_first else fuse(base, levelled_tree(None, state)).parent
