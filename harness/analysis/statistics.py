"""Effect sizes, intervals and corrections on plain arrays, in which higher is better."""

import math
from typing import Literal

import numpy as np
from scipy import special

from instances.arrays import FloatArray

ALPHA = 0.05
_DRAWS = 10_000
_PRIOR_STRENGTH = 0.5
_FEWEST_FOR_AN_INTERVAL = 4
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


def holm(p_values: FloatArray) -> FloatArray:
    """Holm's step-down adjustment. A null stays null and is not counted as a test."""
    order = np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)), 1.0)
    return adjusted


def vargha_delaney(first: FloatArray, second: FloatArray) -> float:
    """A12: the chance that a value of `first` beats one of `second`, a tie counting half."""
    ordered = np.sort(second)
    below = np.searchsorted(ordered, first, "left") + np.searchsorted(ordered, first, "right")
    return float(below.mean() / (2 * len(second)))


def mean_interval(values: FloatArray) -> tuple[float, float]:
    """A 95% interval for the mean; null for fewer than four values, or if all are equal.

    Student's interval and the bootstrap both cover far too little on what benchmarks give: many ties and a long tail.
    So each end is the wider of Student's and of a Bayesian bootstrap that has one more value, beyond the extreme seen
    on that side. The fewer values differ from the commonest, the farther out that one lies.
    """
    if len(values) < _FEWEST_FOR_AN_INTERVAL or not np.ptp(values):
        return math.nan, math.nan
    values, mean, generator = np.sort(values), float(values.mean()), np.random.default_rng(0)
    reach = min(6.0, 24 / (len(values) - np.unique(values, return_counts=True)[1].max()))
    unseen = values[[0, -1]] + reach * (values[[0, -1]] - mean)
    means = []
    for _ in range(_DRAWS // 2000):
        weights = generator.dirichlet(np.ones(len(values) + 1), 1000)
        means.append((weights[:, 1:] @ values)[:, None] + weights[:, :1] * unseen)
    lows, highs = np.concatenate(means).T
    margin = float(special.stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / math.sqrt(len(values)))
    return min(float(np.quantile(lows, 0.025)), mean - margin), max(float(np.quantile(highs, 0.975)), mean + margin)


def bayesian_signed_rank(differences: FloatArray, rope: float) -> tuple[float, float, float]:
    """The chances that the first is better, that both are within `rope`, and that the second is better.

    Benavoli, Corani, Mangili, Zaffalon and Ruggeri (2014), with the prior's pseudo-observation at 0.
    """
    values = np.append(differences, 0.0)
    order = np.argsort(values, kind="stable")
    values, strengths = values[order], np.where(order == len(differences), _PRIOR_STRENGTH, 1.0)
    generator, wins = np.random.default_rng(0), np.zeros(3)
    for _ in range(_DRAWS // 500):
        weights = generator.dirichlet(strengths, 500)
        running = np.column_stack([np.zeros(len(weights)), weights.cumsum(axis=1)])
        # The weight of the pairs whose mean lies below each end of the region, those on it counting half.
        low, high = (
            sum((weights * running[:, np.searchsorted(values, 2 * end - values, side)]).sum(axis=1) for side in _SIDES)
            / 2
            for end in (-rope, rope)
        )
        wins += np.bincount(np.argmax([1 - high, high - low, low], axis=0), minlength=3)
    better, equivalent, worse = (wins / _DRAWS).tolist()
    return better, equivalent, worse
