"""The branch-and-bound under side limits.

A limit on degrees is part of a node's Lagrangian bound. The other limits are not, so a MIP closes the nodes.
"""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from algorithms.branch_and_bound.one_centre import separate
from algorithms.branch_and_bound.one_node import NodeSolver, around_the_centre
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.branch_and_bound.tightening import centre_at, round_node, tighten
from algorithms.incumbents import Incumbents
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import Tree
from algorithms.layered.branching import Split, is_fractional, split
from algorithms.layered.cuts import Cuts
from algorithms.layered.degrees import DegreeRows
from algorithms.layered.layers import LayeredGraph, arc_heads, chosen_arcs
from algorithms.layered.search_node import Centres, SearchNode
from algorithms.mip_models.side_limit_models import DegreeModel, SideLimitModel
from algorithms.mip_models.solver import usable_seconds
from algorithms.scale import Scale
from instances import Graph
from instances.arrays import FloatArray, IntArray
from instances.problem import has_central_edge
from instances.rules.roots import relaxed, with_super_root
from instances.rules.side_limits import rounding_slack

_MOST_MIP_ARCS = 20_000  # a larger node is split, since its model would take long even to build
_LAST_SECONDS = 2.5  # a solver that fails with less time left has only run out of it


class SideLimitSubproblem(Subproblem):
    """One limit of a graph with side limits. If it has roots, they lie at depth 1, below a super-root."""

    def __init__(
        self,
        graph: Graph,
        incumbents: Incumbents,
        max_diameter: int,
        seconds_left: Callable[[], float],
        scale: Scale | None = None,
    ) -> None:
        super().__init__(graph, incumbents, max_diameter, seconds_left, scale)
        self.own_graph = graph
        if graph.root is not None:
            self._full_graph = with_super_root(graph)
            self.root, self.depths = graph.n, min(self.depths, _most_hops(graph) + 1) + 1

    def _cheapest(self) -> Tree:
        return minimum_spanning_tree(relaxed(self._full_graph))

    def _offer(self, parent: IntArray) -> IntArray:
        forest = parent[: self.own_graph.n]
        forest[self.own_graph.rules.roots] = -1
        return super()._offer(forest)

    def offer_arcs(self, layers: LayeredGraph, x: FloatArray, first: int, second: int) -> None:
        """Offer the tree that has the arcs of a whole solution, around the centre with these ends."""
        heads, parent = arc_heads(layers), np.full(layers.n, -1, np.int32)
        used = (x > 0.5) & (heads >= layers.n)
        parent[heads[used] % layers.n] = layers.tail[used] % layers.n
        parent[second], parent[first] = first, -1
        # Each arc leads one depth down, so there is no cycle if each has its tail entered.
        if np.count_nonzero(parent < 0) == 1 and np.isin(layers.tail[used], heads[x > 0.5]).all():
            self._offer(parent)

    def first_node(self, layers: LayeredGraph, centres: Centres, cuts: Cuts) -> SearchNode:
        """The node with these arcs, but for those that would put a root below a site."""
        graph, n = self.own_graph, layers.n
        if graph.root is not None:
            heads = arc_heads(layers)
            is_above_sites = np.isin(heads % n, [*graph.rules.roots, graph.n])
            layers = chosen_arcs(layers, np.flatnonzero(~is_above_sites | (layers.tail == graph.n)))
        if graph.rules.side_limits.max_degree is None:
            return SearchNode(layers, centres, cuts)
        children = np.full((layers.depths, n), n, np.int64)
        children[:, : graph.n] = np.minimum(graph.rules.side_limits.max_degree, graph.n) - 1
        children[:, graph.rules.roots] += 1
        if graph.root is None and not has_central_edge(graph, self.max_diameter):
            children[0] += 1
        # A multiplier that makes no arc cheaper may as well start high.
        multiplier = np.where(children == 0, np.inf, 0.0)
        return SearchNode(layers, centres, cuts, DegreeRows(children.ravel(), multiplier.ravel()))


def _most_hops(graph: Graph) -> int:
    """A link's capacity bounds the number of vertices behind it."""
    limits = graph.rules.side_limits
    if limits.capacity is None:
        return graph.n
    demands = np.sort(np.delete(limits.demands(graph.n), graph.rules.roots))
    return int(np.searchsorted(np.cumsum(demands), limits.capacity + 2 * rounding_slack(limits.capacity), "right"))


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
        while self._is_open(node):
            solved = model.solve_below(subproblem.target - centre.cost, usable_seconds(subproblem.seconds_left()))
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
