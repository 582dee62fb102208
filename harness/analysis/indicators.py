"""Indicators of many fronts against one reference. docs/how-to/analysis.md defines them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import moocore
import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts
from harness.analysis.reference import Reference
from instances import InputError
from instances.arrays import FloatArray

REFERENCE_POINT = 1.1  # in both scaled objectives: beyond the nadir, so that the end points count
NO_GAP = "An algorithm that is alone on a problem has no gap, unless the optimum or a best known cost is at hand."


class Indicator(NamedTuple):
    """A quality indicator of fronts. Each is an entry of `INDICATORS`."""

    title: str
    higher_is_better: bool
    rope: float  # differences up to this are taken to be of no practical weight
    compute: Callable[[Fronts, Reference], FloatArray]
    limits: tuple[float, float] = (0.0, np.inf)


def gaps(fronts: Fronts, reference: Reference) -> FloatArray:
    """The percentage by which each front is dearer than each reference point.

    It is infinite without a tree that short, and for any excess over a cost of 0. It is NaN with nothing to
    compare with.
    """
    return gaps_of_costs(fronts.costs_within(reference.points[:, 0]), reference)


def gaps_of_costs(costs: FloatArray, reference: Reference) -> FloatArray:
    """The same for rows with the least cost within each diameter of the reference."""
    best = reference.points[:, 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        each = np.where(reference.tolerance.proves(best, costs), 0.0, 100 * (costs / best - 1))
    return np.where(reference.is_own & np.isfinite(costs), np.nan, each)


def _mean_gap(fronts: Fronts, reference: Reference) -> FloatArray:
    each = gaps(fronts, reference)
    reached = ~np.isinf(each)
    return np.where(
        reached.any(axis=1), np.where(reached, each, 0).sum(axis=1) / np.maximum(reached.sum(axis=1), 1), np.inf
    )


def _share_reached(fronts: Fronts, reference: Reference) -> FloatArray:
    return (~np.isinf(gaps(fronts, reference))).mean(axis=1)


def _share_at_reference(fronts: Fronts, reference: Reference) -> FloatArray:
    each = gaps(fronts, reference)
    return np.where(np.isnan(each), np.nan, each == 0).mean(axis=1)


def _by_front(function: Callable[[FloatArray, FloatArray], float], empty: float) -> Callable[..., FloatArray]:
    def compute(fronts: Fronts, reference: Reference) -> FloatArray:
        scaled = Fronts(fronts.count, fronts.owner, reference.scaled(fronts.points))
        best = reference.scaled(reference.points)
        known = {b"": empty}  # good algorithms return the same front again and again
        values = np.empty(fronts.count)
        for number in range(fronts.count):
            key = scaled[number].tobytes()
            if key not in known:
                known[key] = function(scaled[number], best)
            values[number] = known[key]
        return values

    return compute


def _spread(fronts: Fronts, reference: Reference) -> FloatArray:
    """Deb's Δ (2002): 0 for evenly spaced points that reach both ends of the reference front."""
    scaled, best, sizes = reference.scaled(fronts.points), reference.scaled(reference.points), fronts.sizes
    is_last, is_first = np.diff(fronts.owner, append=-1) != 0, np.diff(fronts.owner, prepend=-1) != 0
    step = np.linalg.norm(np.roll(scaled, -1, axis=0) - scaled, axis=1) * ~is_last
    ends = fronts.total(
        is_first * np.linalg.norm(scaled - best[0], axis=1) + is_last * np.linalg.norm(scaled - best[-1], axis=1)
    )
    length = fronts.total(step)
    uneven = fronts.total(np.abs(step - (length / np.maximum(sizes - 1, 1))[fronts.owner]) * ~is_last)
    return np.where(sizes > 0, (ends + uneven) / np.where(ends + length > 0, ends + length, 1), np.inf)


_AREA = moocore.Hypervolume(ref=np.full(2, REFERENCE_POINT))

INDICATORS = {
    "hypervolume": Indicator(
        "hypervolume", True, 0.005, _by_front(lambda front, best: _AREA(front), 0.0), (0.0, REFERENCE_POINT**2)
    ),
    "igd_plus": Indicator("IGD+", False, 0.005, _by_front(moocore.igd_plus, np.inf)),
    "epsilon": Indicator("additive epsilon", False, 0.005, _by_front(moocore.epsilon_additive, np.inf)),
    "gd": Indicator("GD", False, 0.005, _by_front(lambda front, best: moocore.igd(best, front), np.inf)),
    "spread": Indicator("spread", False, 0.01, _spread),
    "gap": Indicator("mean cost gap, %", False, 0.1, _mean_gap),
    "reached": Indicator("share of diameters reached", True, 0.01, _share_reached, (0.0, 1.0)),
    "optimal": Indicator("share of points at the reference", True, 0.01, _share_at_reference, (0.0, 1.0)),
}
FOR_ONE_TREE = ("gap", "reached", "optimal")


def comparable_gap(runs: pd.DataFrame) -> pd.Series:
    """Each run's mean gap, or infinity if it misses a diameter. Otherwise it would pay to leave out hard ones."""
    return runs["gap"].where(runs["reached"] == 1, np.inf)


def require_indicators(names: Sequence[str]) -> None:
    """Raise InputError unless all of these name indicators."""
    unknown = sorted(set(names) - INDICATORS.keys())
    if unknown:
        name = unknown[0]
        raise InputError(f'unknown indicator "{name}". Choose from: {", ".join(INDICATORS)}.')


def measure(fronts: Fronts, reference: Reference, names: Sequence[str]) -> FloatArray:
    """A row for each front and a column for each indicator. Without any reference point all fronts are worst."""
    if not len(reference.points):
        worst = [0.0 if INDICATORS[name].higher_is_better else np.inf for name in names]
        return np.tile(worst, (fronts.count, 1))
    # Rounded, so that the same front gives the same value whatever the order of a sum: tests count ties.
    return np.column_stack([INDICATORS[name].compute(fronts, reference) for name in names]).round(12)
