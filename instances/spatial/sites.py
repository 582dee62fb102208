"""An implicit graph as compiled code reads it: points in space, and the links that rules have changed."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, unsigned
from instances.graph import Adjacency, Graph, once_for_each
from instances.metrics import EARTH_RADIUS_KM
from instances.rules.rules import among, no_links
from instances.spatial.kd_tree import KdTree, is_leaf, kd_tree, new_stack, square_between, square_to_box

_GLOBE_ROUNDING = 1e-6  # km; a cost is rounded by half of it, and a chord by far less
_LARGEST_SHORT_BEND, _ANTIPODAL_ERROR = 0.25, 1e-7  # an arc sine near 1 keeps only half of the digits
_GLOBE_ERROR = 1e-6  # of `length_of`
_KEPT_DISCOUNT = 16  # in longest links; with more, a fusion would round other savings away


class Sites(NamedTuple):
    """Points whose straight distances are in the order of the costs. On the globe those distances are chords."""

    points: FloatArray
    curvature: float  # 1 over the squared radius of the globe, or 0
    longest: float  # the greatest squared distance that `max_link` allows
    exceptions: Adjacency  # forbidden links cost infinity, existing ones 0, and kept ones less than 0


def no_sites() -> Sites:
    """An instance without points, for compiled code that has no use for any."""
    without_links = Graph(name="", n=1, ends=no_links().astype(np.int32), costs=np.empty(0))
    return Sites(np.empty((0, 3)), 0.0, math.inf, without_links.adjacency)


class SiteIndex:
    """The `Sites` of an implicit graph, and their k-d tree."""

    def __init__(self, graph: Graph) -> None:
        assert graph.coordinates is not None
        on_globe = graph.metric == "great_circle"
        points = points_in_space(graph.coordinates, on_globe)
        self.sites = Sites(points, on_globe / EARTH_RADIUS_KM**2, _longest_square(graph), _exceptions(graph))

    @cached_property
    def tree(self) -> KdTree:
        """The k-d tree of all sites."""
        return kd_tree(self.sites.points)


@once_for_each
def index_of(graph: Graph) -> SiteIndex:
    """The spatial index of an implicit graph."""
    return SiteIndex(graph)


def points_in_space(coordinates: FloatArray, on_globe: bool) -> FloatArray:
    """Positions as points with three coordinates."""
    if not on_globe:
        return np.pad(coordinates, [(0, 0), (0, 3 - coordinates.shape[1])]).copy(order="C")
    longitude, latitude = np.radians(coordinates[:, :2]).T
    across = np.cos(latitude)
    return EARTH_RADIUS_KM * np.column_stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])


def count_links(graph: Graph) -> int:
    """The number of pairs of sites that the rules let be linked."""
    index, count = index_of(graph), graph.n * (graph.n - 1) // 2
    if graph.rules.max_link is not None:
        count = _pairs_within(index.tree, index.sites.longest, no_links(), new_stack())
    return int(count + _arcs_added(index.sites) // 2)


def allowed_links(graph: Graph) -> IntArray:
    """Those pairs as sorted rows (u, v) with u < v."""
    index, rules = index_of(graph), graph.rules
    pairs = np.empty((graph.m + len(rules.forbidden), 2), np.int64)
    pairs = np.sort(pairs[: _pairs_within(index.tree, index.sites.longest, pairs, new_stack())], axis=1)
    return distinct_links(graph.n, np.concatenate([pairs[~among(pairs, rules.forbidden)], rules.existing, rules.kept]))


def distinct_links(n: int, pairs: IntArray) -> IntArray:
    """Some pairs of vertices as sorted rows (u, v) with u < v, without repeats and loops."""
    u, v = pairs.astype(np.int64).T
    keys = np.sort((np.minimum(u, v) * n + np.maximum(u, v))[u != v])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], n))


def _longest_square(graph: Graph) -> float:
    longest = graph.rules.max_link
    if longest is None:
        return math.inf
    if graph.metric == "great_circle":
        whole = round(longest, 6)  # costs are whole millimetres
        angle = (whole + _GLOBE_ROUNDING * (0.5 if whole <= longest else -0.5)) / (2 * EARTH_RADIUS_KM)
        return (2 * EARTH_RADIUS_KM * math.sin(angle)) ** 2 if angle < math.pi / 2 else math.inf
    square = longest * longest
    while math.sqrt(square) > longest:
        square = math.nextafter(square, 0.0)
    while square < math.inf and math.sqrt(math.nextafter(square, math.inf)) <= longest:
        square = math.nextafter(square, math.inf)
    return square


def _exceptions(graph: Graph) -> Adjacency:
    rules = graph.rules
    kept = np.sort(rules.true_ends(rules.kept), axis=1)
    ends = np.unique(np.concatenate([rules.forbidden, rules.existing, kept]), axis=0).astype(np.int32)
    costs = np.where(among(ends, rules.forbidden), np.inf, 0.0)
    costs[among(ends, kept)] = -_KEPT_DISCOUNT * (graph.dearest_cost or 1.0)
    return Graph(name=graph.name, n=graph.n, ends=ends, costs=costs).adjacency


@inner
def length_of(sites: Sites, square: float) -> float:
    """A lower bound on the cost of a link with this squared distance, and equal to it in a plane.

    On the globe it errs low by a millimetre and up to 10⁻⁶ of the arc. Short arcs take a series, which is faster.
    """
    chord, bend = math.sqrt(square), square * sites.curvature
    if not sites.curvature:
        return chord
    if bend < _LARGEST_SHORT_BEND:
        return max(chord * (1 + bend * (1 / 24 + bend * (3 / 640 + bend * 5 / 7168))) - _GLOBE_ROUNDING, 0.0)
    half = min(math.sqrt(bend) / 2, 1.0)
    return chord * math.asin(half) / half * (1 - _ANTIPODAL_ERROR) - _GLOBE_ROUNDING


@inner
def length_at_most(sites: Sites, square: float) -> float:
    """An upper bound to go with `length_of`."""
    length = length_of(sites, square)
    return length * (1 + _GLOBE_ERROR) + 2 * _GLOBE_ROUNDING if sites.curvature else length


@inner
def exception_between(sites: Sites, u: int, v: int) -> int:
    """The place of a link among the exceptions, or -1."""
    links = sites.exceptions
    if not len(links.cost):
        return signed(-1)
    low, high = signed(links.start[unsigned(u)]), signed(links.start[unsigned(u + 1)])
    while low < high:
        middle = (low + high) >> 1
        if links.neighbour[middle] == v:
            return middle
        low, high = (middle + 1, high) if links.neighbour[middle] < v else (low, middle)
    return signed(-1)


@inner
def is_forbidden(sites: Sites, u: int, v: int) -> bool:
    """Whether the rules name a link as forbidden."""
    place = exception_between(sites, u, v)
    return place >= 0 and sites.exceptions.cost[place] == np.inf


@inner
def link_cost(sites: Sites, u: int, v: int) -> float:
    """The cost of a link for a search; infinity if the rules do not allow it."""
    place, square = exception_between(sites, u, v), square_between(sites.points, u, v)
    if place >= 0:
        return sites.exceptions.cost[place]
    return length_of(sites, square) if square <= sites.longest else np.inf


@kernel
def _arcs_added(sites: Sites) -> int:
    """How many more arcs the exceptions allow than they forbid."""
    links, added = sites.exceptions, 0
    for u in range(links.n):
        for arc in range(links.start[u], links.start[u + 1]):
            is_short = square_between(sites.points, u, links.neighbour[arc]) <= sites.longest
            added += signed(links.cost[arc] < np.inf) - signed(is_short)
    return added


@kernel
def _pairs_within(tree: KdTree, longest: float, pairs: IntArray, stack: IntArray) -> int:
    """Count the pairs of points up to a squared distance. It writes them too, if `pairs` has any rows."""
    count, points = 0, tree.points
    for u in range(len(points)):
        stack[0], size = 1, 1
        while size:
            size -= 1
            node, farthest = stack[size], 0.0
            first, last = max(tree.span[node, 0], u + 1), signed(tree.span[node, 1])
            if first >= last or square_to_box(points, u, tree.box, node) > longest:
                continue
            for axis in range(3):
                farthest += max(points[u, axis] - tree.box[node, axis], tree.box[node, axis + 3] - points[u, axis]) ** 2
            if farthest <= longest and not len(pairs):
                count += last - first
            elif not is_leaf(tree, node):
                stack[size], stack[size + 1], size = 2 * node, 2 * node + 1, size + 2
            else:
                for v in range(first, last):
                    if square_between(points, u, v) <= longest:
                        if len(pairs):
                            pairs[count, 0], pairs[count, 1] = tree.item[u], tree.item[v]
                        count += 1
    return count
