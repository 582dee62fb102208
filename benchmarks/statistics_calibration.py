"""False winners and the coverage of intervals, in seeded simulations with heavy ties."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measuring import run_parts
from harness.analysis.comparison import compare
from harness.analysis.rank_tests import mann_whitney, wilcoxon
from harness.analysis.statistics import mean_interval
from harness.analysis.verdict import verdict

RANDOM = np.random.default_rng(1)
SIZES = (2, 3, 4, 5, 6, 9, 15, 20, 30)
# A way to draw values, and their true mean.
SOURCES: dict[str, tuple[Callable[..., np.ndarray], float]] = {
    "normal": (lambda size: RANDOM.normal(size=size), 0.0),
    "lognormal": (lambda size: RANDOM.lognormal(size=size), np.exp(0.5)),
    "0 or 1, evenly": (lambda size: 1.0 * (RANDOM.random(size) < 0.5), 0.5),
    "0 or 1, 90% 0": (lambda size: 1.0 * (RANDOM.random(size) < 0.1), 0.1),
    "70% 0, else exponential": (lambda size: (RANDOM.random(size) < 0.3) * RANDOM.exponential(size=size), 0.3),
    "90% 0, else exponential": (lambda size: (RANDOM.random(size) < 0.1) * RANDOM.exponential(size=size), 0.1),
    "60% 0, 30% 1, 10% 5": (lambda size: RANDOM.choice([0.0, 1, 5], size, p=[0.6, 0.3, 0.1]), 0.8),
    "60% 0, 30% 1, 10% 10": (lambda size: RANDOM.choice([0.0, 1, 10], size, p=[0.6, 0.3, 0.1]), 1.3),
}
tied = SOURCES["60% 0, 30% 1, 10% 5"][0]


def coverage() -> None:
    for name, (draw, mean) in SOURCES.items():
        shares = []
        for size in SIZES:
            low, high = pd.DataFrame([mean_interval(draw(size)) for _ in range(1000)]).dropna().to_numpy().T
            shares.append(f"{size}: {((low <= mean) & (mean <= high)).mean():.1%}" if len(low) else f"{size}: none")
        print(f"{name:<26}", *shares, flush=True)


def p_values() -> None:
    """How far ours is below SciPy's permutation test at worst, in that test's standard errors."""
    worst, options = 0.0, {"n_resamples": 9999, "vectorized": True, "rng": 0}
    for size in np.repeat(np.arange(2, 31), 4):
        first, second = tied(size), tied(size) * 2
        ranks, gains = np.split(stats.rankdata(np.append(first, second)), 2), (first - second)[first != second]
        pairs = [
            (mann_whitney(first, second), stats.permutation_test(ranks, lambda a, b, axis: a.sum(axis), **options))
        ]
        if len(gains) > 1:
            signed = [np.sign(gains) * stats.rankdata(abs(gains))]
            pairs.append(
                (wilcoxon(gains), stats.permutation_test(signed, np.sum, permutation_type="samples", **options))
            )
        for ours, theirs in pairs:
            half = max(theirs.pvalue, 4e-4) / 2
            worst = max(worst, (theirs.pvalue - ours) / (2 * np.sqrt(half * (1 - half) / 9999)))
    print(f"at worst {worst:.1f} standard errors below")


def false_winners() -> None:
    rest = {"budget": "1 s", "bound": np.nan, "gap": 0.0, "reached": 1.0, "optimal": 1.0}
    rest |= dict.fromkeys(["repeatable", "unsolvable", "failed", "empty"], False)
    for algorithms, instances, seeds in (
        (2, 1, 5),
        (2, 1, 10),
        (2, 1, 30),
        (2, 9, 2),
        (2, 14, 3),
        (2, 30, 2),
        (3, 15, 3),
    ):
        cells = pd.MultiIndex.from_product([list("abc"[:algorithms]), map(str, range(instances)), range(seeds)])
        runs = cells.to_frame(index=False, name=["algorithm", "instance", "seed"]).assign(**rest)
        studies = (compare(runs.assign(hypervolume=-tied(len(runs))), "hypervolume")[0] for _ in range(400))
        share = np.mean([verdict(each).winner is not None for each in studies])
        print(
            f"{algorithms} identical algorithms, {instances} instances, {seeds} seeds: a winner in {share:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    run_parts(coverage, p_values, false_winners)
