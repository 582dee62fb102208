"""The graph that every algorithm is given."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from instances import limits
from instances.arrays import FloatArray, IntArray
from instances.metrics import EARTH_RADIUS_KM, METRICS
from instances.origin import Origin
from instances.rules.rules import NO_RULES, Rules, among, no_links

_Derived = TypeVar("_Derived")


class Adjacency(NamedTuple):
    """A graph as compiled code reads it.

    The arcs out of `v` are `start[v] <= k < start[v + 1]`, ordered by head. Arc `k` costs `cost[k]` and leads
    to `neighbour[k - v * stride]`. A complete graph has `stride == n`, so its rows share one list of heads
    and `cost` is its matrix, with infinity on the diagonal. A sparse graph has `stride == 0`.
    """

    n: int
    stride: int
    start: IntArray
    neighbour: IntArray
    cost: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Graph:
    """A connected undirected graph with costs ≥ 0 on vertices 0..n-1.

    Make one with `instances.building`, which checks all that. A sparse graph lists its `ends` (u < v, sorted)
    and `costs`. A complete graph has no `ends`; its costs are the upper triangle row by row, or else follow
    from `coordinates` by `metric`. `instances.rules.applying` gives it roots and link rules.

    Sites with too many links for a list are a graph that `is_implicit`. It has neither `ends` nor `costs`, and a link
    costs its distance unless the `rules` say otherwise. `instances.spatial` indexes it.
    """

    name: str
    n: int
    ends: IntArray | None = None
    costs: FloatArray | None = None
    coordinates: FloatArray | None = None
    metric: str | None = None
    labels: tuple[str, ...] | None = None
    source: str = ""
    family: str = "other"  # the kind of graph, by which results can be grouped
    reading: str = ""  # how its file was read, in a line
    notes: tuple[str, ...] = ()
    rules: Rules = NO_RULES
    is_implicit: bool = False
    has_candidate_links: bool = False  # only from a study: its edges are just some of the links between its sites
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        # Trees are rescored against these arrays, so an algorithm must not be able to change them by accident.
        for array in (self.ends, self.costs, self.coordinates):
            if array is not None:
                array.setflags(write=False)

    def __getstate__(self) -> dict[str, Any]:
        """The fields without the caches and the origin, which are far larger."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "origin"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, origin=Origin())
        self.__post_init__()

    def __repr__(self) -> str:
        return f"Graph({self.name!r}, {self.n} vertices, {self.m} edges)"

    @property
    def complete(self) -> bool:
        """Whether every pair of vertices is an edge."""
        return self.ends is None and not (len(self.rules.forbidden) or self.rules.max_link is not None)

    @cached_property
    def m(self) -> int:
        """The number of edges."""
        if self.ends is not None:
            return len(self.ends)
        if self.complete:
            return self.n * (self.n - 1) // 2
        from instances.spatial.sites import count_links  # most graphs are read without Numba

        return count_links(self)

    @property
    def is_dense(self) -> bool:
        """Whether it lists its edges, and has more than a file may list. Only rules on a complete graph make one."""
        return self.ends is not None and self.m > limits.MAX_SPARSE_EDGES

    @property
    def is_tree(self) -> bool:
        """Whether there is no link to choose."""
        return self.m == self.n - 1

    @property
    def root(self) -> int | None:
        """The vertex that stands for all its roots, if it has any."""
        return int(self.rules.roots[0]) if len(self.rules.roots) else None

    @property
    def root_links(self) -> int:
        """The number of a tree's edges that only join its roots to each other, at no cost."""
        return max(len(self.rules.roots) - 1, 0)

    @cached_property
    def least_link_cost(self) -> float:
        """The least cost of an edge that does not join two roots; infinity if there is none."""
        if not self.root_links:
            return float(self.adjacency.cost.min(initial=np.inf))
        is_root = np.isin(np.arange(self.n), self.rules.roots)
        # Every such edge is an arc out of a vertex that is no root.
        least_by_vertex = np.minimum.reduceat(self.adjacency.cost, self.adjacency.start[:-1])
        return float(least_by_vertex[~is_root].min(initial=np.inf))

    @property
    def has_kept_links(self) -> bool:
        """Whether some links must be in every tree."""
        return len(self.rules.kept) > 0

    @cached_property
    def has_side_limits(self) -> bool:
        """Whether its trees must obey a limit on degree, load or path length, or a user's constraint."""
        return bool(self.rules.side_limits.given)

    @property
    def is_constrained(self) -> bool:
        """Whether its rules forbid some of its spanning trees. Then it takes a search to know if a limit has any."""
        return self.has_kept_links or self.has_side_limits

    @property
    def cost_unit(self) -> str | None:
        """The unit of the costs, if they are known to be kilometres."""
        return "km" if self.origin.costs_are_distances and self.metric == "great_circle" else None

    @property
    def objective(self) -> str:
        """The name of the second objective."""
        return "diameter" if self.root is None else "hops"

    @cached_property
    def cost_ceiling(self) -> float:
        """A cost that no tree comes near: twice that of n - 1 of the dearest edges."""
        return 2 * (self.n - 1) * self.dearest_cost or 1.0

    @property
    def dearest_cost(self) -> float:
        """The cost of its dearest edge. For an implicit graph it is an upper bound."""
        if not self.is_implicit or self.coordinates is None:
            return float(self.adjacency.cost.max(initial=0.0, where=self.adjacency.cost < np.inf))
        across = float(np.linalg.norm(np.ptp(self.coordinates, axis=0)))
        return across if self.metric == "euclidean" else EARTH_RADIUS_KM * min(2 * np.radians(across), np.pi)

    @property
    def discounted(self) -> "Graph":
        """The graph to search in, if some links are kept: one in which they cost the `cost_ceiling` less.

        Any tree with all of them is then cheaper than any without. It has no rules, and some costs below 0.
        """
        return self._discounted if self.has_kept_links else self

    @cached_property
    def _discounted(self) -> "Graph":
        costs = self.all_costs()
        costs[self.edge_places(self.rules.kept)] -= self.cost_ceiling
        return replace(self, costs=costs, rules=NO_RULES)

    @property
    def by_length(self) -> "Graph":
        """The graph in which a link costs its length, if it has a limit on the length of paths."""
        return self._by_length if len(self.rules.side_limits.measured) else self

    @cached_property
    def _by_length(self) -> "Graph":
        if self.is_implicit:
            return replace(self, rules=NO_RULES)
        lengths, side_limits = self.all_costs(), self.rules.side_limits
        lengths[self.edge_places(side_limits.measured)] = side_limits.lengths
        return replace(self, costs=lengths, rules=NO_RULES)

    def under(self, rules: Rules) -> "Graph":
        """The same edges under other rules. The two graphs share their `adjacency`."""
        other = replace(self, rules=rules)
        if not self.is_implicit:
            vars(other)["adjacency"] = self.adjacency
        return other

    @property
    def listed(self) -> "Graph":
        """The same graph for code that reads all its edges. Raises InputError if they are too many for that."""
        return self._listed if self.is_implicit else self

    @cached_property
    def _listed(self) -> "Graph":
        from instances.editing import with_costs

        limits.check_complete_size(self.name, self.n)
        plain = replace(self, is_implicit=False, rules=replace(self.rules, forbidden=no_links(), max_link=None))
        return with_costs(plain, np.concatenate(list(self.upper_rows()))) if self.has_exceptions else plain

    @cached_property
    def has_exceptions(self) -> bool:
        """Whether it is implicit, and some link does not cost its distance."""
        return self.is_implicit and bool(not self.complete or len(self.rules.existing) or self.root_links)

    def remarks(self) -> list[str]:
        """What its user should be told, in a line each."""
        notes = (f"read as {self.reading}", *self.notes) if self.reading else self.notes
        return [f"{self.name}: {note}." for note in notes]

    def label(self, vertex: int) -> str:
        """The vertex's name in the user's own data."""
        return str(vertex) if self.labels is None else self.labels[vertex]

    def edges(self) -> tuple[IntArray, FloatArray]:
        """Every edge as a row (u, v) with u < v, and the costs."""
        if self.is_implicit:
            return self.listed.edges()
        if self.ends is not None and self.costs is not None:
            return self.ends, self.costs
        ends = np.column_stack(np.triu_indices(self.n, 1)).astype(np.int32)
        return ends, self.all_costs()

    def edge_costs(self, ends: ArrayLike) -> FloatArray:
        """The costs of some edges, given as rows (u, v). A pair that is no edge costs infinity."""
        pairs = np.asarray(ends, np.int64).reshape(-1, 2)
        if self.costs is None:
            return self._costs_by_distance(pairs)
        places, costs = self.edge_places(pairs), np.full(len(pairs), np.inf)
        costs[places >= 0] = self.costs[places[places >= 0]]
        return costs

    def _costs_by_distance(self, pairs: IntArray) -> FloatArray:
        assert self.coordinates is not None and self.metric is not None
        rules, is_loop = self.rules, pairs[:, 0] == pairs[:, 1]
        u, v = rules.true_ends(pairs).T
        links = np.column_stack([np.minimum(u, v), np.maximum(u, v)])
        costs = METRICS[self.metric](self.coordinates.take(links[:, 0], 0), self.coordinates.take(links[:, 1], 0))
        if self.has_exceptions:
            if rules.max_link is not None:
                costs[(costs > rules.max_link) & ~among(links, np.sort(rules.true_ends(rules.kept), axis=1))] = np.inf
            costs[among(links, rules.forbidden)] = np.inf
            costs[among(links, rules.existing) | np.isin(links, rules.roots).all(axis=1)] = 0.0
        return np.where(is_loop, np.inf, costs)

    def edge_places(self, ends: IntArray) -> IntArray:
        """The place of each row (u, v) among `edges()`, or -1 if it is no edge."""
        u, v = np.sort(ends.astype(np.int64), axis=1).T
        if self.ends is None:
            return np.where(u != v, u * (2 * self.n - u - 1) // 2 + v - u - 1, -1)
        keys = u * self.n + v
        places = np.searchsorted(self._edge_keys, keys)
        return np.where(self._edge_keys[places] == keys, places, -1)

    def all_costs(self) -> FloatArray:
        """A copy of the costs of `edges()`."""
        if self.is_implicit:
            return self.listed.all_costs()
        if self.costs is None and "adjacency" in vars(self):  # much faster than working out the distances again
            return self.adjacency.cost.reshape(self.n, self.n)[~np.tri(self.n, dtype=bool)]
        return np.concatenate(list(self.upper_rows())) if self.costs is None else self.costs.copy()

    @cached_property
    def _edge_keys(self) -> IntArray:
        """Ascending, and with a last one above them all."""
        u, v = self.edges()[0].T
        return np.append(u * np.int64(self.n) + v, self.n**2)

    @cached_property
    def content_hash(self) -> str:
        """A hash of the numbered edges, their costs and the rules alone: not of names, format or order in a file.

        For an implicit graph the positions and the metric stand for the edges.
        """
        if self.is_implicit:
            return self._hash_of_positions()
        digest = hashlib.sha256(f"{self.n} {self.m} ".encode())
        if self.ends is not None:
            digest.update(self.ends.astype("<i4").tobytes())
        for costs in self.upper_rows() if self.costs is None else [self.costs]:
            digest.update(np.ascontiguousarray(costs, dtype="<f8").data)
        digest.update(self.rules.identity())
        return digest.hexdigest()[:32]

    def _hash_of_positions(self) -> str:
        assert self.coordinates is not None
        rules, shape = self.rules, self.coordinates.shape
        described = f"{self.metric} {shape} {rules.max_link} {rules.forbidden.tolist()} {rules.existing.tolist()}"
        positions = (self.coordinates + 0.0).astype("<f8").tobytes()  # adding zero turns -0.0 into 0.0
        return hashlib.sha256(described.encode() + positions + rules.identity()).hexdigest()[:32]

    @cached_property
    def adjacency(self) -> Adjacency:
        """The graph as arrays for compiled code. They take O(m) memory."""
        if self.is_implicit:
            return self.listed.adjacency
        n = self.n
        if self.is_dense:
            adjacency = self._adjacency_by_rows()
        elif self.ends is not None and self.costs is not None:
            tails, heads = self.ends[:, ::-1].T.ravel(), self.ends.T.ravel()
            order = np.argsort(tails, kind="stable")
            start = np.searchsorted(tails[order], np.arange(n + 1))
            adjacency = Adjacency(n, 0, start, heads[order], np.tile(self.costs, 2)[order])
        else:
            matrix = np.full((n, n), np.inf)
            for v, costs in enumerate(self.upper_rows()):
                matrix[v, v + 1 :] = matrix[v + 1 :, v] = costs
            adjacency = Adjacency(n, n, np.arange(n + 1) * n, np.arange(n, dtype=np.int32), matrix.ravel())
        for array in (adjacency.start, adjacency.neighbour, adjacency.cost):
            array.setflags(write=False)
        return adjacency

    def _adjacency_by_rows(self) -> Adjacency:
        """A counting sort of the arcs, which needs no memory beside its result. It suits few vertices."""
        ends, costs = self.edges()
        later, earlier = (np.bincount(end, minlength=self.n) for end in ends.T)
        start, first_edge = np.append(0, np.cumsum(earlier + later)), np.append(0, np.cumsum(later))
        adjacency = Adjacency(self.n, 0, start, np.empty(2 * self.m, np.int32), np.empty(2 * self.m))
        free = start[:-1].copy()
        for u in range(self.n):
            own, arcs = slice(first_edge[u], first_edge[u + 1]), slice(free[u], start[u + 1])
            heads = ends[own, 1].astype(np.intp)
            adjacency.neighbour[arcs], adjacency.cost[arcs] = heads, costs[own]
            back = free[heads]
            adjacency.neighbour[back], adjacency.cost[back] = u, costs[own]
            free[heads] = back + 1
        return adjacency

    def upper_rows(self) -> Iterator[FloatArray]:
        """For each vertex of a complete graph, the costs to the later ones."""
        first = 0
        for v in range(self.n):
            if self.costs is not None:
                yield self.costs[first : first + self.n - v - 1]
                first += self.n - v - 1
            elif self.has_exceptions:
                yield self.edge_costs(np.column_stack([np.full(self.n - v - 1, v), np.arange(v + 1, self.n)]))
            else:
                assert self.coordinates is not None and self.metric is not None
                yield METRICS[self.metric](self.coordinates[v], self.coordinates[v + 1 :])


def once_for_each(derive: Callable[[Graph], _Derived]) -> Callable[[Graph], _Derived]:
    """A function of a graph whose result is kept for as long as that graph."""
    derived = WeakKeyDictionary[Graph, _Derived]()

    @wraps(derive)
    def cached(graph: Graph) -> _Derived:
        if graph not in derived:
            derived[graph] = derive(graph)
        return derived[graph]

    return cached
