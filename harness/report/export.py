"""A study in the formats of other tools. Points are written as diameter, then cost, unscaled."""

from pathlib import Path

import pandas as pd

from harness.analysis.measurements import Measurements
from harness.files import csv_bytes
from harness.report.folder import Folder, budget_folder, file_name
from instances import InputError
from instances.arrays import FloatArray

FORMATS = ("moocore", "jmetal")
_JMETAL_NAMES = {"hypervolume": "HV", "igd_plus": "IGD+", "epsilon": "EP", "gd": "GD", "spread": "SPREAD"}


def export(measurements: Measurements, kind: str, path: Path) -> list[str]:
    """Write a study in one of the `FORMATS`.

    Returns notes on what the format cannot hold. With several budgets, each gets a folder.
    """
    if kind not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}; got {kind!r}")
    folder = Folder(path)
    runs = measurements.indicators().sort_values("seed", kind="stable")
    runs["execution"] = runs.groupby(["budget", "instance", "algorithm"]).cumcount()
    for budget, own in runs.groupby("budget"):
        place = f"{budget_folder(budget)}/" if runs["budget"].nunique() > 1 else ""
        for (instance, algorithm), cell in own.groupby(["instance", "algorithm"]):
            fronts = [_lines(measurements.fronts[run]) for run in cell.index]
            if kind == "moocore":
                folder.write(
                    f"{place}{file_name(instance)}/{file_name(algorithm)}.dat", "\n".join(filter(None, fronts))
                )
                continue
            for execution, front in enumerate(fronts):
                folder.write(f"{place}data/{file_name(algorithm)}/{file_name(instance)}/FUN.{execution}.tsv", front)
        if kind == "jmetal":
            folder.write(f"{place}QualityIndicatorSummary.csv", csv_bytes(_jmetal_summary(own), mark=False))
    for instance, reference in measurements.references.items():
        name = f"reference_fronts/{file_name(instance)}.{'dat' if kind == 'moocore' else 'pf'}"
        folder.write(name, _lines(reference.points))
    folder.write(
        "runs.csv",
        csv_bytes(runs[["budget", "instance", "algorithm", "execution", "seed", "status", "empty", "run_id"]]),
    )
    folder.remove_stale()
    empty = runs["empty"].sum() if kind == "moocore" else 0
    return [f"moocore's format has no empty set, so {empty} runs without a tree are only in runs.csv"] if empty else []


def _lines(points: FloatArray) -> str:
    return "".join(f"{diameter:.0f} {cost!r}\n" for diameter, cost in points.tolist())


def _jmetal_summary(runs: pd.DataFrame) -> pd.DataFrame:
    named = runs.rename(
        columns={"algorithm": "Algorithm", "instance": "Problem", "execution": "ExecutionId", **_JMETAL_NAMES}
    )
    table = named.melt(
        ["Algorithm", "Problem", "ExecutionId"], list(_JMETAL_NAMES.values()), "IndicatorName", "IndicatorValue"
    )
    columns = ["Algorithm", "Problem", "IndicatorName", "ExecutionId", "IndicatorValue"]
    return table[columns].dropna().sort_values(columns[:4])
