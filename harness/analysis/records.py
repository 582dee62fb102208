"""The best trees and bounds that some studies and an earlier table of records hold between them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from harness.analysis.fronts import non_dominated
from harness.runs.status import Status
from harness.runs.variant import is_ours
from harness.study.reader import read_graphs, read_table
from harness.study.schema import limits_of
from instances import InputError
from instances.arrays import FloatArray
from instances.best_known import COLUMNS
from instances.tolerance import Tolerance


def merge_records(earlier: pd.DataFrame, studies: Sequence[Path]) -> pd.DataFrame:
    """The best trees and bounds of all, in the columns of `instances.best_known`."""
    tables = (earlier.assign(claimant="the earlier table"), *map(_candidates, studies))
    rows = pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
    graphs = dict(pair for study in studies for pair in read_graphs(study))
    fronts = [
        _front(candidates, Tolerance(partial(graphs.__getitem__, key))) if key in graphs else candidates[COLUMNS]
        for key, candidates in rows.groupby("graph_hash")
    ]
    return pd.concat(fronts).sort_values(["instance", "diameter"], ignore_index=True) if fronts else earlier


def _candidates(study: Path) -> pd.DataFrame:
    """A plug-in's trees set records, and its bounds do not."""
    runs = read_table(study, "runs", ["run_id", "graph_hash", "target", "code"])
    runs["ours"] = np.array(list(map(is_ours, runs["target"].fillna(""), runs["code"])), bool)
    rows = read_table(study, "fronts").merge(runs, on="run_id")
    rows = rows[rows["status"] != Status.ERROR].copy()  # such a run may have failed by claiming too much
    rows["whole_front"] = (rows["status"] == Status.OPTIMAL) & limits_of(rows).isna() & rows["ours"]
    rows["diameter"] = rows["hops"]  # a table of records has only the second objective
    rows = rows.assign(
        lower_bound=rows["lower_bound"].where(rows["ours"]), claimant="run " + rows["run_id"] + f" of {study}"
    )
    return rows[[*COLUMNS, "claimant"]]


def _check_bounds(candidates: pd.DataFrame, best: FloatArray, tolerance: Tolerance) -> None:
    """`best` is the front of all the candidates."""
    for claimant, rows in candidates[candidates["lower_bound"].notna()].groupby("claimant"):
        bounds = rows[["diameter", "lower_bound"]].to_numpy(float)
        if rows["whole_front"].all():  # nothing lies below the front before its next point
            rows = rows.sort_values("diameter")
            bounds = np.column_stack([[*(rows["diameter"] - 1), np.inf], [np.inf, *rows["lower_bound"]]])
        places = tolerance.refutation(best, bounds)
        if places:
            (diameter, cost), lower = best[places[0]], bounds[places[1], 1]
            raise InputError(
                f"{claimant} claims that {rows['instance'].iloc[0]} has no tree cheaper than {lower:.12g} within "
                f"diameter {diameter:.0f}, and one costs {cost:.12g}. No records are set."
            )


def _front(candidates: pd.DataFrame, tolerance: Tolerance) -> pd.DataFrame:
    points = pd.DataFrame(non_dominated(candidates[["diameter", "cost"]].to_numpy(float)), columns=["diameter", "cost"])
    _check_bounds(candidates, points.to_numpy(), tolerance)
    front = (
        candidates[COLUMNS].merge(points.astype({"diameter": int})).drop_duplicates("diameter").sort_values("diameter")
    )
    # A bound for one diameter holds for the shorter ones too.
    lower = [candidates["lower_bound"][candidates["diameter"] >= diameter].max() for diameter in front["diameter"]]
    costs = front["cost"].to_numpy(float)
    return front.assign(
        instance=candidates["instance"].iloc[0],
        lower_bound=np.minimum(lower, costs),
        proven=tolerance.proves(np.array(lower), costs),
        whole_front=candidates["whole_front"].any(),
    )
