"""Signs that the runs of a study did not get equal time."""

from typing import NamedTuple

import pandas as pd

from harness.runs.variant import IMPORTED, PROVER
from instances.phrases import first_few

_LEAST_CPU_SHARE = 0.8
_SHORTEST_JUDGED = 0.05  # seconds; shorter runs are decided by one time slice
_UNEQUAL_SPEEDS = 1.2  # a ratio that the noise of a quiet machine does not reach
_NAMES_SHOWN = 4
_REMEDY = "Sweep with time_scale=auto, and with rerun=true for the runs that are stored."


class UnequalSpeeds(NamedTuple):
    """A finding that a second was not the same amount of work for all the runs of a comparison."""

    clause: str
    is_biased: bool  # the algorithms ran on different machines, so it favours some of them

    @property
    def sentence(self) -> str:
        """The finding, with its remedy."""
        return f"Equal times are not equal work: {self.clause}. {_REMEDY}"


def unequal_speeds(runs: pd.DataFrame) -> UnequalSpeeds | None:
    """Whether some runs that are compared by time differ in speed. One in reference seconds has the speed 1."""
    runs = runs[~runs["target"].isin([PROVER, IMPORTED])]
    is_scaled = runs["reference_time"].eq(True)
    speeds, machines = runs["speed"].mask(is_scaled, 1.0), runs["host"].fillna("?").mask(is_scaled, "reference")
    are_apart = machines.groupby(runs["algorithm"]).agg(frozenset).nunique() > 1
    by_algorithm, by_machine = speeds.groupby(runs["algorithm"]).mean(), speeds.groupby(machines).mean()
    if are_apart and is_scaled.any() and by_algorithm.isna().any():
        unknown = first_few(by_algorithm.index[by_algorithm.isna()].tolist(), _NAMES_SHOWN)
        return UnequalSpeeds(f"the speed at which {unknown} ran is not known", True)
    # One sweep shuffles its algorithms over its workers, so there a difference is the noise of the measurements.
    sweeps = runs[["algorithm", "study", "sweep"]].drop_duplicates()
    are_shuffled = len(sweeps) == sweeps["algorithm"].nunique() * len(sweeps.drop_duplicates(["study", "sweep"]))
    if (are_apart or not are_shuffled) and by_algorithm.max() > _UNEQUAL_SPEEDS * by_algorithm.min():
        return UnequalSpeeds(_fastest_and_slowest(by_algorithm), are_apart)
    if by_machine.max() > _UNEQUAL_SPEEDS * by_machine.min():
        return UnequalSpeeds(_fastest_and_slowest(by_machine), False)
    if is_scaled.any() and not is_scaled.all():
        own = first_few(runs["algorithm"][~is_scaled].unique().tolist(), _NAMES_SHOWN)
        return UnequalSpeeds(
            f"runs of {own} were timed in their machine's seconds, and others in reference seconds", False
        )
    return None


def _fastest_and_slowest(speeds: pd.Series) -> str:
    return f"{speeds.idxmax()} ran at {speeds.max() / speeds.min():.2g} times the speed of {speeds.idxmin()}"


def speed_notes(runs: pd.DataFrame) -> list[str]:
    """A sentence for each time limit under which the runs of a study differ in speed."""
    found = (unequal_speeds(own) for _, own in runs.groupby("time_limit"))
    return list(dict.fromkeys(each.sentence for each in found if each))


def timing_warnings(runs: pd.DataFrame) -> list[str]:
    """Sentences on runs that got too little of a CPU, or that ran on different processors."""
    warnings = []
    runs = runs[~runs["reference_time"].eq(True)]  # their limits have made up for both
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
