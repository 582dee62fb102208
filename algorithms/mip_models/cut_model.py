"""The covering model over directed cuts, as an LP or, with precedence rows, as a MIP."""

import mip
import numpy as np

from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph, arc_heads
from algorithms.mip_models.solver import SolveResult, new_model, solve_mip, solve_relaxation
from instances.arrays import FloatArray, IntArray


class CutModel:
    """The cut model of a layered graph around one centre.

    A variable for each arc of `layers`, which must not change while the model is in primal value.
    """

    def __init__(self, layers: LayeredGraph, cuts: Cuts, solver: str, *, integer: bool = False) -> None:
        self._layers, self._heads = layers, arc_heads(layers)
        self._model = new_model(solver)
        kind = mip.BINARY if integer else mip.CONTINUOUS
        self._arcs = [self._model.add_var(obj=cost, var_type=kind) for cost in layers.cost.tolist()]
        self._cuts = Cuts.of_copies(np.unique(self._heads % layers.n)).joined(cuts)
        self._rows: dict[bytes, tuple[int, IntArray, mip.Constr]] = {}  # each with its cut's number and its arcs
        self._add_rows(0)
        if integer:
            self._add_precedence()

    def add_cuts(self, cuts: Cuts) -> bool:
        """Add a row for each cut that has none yet. Returns whether there was any."""
        rows, first = len(self._rows), len(self._cuts.vertex)
        self._cuts = self._cuts.joined(cuts)
        self._add_rows(first)
        return len(self._rows) > rows

    def _add_rows(self, first: int) -> None:
        cuts, layers = self._cuts, self._layers
        for k in range(first, len(cuts.vertex)):
            inside = np.zeros(len(layers.start) - 1, np.bool_)
            inside[cuts.vertex[k] : -1 : layers.n] = inside[cuts.nodes[cuts.first[k] : cuts.last[k]]] = True
            arcs = np.flatnonzero(inside[self._heads] & ~inside[layers.tail])
            key = arcs.tobytes()
            if key not in self._rows:
                terms = dict.fromkeys(map(self._arcs.__getitem__, arcs.tolist()), 1.0)
                self._rows[key] = k, arcs, self._add_row(mip.LinExpr(expr=terms, const=-1))

    def _add_row(self, surplus: mip.LinExpr) -> mip.Constr:
        return self._model.add_constr(surplus >= 0)

    def solve_lp(self, seconds: float) -> float | None:
        """A lower bound, with `layers.reduced` to match. None if the LP was not solved in time.

        The bound is worked out here from the solver's duals, so it holds whatever the solver's tolerances.
        """
        if solve_relaxation(self._model, seconds) is None:
            return None
        reduced, self._duals = self._layers.reduced, np.maximum([row.pi for _, _, row in self._rows.values()], 0.0)
        reduced[:] = self._costs()
        for (_, arcs, _), dual in zip(self._rows.values(), self._duals, strict=True):
            if dual:
                reduced[arcs] -= dual
        # A tree has exactly one arc into each vertex, so the least reduced cost there, of either sign, is paid.
        vertices, least = self._heads % self._layers.n, np.full(self._layers.n, np.inf)
        np.minimum.at(least, vertices, reduced)
        reduced -= least[vertices]
        return float(self._duals.sum() + least[least < np.inf].sum())

    def _costs(self) -> FloatArray:
        """The arcs' costs, with what the last LP's other rows add to them."""
        return self._layers.cost

    def solve_mip(self, seconds: float) -> SolveResult:
        """Solve the integer model for at most so many seconds."""
        return solve_mip(self._model, seconds)

    def active_cuts(self) -> Cuts:
        """The cuts with a positive dual value in the last LP, which becomes their multiplier."""
        numbers = np.array([number for number, _, _ in self._rows.values()])[: len(self._duals)]
        return self._cuts.chosen(numbers)._replace(multiplier=self._duals).chosen(self._duals > 0)

    def values(self) -> FloatArray:
        """The arcs' values in the last solution."""
        return np.array([arc.x for arc in self._arcs], np.float64)

    def _add_precedence(self) -> None:
        """An arc is used only if its tail is entered. That alone makes an integer solution a tree."""
        start, root = self._layers.start, self._layers.depths * self._layers.n
        for arc, tail in zip(self._arcs, self._layers.tail.tolist(), strict=True):
            if tail != root:
                self._model += arc <= mip.xsum(self._arcs[start[tail] : start[tail + 1]])
