"""The fronts of runs at earlier moments, from their traces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from algorithms.milestones import MILESTONES
from harness.analysis.fronts import Fronts, fronts_of_costs
from instances import InputError
from instances.arrays import FloatArray, IntArray

_USUAL_COUNTS = np.array([count for count in MILESTONES.tolist() if str(count).rstrip("0") in ["1", "2", "3", "5"]])


class Snapshots(NamedTuple):
    """The fronts of some runs at some moments. `fronts` and `lag` go run by run, and within a run moment by moment."""

    moments: FloatArray
    fronts: Fronts
    lag: FloatArray  # 0 where the front is exactly that of a run stopped then; else it may be that much older


def snapshots(
    steps: pd.DataFrame, owner: IntArray, spent: FloatArray, along: str, at: Sequence[float] | None
) -> Snapshots:
    """The fronts of runs at the moments `at`, or else at round ones.

    `steps` are rows of `traces`, `owner` numbers their runs, and `spent` is how far each run went.
    """
    stamp, diameter = steps[along].to_numpy(float), steps["hops"].to_numpy()
    moments = (
        _usual_moments(along, np.nanmax([*spent, stamp.max(initial=0)]))
        if at is None
        else np.unique(np.array(at, float))
    )
    column, shape = np.searchsorted(moments, stamp), (len(spent), len(moments) + 1)
    counted = steps["members"].notna().to_numpy()
    costs = np.full((*shape, diameter.max(initial=0) + 1), np.inf)
    np.minimum.at(costs, (owner[~counted], column[~counted], diameter[~counted]), steps["cost"].to_numpy()[~counted])
    costs = np.minimum.accumulate(costs[:, :-1], axis=1)

    # The earliest moment at which a tree that is dated later may have been there already.
    since = np.full(shape, np.inf)
    earliest = _step_start(stamp) if along == "seconds" else stamp - steps[f"{along}_lag"].to_numpy(float) - 1
    np.minimum.at(since, (owner[~counted], column[~counted]), earliest[~counted])
    lag = np.maximum(0.0, moments - np.minimum.accumulate(since[:, ::-1], axis=1)[:, ::-1][:, 1:])
    for run in np.unique(owner[counted]):
        own = steps[counted & (owner == run)]
        for place, moment in enumerate(moments):
            population = population_at(own, along, moment)
            np.minimum.at(costs[run, place], population["hops"].to_numpy(), population["cost"].to_numpy())
            ended = moment >= own[along].max()
            lag[run, place] = 0 if ended else moment - population[along].to_numpy().max(initial=0)
    return Snapshots(moments, fronts_of_costs(costs.reshape(-1, costs.shape[2])), lag.ravel().round(12))


def population_at(steps: pd.DataFrame, along: str, moment: float) -> pd.DataFrame:
    """The last population that one run had reported by then."""
    earlier = steps[steps[along] <= moment]
    return earlier[earlier["seconds"] == earlier["seconds"].max()]


def require_clock(along: str) -> None:
    """Raise InputError unless this names something that a trace runs along."""
    if along not in ("seconds", "evaluations", "generations"):
        raise InputError(f'a trace runs along seconds, evaluations or generations, not "{along}".')


def _usual_moments(along: str, last: float) -> FloatArray:
    """Ones at which thinning leaves a trace exact."""
    last = max(last, 1e-3 if along == "seconds" else 1)
    grid = 10 ** (np.arange(-30, 10 * np.log10(last), 2) / 10) if along == "seconds" else _USUAL_COUNTS
    return np.append(grid[grid < last], last).astype(float)


def _step_start(seconds: FloatArray) -> FloatArray:
    """Thinning keeps the last of a diameter's improvements between two moments 10^(k/10)."""
    return np.where(seconds > 1e-4, 10 ** ((np.ceil(10 * np.log10(np.maximum(seconds, 1e-4))) - 1) / 10), 0.0)
