"""Two-sided rank tests whose p-values hold with any number of ties.

Each is exact where that is affordable. Beyond, it uses the normal or chi-squared approximation where that is safe,
and random permutations where it is not.
"""

import math
from collections import Counter
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np
from scipy import special, stats

from harness.analysis.rank_sums import doubled_midranks, sample_sum_chances, sample_sum_work, signed_sum_chances
from instances.arrays import FloatArray, IntArray

_PERMUTATIONS = 20_000
_MOST_EXACT_WORK, _MOST_EXACT_SIGNS, _MOST_EXACT_STATES = 40_000_000, 400, 100_000
_ENOUGH_UNTIED = 40  # in the smaller sample, for the normal approximation
_ENOUGH_ROWS = 300  # for Friedman's chi-squared


class Friedman(NamedTuple):
    """The statistics and the p-value of Friedman's test."""

    chi_squared: float
    iman_davenport: float
    p: float


def least_p_of_two_samples(first: int, second: int) -> float:
    """The least two-sided p-value that a rank test can give for samples of these sizes."""
    return min(1.0, 2 / math.comb(first + second, min(first, second, 100)))


def mann_whitney(first: FloatArray, second: FloatArray) -> float:
    """The two-sided p-value of the Mann-Whitney test.

    Ties make the distribution lopsided, and libraries differ in what is two-sided then: twice the smaller tail, or all
    that is as far from the mean. This is the larger of the two.
    """
    sample, size, total = min(first, second, key=len), min(len(first), len(second)), len(first) + len(second)
    values, ties = np.unique(np.concatenate([first, second]), return_counts=True)
    if len(values) == 1:
        return 1.0
    ranks, mean = doubled_midranks(ties), size * (total + 1)
    seen = int(ranks[np.searchsorted(values, sample)].sum())
    if sample_sum_work(ties, size) <= _MOST_EXACT_WORK:
        sums, chances = sample_sum_chances(tuple(ties.tolist()), size)
    elif size * (1 - ties.max() / total) >= _ENOUGH_UNTIED:
        variance = size * (total - size) / (total - 1) * float(ties @ (ranks - total - 1.0) ** 2) / total
        return _normal_p(abs(seen - mean) - np.diff(ranks).max() / 2, variance)
    else:
        draws = np.random.default_rng(0).multivariate_hypergeometric(
            ties, size, _PERMUTATIONS, method=_method(ties, size)
        )
        sums = np.append(draws @ ranks, seen)
        chances = np.full(len(sums), 1 / len(sums))
    doubled = 2 * min(chances[sums <= seen].sum(), chances[sums >= seen].sum())
    return min(1.0, float(max(doubled, chances[abs(sums - mean) >= abs(seen - mean)].sum())))


def _method(ties: IntArray, size: int) -> Literal["count", "marginals"]:
    return "count" if size < 10 * len(ties) else "marginals"


def sign_test(values: FloatArray, constant: float) -> float:
    """The p-value of the sign test that a sample's median is the single result of a deterministic algorithm."""
    above, below = int((values > constant).sum()), int((values < constant).sum())
    return min(1.0, 2 * float(special.bdtr(min(above, below), above + below, 0.5))) if above + below else 1.0


def wilcoxon(differences: FloatArray) -> float:
    """The signed-rank test. Instances that tie are left out, as in Wilcoxon's own version."""
    return min(1.0, 2 * min(wilcoxon_above_zero(differences), wilcoxon_above_zero(-differences)))


def wilcoxon_above_zero(differences: FloatArray) -> float:
    """The p-value of the one-sided signed-rank test that the differences lie above 0."""
    unequal = differences[differences != 0]
    ranks = np.rint(2 * stats.rankdata(np.abs(unequal))).astype(np.int64)
    against = int(ranks[unequal < 0].sum())
    if len(ranks) > _MOST_EXACT_SIGNS:
        return float(special.ndtr((against + ranks.max() / 2 - ranks.sum() / 2) / math.sqrt(float(ranks @ ranks) / 4)))
    return min(1.0, float(signed_sum_chances(ranks)[: against + 1].sum()))


def _normal_p(distance: float, variance: float) -> float:
    return min(1.0, 2 * float(special.ndtr(-distance / math.sqrt(variance))))


def friedman(table: FloatArray) -> Friedman | None:
    """Friedman's test for a row per instance, corrected for ties. None for under 2 rows or 3 columns, or if all tie.

    From random permutations, p is at least one in 20,001.
    """
    rows, columns = table.shape
    if rows < 2 or columns < 3 or (table == table[:, :1]).all():
        return None
    chi_squared = float(stats.friedmanchisquare(*table.T).statistic)
    rest = rows * (columns - 1) - chi_squared
    ranks = np.rint(2 * stats.rankdata(table, axis=1)).astype(np.int64) - columns - 1
    ranks = ranks[ranks.any(axis=1)]
    seen = int((ranks.sum(axis=0) ** 2).sum())
    if len(ranks) > _ENOUGH_ROWS:
        p = float(stats.chi2.sf(chi_squared, columns - 1))
    else:
        p = _exact_friedman(ranks, seen) or _permuted_friedman(ranks, seen)
    return Friedman(chi_squared, (rows - 1) * chi_squared / rest if rest > 1e-9 else math.inf, p)


def _exact_friedman(ranks: IntArray, seen: int) -> float | None:
    """Follows the chances of the sorted rank sums row by row. None if that would take long."""
    if ranks.shape[1] > 7:
        return None
    chances, work = {(0,) * ranks.shape[1]: 1.0}, 0
    for row in ranks.tolist():
        orders, following = set(permutations(row)), Counter[tuple[int, ...]]()
        work = work + len(chances) * len(orders)
        if work > _MOST_EXACT_STATES:
            return None
        for sums, chance in chances.items():
            for order in orders:
                following[tuple(sorted(map(int.__add__, sums, order)))] += chance / len(orders)  # type: ignore[assignment]
        chances = dict(following)
    return min(1.0, sum(chance for sums, chance in chances.items() if sum(each * each for each in sums) >= seen))


def _permuted_friedman(ranks: IntArray, seen: int) -> float:
    generator, sums = np.random.default_rng(0), np.zeros((_PERMUTATIONS, ranks.shape[1]), np.int64)
    for row in ranks:
        sums += generator.permuted(np.broadcast_to(row, sums.shape), axis=1)
    return (1 + int(((sums**2).sum(axis=1) >= seen).sum())) / (1 + _PERMUTATIONS)
