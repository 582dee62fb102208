"""A MIP for the cheapest tree within one bound, whichever of the thesis's models it is."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import mip

from algorithms.exact.scale import Scale
from algorithms.exact.solver import CBC_PRECISION, Verdict, has_none_below, solve_mip
from algorithms.kernels.trees import tree_from_edges
from algorithms.ledger import Ledger
from instances import Graph


@dataclass(frozen=True)
class TreeModel:
    diameter: int
    n: int
    model: mip.Model
    scale: Scale
    choices: list[tuple[int, int, mip.Var]]  # an edge, and a variable that puts it in the tree

    def solve_into(self, ledger: Ledger, seconds: float, again: Callable[[str], "TreeModel | None"]) -> Verdict:
        """`again` builds the same model for the solver that it is given."""
        deadline, verdict = time.perf_counter() + seconds, solve_mip(self.model, seconds)
        edges = [(u, v) for u, v, chosen in self.choices if chosen.x > 0.5] if verdict.has_solution else []
        if edges:
            ledger.offer(tree_from_edges(self.n, edges))
        best, doubt = ledger.best(self.diameter).cost, CBC_PRECISION * abs(verdict.bound)
        if verdict.optimal and self.model.solver_name == "cbc" and not self.scale.resolved_by(CBC_PRECISION, best):
            ledger.raise_lower(self.diameter, self.scale.restore_bound(verdict.bound - doubt))
            if not self._stands_alone(edges, verdict.bound + 2 * doubt, deadline - time.perf_counter()):
                finer = again("highs")
                stopped = verdict._replace(optimal=False)
                return finer.solve_into(ledger, deadline - time.perf_counter(), again) if finer else stopped
        if verdict.optimal and not self.scale.too_coarse_for(best):
            ledger.close(self.diameter, self.scale.bound_at_target(best))
        else:
            ledger.raise_lower(self.diameter, self.scale.restore_bound(verdict.bound - verdict.optimal * doubt))
        return verdict

    def _stands_alone(self, edges: list[tuple[int, int]], cost: float, seconds: float) -> bool:
        """Whether every other tree has at least this scaled cost."""
        used = set(edges)
        self.model.add_constr(mip.xsum(chosen for u, v, chosen in self.choices if (u, v) in used) <= len(edges) - 1)
        return has_none_below(self.model, cost, seconds)


# From a graph, a bound, the cost of a known tree, a signal to stop and a solver's name. None if it was stopped.
ModelBuilder = Callable[[Graph, int, float, Callable[[], bool], str], TreeModel | None]
