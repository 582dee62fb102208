"""A MIP for the cheapest tree within one diameter limit, whichever of the thesis's models it is."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import mip

from algorithms.incumbents import Incumbents
from algorithms.kernels.trees import tree_from_edges
from algorithms.mip_models.solver import CBC_PRECISION, SolveResult, has_none_below, solve_mip
from algorithms.scale import Scale
from instances import Graph


@dataclass(frozen=True)
class TreeModel:
    """A MIP for the cheapest tree within one diameter limit."""

    diameter: int
    n: int
    model: mip.Model
    scale: Scale
    choices: list[tuple[int, int, mip.Var]]  # an edge, and a variable that puts it in the tree

    def solve_into(
        self, incumbents: Incumbents, seconds: float, again: Callable[[str], "TreeModel | None"]
    ) -> SolveResult:
        """Solve it, and give its tree and bound to the incumbents.

        `again` builds the same model for the solver that it is given.
        """
        deadline, solved = time.perf_counter() + seconds, solve_mip(self.model, seconds)
        edges = [(u, v) for u, v, chosen in self.choices if chosen.x > 0.5] if solved.has_solution else []
        if edges:
            incumbents.offer(tree_from_edges(self.n, edges))
        best, doubt = incumbents.best(self.diameter).cost, CBC_PRECISION * abs(solved.bound)
        if solved.optimal and self.model.solver_name == "cbc" and not self.scale.resolved_by(CBC_PRECISION, best):
            incumbents.raise_lower(self.diameter, self.scale.restore_bound(solved.bound - doubt))
            if not self._stands_alone(edges, solved.bound + 2 * doubt, deadline - time.perf_counter()):
                finer = again("highs")
                stopped = solved._replace(optimal=False)
                return finer.solve_into(incumbents, deadline - time.perf_counter(), again) if finer else stopped
        if solved.optimal and not self.scale.too_coarse_for(best):
            incumbents.close(self.diameter, self.scale.bound_at_target(best))
        else:
            incumbents.raise_lower(self.diameter, self.scale.restore_bound(solved.bound - solved.optimal * doubt))
        return solved

    def _stands_alone(self, edges: list[tuple[int, int]], cost: float, seconds: float) -> bool:
        """Whether every other tree has at least this scaled cost."""
        used = set(edges)
        self.model.add_constr(mip.xsum(chosen for u, v, chosen in self.choices if (u, v) in used) <= len(edges) - 1)
        return has_none_below(self.model, cost, seconds)


# From a graph, a bound, the cost of a known tree, a signal to stop and a solver's name. None if it was stopped.
ModelBuilder = Callable[[Graph, int, float, Callable[[], bool], str], TreeModel | None]
