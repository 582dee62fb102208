"""How much each parameter changed the loss in a race: an analysis of variance with one term for each parameter.

It uses the first rung, the only runs that all candidates have made. The model is additive: a level for each block, and
for each parameter a level for each choice or a piecewise linear curve. A parameter's effect is what the model loses
without it. So a parameter gets no credit for merely having crowded, with the others, where the sampler went.
"""

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution
from scipy import stats

from harness.analysis.statistics import ALPHA, holm
from harness.workflows.tune.race import Race
from harness.workflows.tune.space import Space
from instances.arrays import FloatArray

_MOST_KNOTS = 6
_CANDIDATES_PER_KNOT = 8


def importances(space: Space, race: Race) -> dict[str, float]:
    """Each parameter's share of the explained variance, the largest first.

    A parameter has 0 unless an F-test on the ranks within each block finds its effect, at 5% after Holm's correction.
    """
    blocks = race.rungs[0]
    losses = np.array([[each.losses[block] for block in range(blocks)] for each in race.candidates])
    terms = [_basis(values, [each.point[name] for each in race.candidates]) for name, values in space.items()]
    ranks = stats.rankdata(losses.round(12), axis=0)
    p_values = np.array([_p_value(terms, left_out, ranks) for left_out in range(len(terms))])
    found = np.flatnonzero(holm(p_values) < ALPHA).tolist()
    kept = [terms[number] for number in found]
    effects = np.zeros(len(terms))
    effects[found] = [_fit(kept[:k] + kept[k + 1 :], losses)[0] - _fit(kept, losses)[0] for k in range(len(kept))]
    effects = np.maximum(effects, 0.0)
    shares = zip(space, (effects / (effects.sum() or 1.0)).tolist(), strict=True)
    return dict(sorted(shares, key=lambda each: -each[1]))


def _basis(values: BaseDistribution, points: list[object]) -> FloatArray:
    """The columns of a parameter's term, with a row for each candidate."""
    positions = np.array([values.to_internal_repr(point) for point in points], float)
    if isinstance(values, CategoricalDistribution):
        return (positions[:, None] == np.unique(positions)).astype(float)
    positions = np.log(positions) if getattr(values, "log", False) else positions
    count = min(max(2, len(points) // _CANDIDATES_PER_KNOT), _MOST_KNOTS)
    distinct = np.unique(positions)
    knots = distinct if len(distinct) <= _MOST_KNOTS else np.quantile(distinct, np.linspace(0, 1, count))
    return np.column_stack([np.interp(positions, knots, unit) for unit in np.eye(len(knots))])


def _fit(terms: list[FloatArray], responses: FloatArray) -> tuple[float, int]:
    """The residual sum of squares of a least-squares fit to a row for each candidate, and its degrees of freedom."""
    candidates, blocks = responses.shape
    centred = responses - responses.mean(axis=0)
    design = np.column_stack([np.ones(candidates), *terms])
    coefficients, _, rank, _ = np.linalg.lstsq(design, centred.mean(axis=1), rcond=1e-9)
    residuals = centred - (design @ coefficients)[:, None]
    return float((residuals**2).sum()), (candidates - 1) * blocks - (int(rank) - 1)


def _p_value(terms: list[FloatArray], left_out: int, ranks: FloatArray) -> float:
    """The F-test of one term, given all the others."""
    full, freedom = _fit(terms, ranks)
    reduced, reduced_freedom = _fit(terms[:left_out] + terms[left_out + 1 :], ranks)
    if freedom < 1 or reduced_freedom == freedom or reduced - full < 1e-9:
        return 1.0
    statistic = (reduced - full) / (reduced_freedom - freedom) / (max(full, 1e-12) / freedom)
    return float(stats.f.sf(statistic, reduced_freedom - freedom, freedom))
