"""The branch-and-bound under side limits.

A limit on degrees is part of a node's Lagrangian bound. The other limits are not, so a MIP closes the nodes.
"""

from collections.abc import Generator, Iterator

import numpy as np

from algorithms.branch_and_bound.one_centre import separate
from algorithms.branch_and_bound.one_node import NodeSolver, around_the_centre
from algorithms.branch_and_bound.side_limit_subproblem import SideLimitSubproblem
from algorithms.branch_and_bound.tightening import centre_at, round_node, tighten
from algorithms.layered.branching import Split, is_fractional, split
from algorithms.layered.search_node import SearchNode
from algorithms.mip_models.side_limit_models import DegreeModel, SideLimitModel
from algorithms.mip_models.solver import usable_seconds

_MOST_MIP_ARCS = 20_000  # a larger node is split, since its model would take long even to build
_LAST_SECONDS = 2.5  # a solver that fails with less time left has only run out of it


class SideLimitSolver(NodeSolver):
    """The `NodeSolver` of a `SideLimitSubproblem`."""

    subproblem: SideLimitSubproblem

    def process(self, node: SearchNode) -> Generator[None, None, Split | None]:
        """See `NodeSolver.process`."""
        subproblem = self.subproblem
        if subproblem.own_graph.rules.side_limits.given == ["max_degree"]:
            return (yield from super().process(node))
        yield from tighten(node, subproblem, self.polish)
        if node.lower >= subproblem.target:
            return None
        if not is_fractional(node):
            round_node(node, subproblem, self.polish)
        parts = split(node) if len(node.centres.ends) > 1 or len(node.primal) > _MOST_MIP_ARCS else None
        if not parts:
            yield from self._solve_mip(node)
        return parts

    def _close(self, node: SearchNode) -> Iterator[None]:
        """An ascent knows no degrees, so only the LP has the best multipliers. With all depths fixed it is integral."""
        subproblem, centre = self.subproblem, centre_at(node.centres, 0)
        assert node.degrees
        layers, arcs = around_the_centre(node)
        penalty = 2 * (max(subproblem.target, 1.0) - min(centre.cost, 0.0))
        model = DegreeModel(layers, node.cuts, node.degrees.children, penalty, self.lp_solver)
        while self._is_open(node):
            lower = model.solve_lp(usable_seconds(subproblem.seconds_left()))
            if lower is None and subproblem.seconds_left() > _LAST_SECONDS:
                return
            if lower is not None:
                x, cuts = model.values(), model.active_cuts()
                subproblem.offer_arcs(layers, x, *centre[:2])
                if not self._is_open(node):
                    return
                if centre.cost + lower >= subproblem.target or not model.add_cuts(separate(layers, x)):
                    node.primal[:] = 0
                    node.primal[arcs] = x[layers.start[layers.n] :]
                    node.reduce(cuts, subproblem.target, self.writer, model.degree_rows)
                    return
            yield

    def _solve_mip(self, node: SearchNode) -> Iterator[None]:
        """Solve the node's model until its bound reaches the target. A tree that the limits reject is cut off."""
        subproblem, centre = self.subproblem, centre_at(node.centres, 0)
        layers, _ = around_the_centre(node)
        children = node.degrees.children if node.degrees else None
        model = SideLimitModel(subproblem.own_graph, layers, node.cuts, children, self.lp_solver)
        subproblem.lower_before_mip = min(subproblem.lower_before_mip, node.lower)
        while self._is_open(node):
            solved = model.solve_below(subproblem.target - centre.cost, usable_seconds(subproblem.seconds_left()))
            subproblem.mip_nodes += solved.nodes
            if solved.has_solution:
                subproblem.offer_arcs(layers, model.values(), *centre[:2])
            node.centres.lower[0] = max(node.lower, centre.cost + solved.bound)
            if solved.optimal and solved.has_solution:
                model.exclude_solution()
            elif not solved.optimal and subproblem.seconds_left() > _LAST_SECONDS:
                raise ArithmeticError(f"the solver {self.lp_solver} has failed on a node")
            yield

    def _is_open(self, node: SearchNode) -> bool:
        """Whether a node needs more work. Once the scale is too coarse for a solver, it is given up as if closed.

        The coordinator then begins the whole limit again, and no bound in that scale is published.
        """
        if self.subproblem.scale.too_coarse_for(self.subproblem.upper):
            node.centres.lower[:] = np.inf
        return node.lower < self.subproblem.target
