"""Checked ways to make a graph. Every reader and generator ends here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from instances import limits
from instances.arrays import FloatArray, IntArray
from instances.errors import DisconnectedError, InputError
from instances.graph import Graph
from instances.limits import check_complete_size, check_site_count, check_sparse_size
from instances.metrics import INDEXED_METRICS, METRICS
from instances.options import way_out
from instances.phrases import counted

# Far beyond any real cost, and small enough that squares and sums stay finite.
LARGEST_NUMBER = 1e100


def from_edges(
    n: int,
    ends: ArrayLike,
    costs: ArrayLike,
    *,
    name: str = "graph",
    labels: Sequence[str] | None = None,
    connected: bool = True,
) -> Graph:
    """A graph from rows (u, v) of vertices 0..n-1. Drops self-loops and keeps the cheapest parallel edge.

    It need not be `connected` if rules are yet to be applied, since roots and existing links may join its parts.
    """
    pairs = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
    values = np.asarray(costs, dtype=np.float64).ravel() + 0.0  # adding zero turns -0.0 into 0.0
    check_sparse_size(name, n, len(pairs))
    return _checked_edges(n, pairs, values, name, labels, connected)


def _checked_edges(
    n: int, pairs: IntArray, values: FloatArray, name: str, labels: Sequence[str] | None, connected: bool
) -> Graph:
    if len(values) != len(pairs):
        raise InputError(f"{name}: {len(pairs)} edges but {len(values)} costs.")
    if len(pairs) and not 0 <= pairs.min() <= pairs.max() < n:
        raise InputError(f"{name}: vertices must be numbered from 0 to {n - 1}.")
    graph = Graph(name=name, n=n, labels=None if labels is None else tuple(labels))
    bad = first_bad_cost(values)
    if bad is not None:
        u, v = pairs[bad]
        raise InputError(f"{name}: edge {graph.label(u)}-{graph.label(v)} {cost_complaint(values[bad])}")

    pairs, values, notes = _simplify(n, pairs, values)
    if connected:
        _check_connected(graph, pairs)
    complete = len(pairs) == n * (n - 1) // 2
    return replace(graph, ends=None if complete else pairs, costs=values, notes=notes)


def from_upper_triangle(n: int, costs: ArrayLike, *, name: str = "graph", labels: Sequence[str] | None = None) -> Graph:
    """A complete graph from the costs of (0, 1), (0, 2), ... (n-2, n-1)."""
    check_complete_size(name, n)
    values = np.asarray(costs, dtype=np.float64).ravel() + 0.0
    if len(values) != n * (n - 1) // 2:
        raise InputError(f"{name}: {n} vertices need {n * (n - 1) // 2} costs, not {len(values)}.")
    graph = Graph(name=name, n=n, costs=values, labels=None if labels is None else tuple(labels))
    bad = first_bad_cost(values)
    if bad is not None:
        row_ends = np.cumsum(np.arange(n - 1, 0, -1))
        u = int(np.searchsorted(row_ends, bad, side="right"))
        v = n - int(row_ends[u] - bad)
        raise InputError(f"{name}: edge {graph.label(u)}-{graph.label(v)} {cost_complaint(values[bad])}")
    return graph


def from_points(
    points: ArrayLike, *, metric: str = "euclidean", name: str = "graph", labels: Sequence[str] | None = None
) -> Graph:
    """The complete graph on rows of coordinates."""
    coordinates = np.array(points, dtype=np.float64)
    check_size = check_site_count if metric in INDEXED_METRICS else check_complete_size
    check_size(name, len(coordinates))
    if coordinates.ndim != 2 or coordinates.shape[1] not in (2, 3):
        raise InputError(f"{name}: points need two or three coordinates each.")
    names = None if labels is None else tuple(labels)
    graph = Graph(name=name, n=len(coordinates), coordinates=coordinates, metric=metric, labels=names)
    unusable = np.flatnonzero(~(np.abs(coordinates) <= LARGEST_NUMBER).all(axis=1))
    if len(unusable):
        raise InputError(f"{name}: the position of vertex {graph.label(unusable[0])} is not a finite number.")
    return replace(graph, is_implicit=metric in INDEXED_METRICS and graph.m > limits.MAX_LISTED_LINKS)


def first_bad_cost(costs: FloatArray) -> int | None:
    """The place of the first cost that is negative, too large or no number."""
    good = (costs >= 0) & (costs <= LARGEST_NUMBER)
    return None if good.all() else int(np.argmin(good))


def cost_complaint(cost: float) -> str:
    """The end of a sentence that says what is wrong with a cost."""
    if cost < 0:
        return f"has the negative cost {cost:g}. Costs must be 0 or more."
    return f"has the cost {cost:g}. Costs must be finite numbers up to {LARGEST_NUMBER:g}."


def _simplify(n: int, pairs: IntArray, costs: FloatArray) -> tuple[IntArray, FloatArray, tuple[str, ...]]:
    u, v = pairs.T
    width = int(n - 1).bit_length()
    keys = np.minimum(u, v) << width | np.maximum(u, v)
    # Sorting keys with their places in the low bits is several times as fast as argsort. The limits leave room.
    bits = len(pairs).bit_length()
    packed = np.sort((keys << bits | np.arange(len(pairs)))[u != v])
    keys, order = packed >> bits, packed & (1 << bits) - 1
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    cheapest = costs[order] if len(firsts) == len(keys) else np.minimum.reduceat(costs[order], firsts)

    changes = []
    loops = len(pairs) - len(keys)
    if loops:
        changes.append(f"dropped {counted(loops, 'self-loop')}")
    repeats = len(keys) - len(firsts)
    if repeats:
        changes.append(f"dropped {counted(repeats, 'parallel edge')}, keeping the cheapest of each")
    notes = (" and ".join(changes),) if changes else ()
    ends, keys = np.empty((len(firsts), 2), np.int32), keys[firsts]
    ends[:, 0], ends[:, 1] = keys >> width, keys & (1 << width) - 1
    return ends, cheapest, notes


def components(n: int, pairs: IntArray) -> tuple[int, IntArray]:
    """The number of connected components, and that of each vertex."""
    # Imported here because workers, which only receive graphs, should start without SciPy.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(pairs), bool), (pairs[:, 0], pairs[:, 1])), shape=(n, n))
    return connected_components(links, directed=False)


def _check_connected(graph: Graph, pairs: IntArray) -> None:
    count, component = components(graph.n, pairs)
    if count == 1:
        return
    shown = []
    for part in np.argsort(-np.bincount(component), kind="stable")[:4]:
        members = np.flatnonzero(component == part)
        rest = f", and {len(members) - 3} more" if len(members) > 3 else ""
        shown.append("{" + ", ".join(graph.label(v) for v in members[:3]) + rest + "}")
    raise DisconnectedError(
        f"{graph.name}: the graph is disconnected, so it has no spanning tree. Its {count} components: "
        f"{', '.join(shown)}{', ...' if count > 4 else ''}. Add edges between them, or keep the largest. "
        + way_out("component", "largest")
    )


def rebuilt(graph: Graph) -> Graph:
    """The same graph through the checks above, for one that comes from a file of ours."""
    if not graph.rules.fit(graph.n):
        raise InputError(f"{graph.name}: its rules name vertices that it does not have.")
    if graph.costs is None:
        if graph.coordinates is None or graph.metric not in METRICS:
            raise InputError(f"{graph.name}: it has neither costs nor positions with a known metric.")
        checked = from_points(graph.coordinates, metric=graph.metric, name=graph.name)
    elif graph.ends is None:
        checked = from_upper_triangle(graph.n, graph.costs, name=graph.name)
    elif graph.is_dense:
        check_complete_size(graph.name, graph.n)
        checked = _checked_edges(graph.n, graph.ends.astype(np.int64), graph.costs + 0.0, graph.name, None, True)
    else:
        checked = from_edges(graph.n, graph.ends, graph.costs, name=graph.name)
    return replace(graph, n=checked.n, ends=checked.ends, costs=checked.costs)
