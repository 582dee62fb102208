"""Signs that the runs of a study did not get equal time."""

import pandas as pd

from harness.runs.variant import PROVER

_LEAST_CPU_SHARE = 0.8
_SHORTEST_JUDGED = 0.05  # seconds; shorter runs are decided by one time slice


def timing_warnings(runs: pd.DataFrame) -> list[str]:
    """Sentences on runs that got too little of a CPU, or that ran on different processors."""
    warnings = []
    judged = runs[runs["time_limit"].notna() & (runs["wall_seconds"] >= _SHORTEST_JUDGED)]
    share = (judged["cpu_seconds"] / judged["wall_seconds"]).dropna()
    starved = share[share < _LEAST_CPU_SHARE]
    if len(starved) > 0.05 * len(share):
        warnings.append(
            f"{len(starved):,} of {len(share):,} timed runs got under {_LEAST_CPU_SHARE:.0%} of a CPU (the least "
            f"{starved.min():.0%}), so their time limits are not comparable. Lower ray.workers, or free the machine."
        )
    models = sorted(runs["cpu_model"][runs["target"] != PROVER].dropna().unique())
    if len(models) > 1:
        warnings.append(f"the study mixes CPU models ({'; '.join(models)}), so equal times are not equal work.")
    return warnings
