"""How exact methods are compared: what they solve, in what time, with how many nodes, and the gaps that they leave."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from algorithms.front import step_gaps
from harness.analysis.measurements import Measurements
from harness.runs.status import Status
from instances.arrays import FloatArray, IntArray
from instances.tolerance import Tolerance

SHIFT_SECONDS = 1.0
MEASURES = {
    "solved": "share of runs solved",
    "seconds": "seconds to a proof",
    "nodes": "nodes",
    "root_gap": "root gap, %",
    "final_gap": "final gap, %",
}


def exact_measures(measurements: Measurements, among: IntArray | None = None) -> pd.DataFrame:
    """The `MEASURES` of each run, indexed by its place: of all that are measured, or of those `among` some places.

    A run that is not solved has the seconds of its time limit. A gap is the largest of its front. That at the root is
    to the best known cost, so it measures only the bound. A gap is infinite for an exact method that has no tree or
    no bound, and null for an algorithm that reports no such bound.
    """
    runs = measurements.runs
    is_sound = runs["refuted"].isna() & (runs["status"] != Status.ERROR)
    solved = is_sound & runs["status"].isin([Status.OPTIMAL, Status.INFEASIBLE])
    seconds = np.fmin(runs["wall_seconds"], runs["time_limit"]).where(solved, runs["time_limit"])
    has_nodes, finals, roots = (runs[name].to_numpy() for name in ("nodes", "lower_bounds", "root_bounds"))
    places, gaps = [], []
    for members, reference, limit in measurements.groups(among):
        for run in members.tolist():
            root = final = np.nan if np.isnan(has_nodes[run]) else math.inf
            if is_sound[run] and np.ndim(finals[run]) and len(finals[run]):
                root = np.nan
                if np.ndim(roots[run]) and len(reference.points):
                    root = _largest_gap(reference.points, roots[run], limit, reference.tolerance)
                final = _largest_gap(measurements.fronts[run], finals[run], limit, reference.tolerance)
            places.append(run)
            gaps.append((root, 0.0 if solved[run] else final))
    table = runs[["instance", "algorithm", "plain_budget", "nodes"]].assign(
        solved=solved, seconds=seconds.fillna(runs["wall_seconds"])
    )
    return table.iloc[places].join(pd.DataFrame(gaps, places, ["root_gap", "final_gap"], float))


def _largest_gap(points: FloatArray, bounds: Sequence[float], limit: int | None, tolerance: Tolerance) -> float:
    pairs = [(int(hops), cost) for hops, cost in points.tolist()]
    gaps = step_gaps(pairs, lambda hops: bounds[min(hops, len(bounds) - 1)], limit, tolerance)
    return 100 * max(gaps, default=math.inf)


def shifted_geometric_mean(seconds: pd.Series) -> float:
    """The mean of run times that neither the shortest nor the longest dominate.

    >>> round(shifted_geometric_mean(pd.Series([0.0, 3.0])), 9)
    1.0
    """
    return float(np.exp(np.log(seconds + SHIFT_SECONDS).mean()) - SHIFT_SECONDS)


def solved_table(measures: pd.DataFrame, keys: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each algorithm within some `keys`: the most solved first, and among those the fastest."""
    table = measures.groupby([*keys, "algorithm"], as_index=False).agg(
        runs=("solved", "size"),
        solved=("solved", "sum"),
        seconds=("seconds", shifted_geometric_mean),
        nodes=("nodes", "mean"),
        root_gap=("root_gap", "mean"),
        final_gap=("final_gap", "mean"),
    )
    ascending = [*(True for _ in keys), False, True]
    return table.sort_values([*keys, "solved", "seconds"], ascending=ascending, kind="stable", ignore_index=True)
