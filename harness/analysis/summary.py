"""The table with which a sweep ends."""

import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts, non_dominated
from harness.analysis.scaling import Scaling, hypervolume
from harness.analysis.thesis_indicators import thesis_indicators
from harness.runs.status import FAILED, Status
from instances.best_known import best_known_front

RUN_COLUMNS = ["run_id", "instance", "algorithm", "budget", "status", "wall_seconds", "graph_hash"]


def summarise(runs: pd.DataFrame, front_rows: pd.DataFrame) -> pd.DataFrame:
    """Medians for each instance, budget and algorithm. Failed runs count, with the trees that they kept."""
    runs = runs.reset_index(drop=True)
    fronts = Fronts.of_runs(runs["run_id"], front_rows)
    volumes = np.zeros(len(runs))
    for graph_hash, members in runs.groupby("graph_hash").indices.items():
        known = best_known_front(str(graph_hash))
        points = [] if known is None else [known[["diameter", "cost"]].to_numpy(float)]
        reference = non_dominated(np.concatenate([*points, *(fronts[run] for run in members)]))
        if len(reference):
            scaling = Scaling.of_front(reference)
            volumes[members] = [hypervolume(scaling(fronts[run])) for run in members]
    measured = runs.join(thesis_indicators(fronts)).assign(
        hypervolume=volumes, failed=runs["status"].isin(FAILED), proven=runs["status"] == Status.OPTIMAL
    )
    medians = {column: (column, "median") for column in ("Q", "S", "H", "hypervolume")}
    table = measured.groupby(["instance", "budget", "algorithm"], as_index=False).agg(
        runs=("run_id", "size"),
        failed=("failed", "sum"),
        proven=("proven", "sum"),
        **medians,
        seconds=("wall_seconds", "median"),
    )
    return table.sort_values(["instance", "budget", "hypervolume"], ascending=[True, True, False])
