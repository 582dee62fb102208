"""Candidate links, for more sites than a complete graph can hold."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.building import LARGEST_NUMBER, from_edges
from instances.errors import InputError
from instances.graph import Graph
from instances.limits import MAX_CANDIDATE_SITES
from instances.metrics import METRICS
from instances.rules.rules import no_links

_NEIGHBOURS, _HUB_NEIGHBOURS = 6, 5
_THINNING = 4  # each level of hubs has one in so many of the level below


def candidate_graph(sites: Graph) -> Graph:
    """The sparse graph that stands for the complete one on some positions.

    It has a minimum spanning tree, the Delaunay edges and near neighbours. For few hops there are ever thinner levels
    of hubs, down to one: each site has a link to the nearest hub of every level, and each hub to a few of its own.
    """
    assert sites.coordinates is not None and sites.metric is not None
    if sites.n > MAX_CANDIDATE_SITES:
        raise InputError(f"{sites.name}: {sites.n:,} sites are too many; the limit is {MAX_CANDIDATE_SITES:,}.")
    if not (np.abs(sites.coordinates) <= LARGEST_NUMBER).all():
        raise InputError(f"{sites.name}: a position is not a finite number.")
    points, everyone = _in_space(sites), np.arange(sites.n)
    pieces = [cheapest_links(sites, no_links()), _delaunay(points, sites.metric), near_links(sites)]
    # Multiplying by the golden ratio shuffles the same way in every release, unlike NumPy's generators.
    hubs = np.argsort(everyone.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15), kind="stable")
    middle = np.square(points - points.mean(axis=0)).sum(axis=1).argmin()
    hubs = np.append(middle, hubs[hubs != middle])
    while len(hubs) > 1:
        hubs = hubs[: max(1, len(hubs) // _THINNING)]
        pieces += [_nearest(points, everyone, hubs, 1), _nearest(points, hubs, hubs, _HUB_NEIGHBOURS + 1)]
    ends = np.sort(np.concatenate(pieces), axis=1)
    ends = np.column_stack(np.divmod(np.unique(ends[ends[:, 0] < ends[:, 1]] @ [sites.n, 1]), sites.n))
    graph = from_edges(sites.n, ends, METRICS[sites.metric](*sites.coordinates[ends.T]), name=sites.name)
    note = f"with so many sites the search uses {graph.m:,} candidate links. Bounds and proofs hold for all links"
    return replace(sites, ends=graph.ends, costs=graph.costs, notes=(*sites.notes, note), has_candidate_links=True)


def cheapest_links(sites: Graph, forbidden: IntArray) -> IntArray:
    """The rows (u, v), u < v, of a minimum spanning forest of all pairs of sites that are not forbidden."""
    from instances.candidates.spanning import euclidean_spanning_forest  # most files are read without Numba

    return euclidean_spanning_forest(_in_space(sites), forbidden)


def near_links(sites: Graph) -> IntArray:
    """A row (u, v) from each site to itself and to each of its nearest neighbours."""
    everyone = np.arange(sites.n)
    return _nearest(_in_space(sites), everyone, everyone, _NEIGHBOURS + 1)


def links_to_nearest(graph: Graph, targets: IntArray) -> IntArray:
    """A row (u, v) with u < v from each site to the nearest of some."""
    ends = np.sort(_nearest(_in_space(graph), np.arange(graph.n), targets, 1), axis=1)
    return ends[ends[:, 0] < ends[:, 1]]


def _in_space(graph: Graph) -> FloatArray:
    """Points whose straight distances are in the order of the graph's."""
    assert graph.coordinates is not None
    if graph.metric not in ("great_circle", "tsplib_geo"):
        return graph.coordinates
    longitude, latitude = np.radians(graph.coordinates).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def _nearest(points: FloatArray, sites: IntArray, targets: IntArray, count: int) -> IntArray:
    from scipy.spatial import KDTree

    count = min(count, len(targets))
    _, found = KDTree(points[targets]).query(points[sites], count)
    return np.column_stack([np.repeat(sites, count), targets[found].ravel()])


def _delaunay(points: FloatArray, metric: str) -> IntArray:
    """The edges of a triangulation. There are none if the sites all lie on a line, or on a slanted plane in space."""
    from scipy.spatial import Delaunay, QhullError

    if metric in ("great_circle", "tsplib_geo"):  # a stereographic projection keeps circles, and so the triangles
        axes = np.linalg.svd(points.mean(axis=0, keepdims=True))[2]
        height, *flat = (points @ axes.T).T
        points = np.column_stack(flat) / (1 + 1e-12 + height * np.sign(height.mean()))[:, None]
    varies = np.ptp(points, axis=0) > 0
    if varies.sum() < 2:
        return no_links()
    points = points[:, varies]
    with suppress(QhullError):
        corners = Delaunay(points - points.mean(axis=0)).simplices.astype(np.int64)
        return np.concatenate([corners[:, pair] for pair in combinations(range(corners.shape[1]), 2)])
    return no_links()
