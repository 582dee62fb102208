"""Graphs for benchmarks that no generator name gives."""

import numpy as np
from scipy.spatial import Delaunay

from instances import Graph, load_instance
from instances.building import from_edges


def large_graph(name: str) -> Graph:
    """Any instance, or `delaunay-nN-sS`: the Delaunay graph of random points, which is like a road network."""
    if not name.startswith("delaunay-"):
        return load_instance(name)
    n, seed = (int(part[1:]) for part in name.split("-")[1:])
    points = np.random.default_rng(seed).random((n, 2))
    start, heads = Delaunay(points).vertex_neighbor_vertices
    ends = np.column_stack([np.repeat(np.arange(n), np.diff(start)), heads])
    ends = ends[ends[:, 0] < ends[:, 1]]
    return from_edges(n, ends, np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1), name=name)
