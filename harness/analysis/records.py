"""The best trees and bounds that some studies and an earlier table of records hold between them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from harness.analysis.fronts import non_dominated
from harness.runs.outcome import ROUNDING
from harness.runs.status import Status
from harness.study.reader import read_table
from instances.best_known import COLUMNS


def merge_records(earlier: pd.DataFrame, studies: Sequence[Path]) -> pd.DataFrame:
    """In the columns of `instances.best_known`, with trees."""
    rows = pd.concat([table for table in (earlier, *map(_candidates, studies)) if len(table)] or [earlier])
    fronts = [_front(candidates) for _, candidates in rows.groupby("graph_hash")]
    return pd.concat(fronts).sort_values(["instance", "diameter"], ignore_index=True) if fronts else earlier


def _candidates(study: Path) -> pd.DataFrame:
    runs = read_table(study, "runs", ["run_id", "graph_hash", "status", "diameter_limit"])
    runs = runs[runs["status"] != Status.ERROR]  # such a run may have failed by claiming too much
    runs["whole_front"] = (runs["status"] == Status.OPTIMAL) & runs["diameter_limit"].isna()
    return read_table(study, "fronts").merge(runs, on="run_id")[COLUMNS]


def _front(candidates: pd.DataFrame) -> pd.DataFrame:
    points = pd.DataFrame(non_dominated(candidates[["diameter", "cost"]].to_numpy(float)), columns=["diameter", "cost"])
    front = candidates.merge(points.astype({"diameter": int})).drop_duplicates("diameter").sort_values("diameter")
    # A bound for one diameter holds for the shorter ones too.
    lower = [candidates["lower_bound"][candidates["diameter"] >= diameter].max() for diameter in front["diameter"]]
    proven = np.array(lower) >= front["cost"] * (1 - ROUNDING)
    return front.assign(
        instance=candidates["instance"].iloc[0],
        lower_bound=np.where(proven, front["cost"], lower),
        proven=proven,
        whole_front=candidates["whole_front"].any(),
    )
