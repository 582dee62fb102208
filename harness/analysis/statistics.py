"""Tests and intervals on plain arrays, in which higher is better."""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from instances.arrays import FloatArray

ALPHA = 0.05
_DRAWS = 10_000
_PRIOR_STRENGTH = 0.5
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


class Friedman(NamedTuple):
    chi_squared: float
    iman_davenport: float
    p: float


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


def least_p_of_two_samples(first: int, second: int) -> float:
    return min(1.0, 2 / math.comb(first + second, min(first, second, 100)))


def mann_whitney(first: FloatArray, second: FloatArray) -> FloatArray:
    """Two-sided, for each row of the two. Exact for up to 8 values without ties.

    With ties SciPy approximates, and can then fall below the least p that any permutation test could give.
    """
    ranks = stats.rankdata(np.hstack([first, second]), axis=1)
    distinct = 1 + np.count_nonzero(np.diff(np.sort(ranks, axis=1), axis=1), axis=1)
    p = np.ones(len(ranks))
    for rows in (distinct == ranks.shape[1], (distinct > 1) & (distinct < ranks.shape[1])):
        if rows.any():
            p[rows] = stats.mannwhitneyu(*np.hsplit(ranks[rows], [first.shape[1]]), axis=1).pvalue
    return np.maximum(p, least_p_of_two_samples(first.shape[1], second.shape[1]))


def sign_test(values: FloatArray, constant: float) -> float:
    """Two-sided: is the median of a sample the single result of a deterministic algorithm?"""
    above, below = int((values > constant).sum()), int((values < constant).sum())
    return min(1.0, 2 * float(stats.binom.cdf(min(above, below), above + below, 0.5)))


def friedman(table: FloatArray) -> Friedman | None:
    """For a row per instance, corrected for ties. None for fewer than 2 rows or 3 columns, or if all rows tie."""
    rows, columns = table.shape
    if rows < 2 or columns < 3 or (table == table[:, :1]).all():
        return None
    chi_squared = float(stats.friedmanchisquare(*table.T).statistic)
    rest = rows * (columns - 1) - chi_squared
    statistic = (rows - 1) * chi_squared / rest if rest > 1e-9 else math.inf
    p = float(stats.f.sf(statistic, columns - 1, (columns - 1) * (rows - 1)))
    # Where all rows agree the F approximation gives 0; this is the chance of such agreement.
    orders = [
        math.lgamma(columns + 1) - sum(map(math.lgamma, np.unique(row, return_counts=True)[1] + 1)) for row in table
    ]
    return Friedman(chi_squared, statistic, max(p, math.exp(max(orders) - sum(orders))))


def wilcoxon(differences: FloatArray) -> float:
    """Two-sided signed-rank test. Instances that tie are left out, as in Wilcoxon's own version."""
    unequal = differences[differences != 0]
    return float(stats.wilcoxon(unequal).pvalue) if len(unequal) > 1 else 1.0


def bootstrap_mean(values: FloatArray) -> tuple[float, float]:
    """A 95% percentile interval; null for a single value."""
    if len(values) < 2:
        return math.nan, math.nan
    low, high = stats.bootstrap(
        (values,), np.mean, n_resamples=_DRAWS, batch=500, method="percentile", rng=0
    ).confidence_interval
    return float(low), float(high)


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
