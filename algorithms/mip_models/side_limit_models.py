"""The cut model with rows for side limits: an LP for degrees, and a MIP for all of them."""

import math
from collections import defaultdict
from collections.abc import Iterator

import mip
import numpy as np

from algorithms.layered.cuts import Cuts
from algorithms.layered.degrees import DegreeRows
from algorithms.layered.layers import LayeredGraph, arc_heads
from algorithms.mip_models.cut_model import CutModel
from algorithms.mip_models.solver import SolveResult, solve_mip
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.rules.impossibility import shortest_paths

_GRID = 2**14


def _spare_children(layers: LayeredGraph, arcs: list[mip.Var], children: IntArray) -> Iterator[tuple[int, mip.LinExpr]]:
    """Each node that may have too many arcs out of it, with how many more than its solution's it may have."""
    leaving = _grouped(layers.tail)
    for node in sorted(leaving.keys() - {layers.n * layers.depths}):
        if len(leaving[node]) > children[node]:
            entering = mip.xsum(arcs[layers.start[node] : layers.start[node + 1]])
            yield node, int(children[node]) * entering - mip.xsum(arcs[arc] for arc in leaving[node])


def _entering(layers: LayeredGraph, arcs: list[mip.Var]) -> list[mip.LinExpr]:
    """For each vertex, the number of arcs into its copies."""
    return [mip.xsum(arcs[arc] for arc in own) for own in _grouped(arc_heads(layers) % layers.n).values()]


def _shares(values: FloatArray, limit: float) -> FloatArray:
    """Some values as shares of a limit, rounded down to a grid. Above the limit they are at most 2.

    HiGHS has missed optima where a sum came within its tolerance of a limit without meeting it.
    """
    shares = np.minimum(values, 2 * limit) / limit if limit else 2.0 * (values > 0)
    return np.floor(shares * _GRID + 1e-7) / _GRID


def _grouped(keys: IntArray) -> dict[int, list[int]]:
    """The places at which each key occurs."""
    places = defaultdict(list)
    for place, key in enumerate(keys.tolist()):
        places[key].append(place)
    return places


class DegreeModel(CutModel):
    """The LP with `DegreeRows`. Those and the cuts may be broken at a `penalty`, so that there always are duals."""

    degree_rows: DegreeRows  # with the multipliers of the last solve

    def __init__(self, layers: LayeredGraph, cuts: Cuts, children: IntArray, penalty: float, solver: str) -> None:
        self._children, self._penalty = children, penalty
        super().__init__(layers, cuts, solver)
        for entering in _entering(layers, self._arcs):  # or a second arc into a vertex would allow it more children
            self._model += entering <= 1
        self._degree_rows = {
            node: self._add_row(spare) for node, spare in _spare_children(layers, self._arcs, children)
        }

    def _add_row(self, surplus: mip.LinExpr) -> mip.Constr:
        return super()._add_row(surplus + self._model.add_var(obj=self._penalty))

    def _costs(self) -> FloatArray:
        multiplier = np.zeros(len(self._children) + 1)  # the last is for the root, from which arcs lead to the centre
        multiplier[list(self._degree_rows)] = np.maximum([row.pi for row in self._degree_rows.values()], 0.0)
        self.degree_rows = DegreeRows(self._children, multiplier[:-1])
        return DegreeRows(np.append(self._children, 0), multiplier).arc_costs(self._layers)


class SideLimitModel(CutModel):
    """The MIP with all side limits but a user's constraint: a flow for the loads, and a distance for each vertex.

    It rounds towards more trees, so each solution has to be checked.
    """

    def __init__(self, graph: Graph, layers: LayeredGraph, cuts: Cuts, children: IntArray | None, solver: str) -> None:
        super().__init__(layers, cuts, solver, integer=True)
        self._graph, model, n = graph, self._model, layers.n
        for entering in _entering(layers, self._arcs):
            model += entering <= 1
        if children is not None:
            for _, spare in _spare_children(layers, self._arcs, children):
                model += spare >= 0
        self._links: dict[tuple[int, int], mip.LinExpr] = {}  # whether the first is the parent of the second
        for key, arcs in _grouped(layers.tail.astype(np.int64) % n * n + self._heads % n).items():
            u, v = divmod(key, n)
            if self._heads[arcs[0]] >= n and u < graph.n:
                self._links[u, v] = mip.xsum(self._arcs[arc] for arc in arcs)
        limits = graph.rules.side_limits
        if limits.capacity is not None:
            self._add_loads(_shares(limits.demands(graph.n), limits.capacity))
        if limits.max_path is not None:
            self._add_paths(limits.max_path)
        self._cutoff: mip.Constr | None = None

    def solve_below(self, cost: float, seconds: float) -> SolveResult:
        """Solve for a tree of at most this cost. If it shows that there is none, its bound is infinite."""
        if self._cutoff is None:
            self._cutoff = self._model.add_constr(self._model.objective <= cost + 1e-6 * (1 + abs(cost)))
        solved = solve_mip(self._model, seconds, may_be_infeasible=True)
        return solved if solved.optimal else solved._replace(bound=min(solved.bound, cost))

    def exclude_solution(self) -> None:
        """Add a row that cuts off the last solution, and no other."""
        used = [arc for arc in self._arcs if arc.x > 0.5]
        self._model += mip.xsum(used) <= len(used) - 1

    def _add_loads(self, demand: FloatArray) -> None:
        """The demands are shares of the capacity."""
        model, is_root = self._model, np.isin(np.arange(len(demand)), self._graph.rules.roots)
        demand[is_root] = 0.0
        balance = defaultdict(list)
        for (u, v), used in self._links.items():
            beyond = model.add_var()  # the load on the link, less the demand of its own child
            model += beyond <= float(1 - demand[u] - demand[v]) * used
            balance[v].append(beyond)
            balance[u].append(-beyond - float(demand[v]) * used)
        for v in np.flatnonzero(~is_root).tolist():
            model += mip.xsum(balance[v]) == 0
        feeders = [used for (u, _), used in self._links.items() if is_root[u]]
        model += mip.xsum(feeders) >= math.ceil(demand.sum())

    def _add_paths(self, longest: float) -> None:
        """The distances are shares of the `longest`."""
        model, least = self._model, _shares(shortest_paths(self._graph), longest)
        distance = [model.add_var(lb=each, ub=1.0) for each in least.tolist()]
        lengths, by_parent = _shares(self._graph.by_length.edge_costs(list(self._links)), longest), defaultdict(list)
        for ((u, v), used), length in zip(self._links.items(), lengths.tolist(), strict=True):
            if least[u] + length > 1:
                model += used <= 0
            else:
                model += distance[v] >= distance[u] + length - float(1 + length - least[v]) * (1 - used)
                by_parent[v].append(float(least[u] + length) * used)
        for v, terms in by_parent.items():
            model += distance[v] >= mip.xsum(terms)
