"""When runs first reached a target. A run that never did has infinity, and so still counts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from harness.analysis.indicators import gaps_of_costs
from harness.analysis.measurements import RUN_KEY, Measurements
from instances import InputError
from instances.arrays import IntArray

USUAL_TARGETS = (100.0, 50.0, 20.0, 10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.0)


def times_to_targets(
    measurements: Measurements, targets: Sequence[float], along: str, among: IntArray | None = None
) -> pd.DataFrame:
    """A row for each run and target, indexed by the run's place. A target is a mean gap in percent.

    A whole front reaches a target only once it has a tree for every diameter of the reference. A run that has no gap,
    for want of anything to compare with, has no rows.
    """
    try:
        levels = np.array(targets, float).ravel()
    except (TypeError, ValueError):
        levels = np.empty(0)
    if not len(levels) or not ((levels >= 0) & (levels < np.inf)).all():
        raise InputError(f"a target is a gap in percent, of 0 or more; got {targets!r}")
    places = np.flatnonzero(measurements.has_history(along))
    members, times = [], []
    for group in measurements.groups(places if among is None else np.intersect1d(among, places)):
        if group.reference.is_own.any():
            continue
        members += group.members.tolist()
        for moments, costs in measurements.histories(group.members, along, group.reference.points[:, 0]):
            gap = gaps_of_costs(costs, group.reference).mean(axis=1) if costs.size else np.full(len(moments), np.inf)
            times.append(np.append(moments, np.inf)[np.searchsorted(-gap, -levels)])  # the gap only falls
    rows = measurements.runs[[*RUN_KEY, "bound"]].iloc[np.repeat(np.array(members, int), len(levels))]
    table = rows.rename(columns={"bound": "diameter"}).assign(target=np.tile(levels, len(members)))
    return table.assign(**{along: np.ravel(times)})
