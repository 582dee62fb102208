"""Work on one node of the search tree, until it is closed or has to be split."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from algorithms.branch_and_bound.all_centres import CentreBounds, all_arcs
from algorithms.branch_and_bound.one_centre import CUT_WEIGHTS, bound_by_ascents, offer_rounded, separate
from algorithms.branch_and_bound.subproblem import Subproblem
from algorithms.branch_and_bound.tightening import Polish, centre_at, round_node, tighten
from algorithms.layered.ascent import ascend, new_ascent, raised_cuts
from algorithms.layered.branching import Split, is_fractional, split
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph, arc_heads, chosen_arcs, drop_arcs, trimmed
from algorithms.layered.search_node import Centres, CertificateWriter, SearchNode
from algorithms.mip_models.cut_model import CutModel
from algorithms.mip_models.solver import usable_seconds
from instances.arrays import IntArray

_MOST_SCREENED_ARCS = 5_000_000  # over all centres


@dataclass(frozen=True)
class NodeSolver:
    """Bounds, reduces and splits the nodes of one subproblem. Its methods yield after each step."""

    subproblem: Subproblem
    lp_solver: str
    polish: Polish  # for the trees that rounding gives
    writer: CertificateWriter | None

    def root(self, bounds: CentreBounds) -> Generator[None, None, SearchNode | None]:
        """The node that holds all trees that are cheaper than the incumbent; None if there are none.

        With a certificate no centre is ruled out yet, since the bounds so far have not been written down.
        """
        subproblem = self.subproblem
        centres = Centres(bounds.ends, bounds.cost, bounds.lower * (not self.writer), np.zeros(len(bounds.cost)))
        centres = centres.chosen(centres.lower < subproblem.target)
        # On a small graph, ascents of its own rule out most centres sooner than branching would.
        if not self.writer and len(centres.ends) * subproblem.size <= _MOST_SCREENED_ARCS:
            for place in np.argsort(centres.lower, kind="stable"):
                if centres.lower[place] < subproblem.target:
                    reached = bound_by_ascents(subproblem, centre_at(centres, place))
                    centres.lower[place] = max(centres.lower[place], reached)
                    subproblem.publish(centres.lower.min())
                    yield
        if not np.any(centres.lower < subproblem.target):
            return None
        node = subproblem.first_node(all_arcs(subproblem), centres, bounds.cuts)
        if self.writer:
            self.writer.write(node.layers, Cuts.of_copies([]), None)  # it lacks the edges that are too dear
        return node

    def process(self, node: SearchNode) -> Generator[None, None, Split | None]:
        """Raise a node's bound until that stalls, and then split it. None if it has no better tree."""
        subproblem = self.subproblem
        yield from tighten(node, subproblem, self.polish, self.writer)
        if node.lower < subproblem.target and not is_fractional(node):
            round_node(node, subproblem, self.polish)
            yield from self._close(node)
        if node.lower >= subproblem.target:
            return None
        parts = split(node)
        if not parts:
            raise ArithmeticError(f"a node of diameter {subproblem.max_diameter} has one tree left, above its bound")
        return parts

    def _close(self, node: SearchNode) -> Iterator[None]:
        """The augmented Lagrangian only nears the best multipliers. Around one centre, an ascent or the LP has them."""
        subproblem, centre, stalled = self.subproblem, centre_at(node.centres, 0), 0
        for weight in cycle(CUT_WEIGHTS):
            if node.lower >= subproblem.target:
                return
            arcs, (layers, _) = len(node.primal), around_the_centre(node)
            ascent, distance = new_ascent(layers), np.empty(len(layers.start) - 1)
            # Beyond the target, so that the multipliers may be rounded.
            lower = centre.cost + ascend(
                layers, ascent, 1.01 * subproblem.target + 1 - min(centre.cost, 0), np.inf, weight
            )
            if lower < subproblem.target and drop_arcs(trimmed(layers), np.inf, distance):
                subproblem.offer_copies(centre, distance <= 0)
            cuts = raised_cuts(layers, ascent)
            node.reduce(cuts, subproblem.target, self.writer)
            yield
            stalled = stalled + 1 if len(node.primal) == arcs else 0
            if stalled == len(CUT_WEIGHTS):
                break
        if node.lower < subproblem.target:
            yield from self._solve_lp(node, cuts)

    def _solve_lp(self, node: SearchNode, cuts: Cuts) -> Iterator[None]:
        """Leaves its solution as the node's primal values."""
        subproblem, centre = self.subproblem, centre_at(node.centres, 0)
        layers, arcs = around_the_centre(node)
        model = CutModel(layers, cuts, self.lp_solver)
        while (lower := model.solve_lp(usable_seconds(subproblem.seconds_left()))) is not None:
            x = model.values()
            offer_rounded(subproblem, centre, layers, x)
            cuts = model.active_cuts()
            if centre.cost + lower >= subproblem.target or not model.add_cuts(separate(layers, x)):
                node.primal[:] = 0
                node.primal[arcs] = x[layers.start[layers.n] :]
                node.reduce(cuts, subproblem.target, self.writer)
                return
            yield


def around_the_centre(node: SearchNode) -> tuple[LayeredGraph, IntArray]:
    """The arcs of a node that has one centre, after free arcs from the root to that; and their numbers in the node."""
    n, ends, tails = node.layers.n, np.unique(node.centres.ends), node.layers.tail
    arcs = np.flatnonzero(~np.isin(arc_heads(node.layers) % n, ends) & ((tails >= n) | np.isin(tails, ends)))
    below = chosen_arcs(node.layers, arcs)
    start = (below.start + np.searchsorted(ends, np.arange(len(below.start)))).astype(np.uint32)
    tail = np.append(np.full(len(ends), n * below.depths, np.uint32), below.tail)
    cost = np.append(np.zeros(len(ends)), below.cost)
    return LayeredGraph(n, below.depths, start, tail, cost, np.empty_like(cost)), arcs
