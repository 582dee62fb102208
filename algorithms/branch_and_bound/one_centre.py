"""Work on the trees around one centre: dual ascents with reductions, or an LP with cuts and then a MIP."""

import math
from collections.abc import Generator, Iterator
from itertools import cycle

import numpy as np

from algorithms.branch_and_bound.subproblem import Centre, Subproblem
from algorithms.layered.ascent import ascend, new_ascent
from algorithms.layered.cuts import Cuts
from algorithms.layered.layers import LayeredGraph, arc_heads, trimmed
from algorithms.layered.separation import violated_cuts
from algorithms.mip_models.cut_model import CutModel
from algorithms.mip_models.solver import CBC_PRECISION, usable_seconds
from instances.arrays import FloatArray

CUT_WEIGHTS = (0.0, 0.02, 0.1, 0.005)  # each gives an ascent another order, and so another dual solution
_ARCS_PER_SECOND = 2e8  # what an ascent scans on a slow machine
_WORTHWHILE = 0.97  # an ascent that leaves a larger share of the arcs has stalled
_WORTH_REBUILDING = 0.7


def bound_by_ascents(subproblem: Subproblem, centre: Centre) -> float:
    """A lower bound for a centre, or infinity if it has no better tree. Each ascent uses the arcs that are left."""
    layers = subproblem.lay_out(centre)
    if not layers:
        return math.inf
    ascent, best, stalled = new_ascent(layers), 0.0, 0
    for weight in cycle(CUT_WEIGHTS):
        arcs, work = layers.start[-1], subproblem.seconds_left() * _ARCS_PER_SECOND
        lower = centre.cost + ascend(layers, ascent, subproblem.target - centre.cost, work, weight)
        distance = subproblem.reduce(layers, lower)
        if distance is None:
            return math.inf
        subproblem.offer_copies(centre, distance <= 0)
        best = max(best, lower)
        stalled = stalled + 1 if layers.start[-1] > _WORTHWHILE * arcs else 0
        if stalled >= len(CUT_WEIGHTS) and not weight:
            break
    return best


def solve_each_centre(subproblem: Subproblem, first_stage: str, solver: str) -> Generator[None, None, None]:
    """Solve a subproblem centre by centre, from the LP or the MIP on. Yields after each solve."""
    for ends, cost in zip(*subproblem.centres(), strict=True):
        centre = Centre(int(ends[0]), int(ends[1]), cost)
        layers = subproblem.lay_out(centre)
        if layers:
            left: tuple[LayeredGraph, Cuts] | None = trimmed(layers), Cuts.of_copies([])
            if left and first_stage == "lp":
                left = yield from _cut_and_reduce(subproblem, centre, *left, solver)
            if left:
                yield from _solve_mip(subproblem, centre, *left, solver)
        if subproblem.scale.too_coarse_for(subproblem.upper):
            return
        yield


def separate(layers: LayeredGraph, x: FloatArray) -> Cuts:
    """The cuts that an LP's solution violates."""
    used = np.flatnonzero(x > 1e-7)
    tails, heads = layers.tail[used], arc_heads(layers)[used]
    return violated_cuts(layers.n, layers.depths, tails, heads, x[used], 1e-5, np.arange(layers.n))


def offer_rounded(subproblem: Subproblem, centre: Centre, layers: LayeredGraph, x: FloatArray) -> None:
    """Offer the tree whose depths are those of the nodes that an LP's solution mostly enters."""
    subproblem.offer_copies(centre, np.bincount(arc_heads(layers), x, len(layers.start) - 1) > 0.4)


def _cut_and_reduce(
    subproblem: Subproblem, centre: Centre, layers: LayeredGraph, cuts: Cuts, solver: str
) -> Generator[None, None, tuple[LayeredGraph, Cuts] | None]:
    """The cutting-plane method. Returns the arcs and cuts that are left for the MIP, if a better tree may be."""
    model = CutModel(layers, cuts, solver)
    while (lower := model.solve_lp(usable_seconds(subproblem.seconds_left()))) is not None:
        x = model.values()
        offer_rounded(subproblem, centre, layers, x)
        smaller = trimmed(layers)
        if subproblem.reduce(smaller, centre.cost + lower) is None:
            return None
        yield
        violated, cuts = separate(layers, x), model.active_cuts()
        if smaller.start[-1] < _WORTH_REBUILDING * layers.start[-1]:
            layers = trimmed(smaller)
            model = CutModel(layers, cuts.joined(violated), solver)
        elif not model.add_cuts(violated):
            return trimmed(smaller), cuts
    yield  # the LP failed or ran out of time
    return layers, cuts


def _solve_mip(subproblem: Subproblem, centre: Centre, layers: LayeredGraph, cuts: Cuts, solver: str) -> Iterator[None]:
    solver = solver if subproblem.scale.resolved_by(CBC_PRECISION, subproblem.upper) else "highs"
    while True:
        model = CutModel(layers, cuts, solver, integer=True)
        solved = model.solve_mip(usable_seconds(subproblem.seconds_left()))
        subproblem.mip_nodes += solved.nodes
        if solved.has_solution:
            offer_rounded(subproblem, centre, layers, model.values())
        if solved.optimal or centre.cost + solved.bound >= subproblem.target:
            return
        yield  # the time is nearly up
