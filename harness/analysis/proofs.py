"""What the runs of `treefront prove` have shown, as the checker found when they were stored."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from algorithms.front import step_gaps
from harness.runs.status import Status
from harness.study.proofs import PROVER, ProofRecord, proof_folder
from harness.study.stored import StoredStudy
from instances.arrays import FloatArray

_COLUMNS = ["instance", "diameter_limit", "result", "cost", "trees", "proven", "certified", "gap", "seconds", "run_id"]


class Certified(NamedTuple):
    """What a run of `prove` has certified."""

    complete: bool  # all that the run was after
    whole_front: bool
    bounds: FloatArray  # rows of a diameter, and the least cost within it


def certified_by(study: StoredStudy, run: Any, points: FloatArray) -> Certified:
    """What is certified by a proof's row of `runs` and its front. If a certificate is lost or changed, nothing is."""
    record = ProofRecord.parse(run["details"])
    folder = proof_folder(Path(run["study"]), run["run_id"].partition("~")[0])
    vertices = study.instances["vertices"][study.instances["graph_hash"] == run["graph_hash"]]
    if not record or vertices.empty or not record.is_intact(folder, int(vertices.iloc[0])):
        return Certified(False, False, np.empty((0, 2)))
    bounds = points[np.isin(points[:, 0], record.certified_diameters)]
    if record.certified and pd.notna(run["diameter_limit"]):
        bounds[:, 0] = run["diameter_limit"]
    return Certified(record.certified, record.certified and pd.isna(run["diameter_limit"]), bounds)


def proof_table(study: StoredStudy) -> pd.DataFrame:
    """A row for each run of `prove`. `gap` is the most by which its front may be above the optimum, in percent."""
    runs = study.runs[study.runs["target"] == PROVER]
    rows = study.points("fronts", ["run_id", "diameter", "cost", "proven"], runs["run_id"]) if len(runs) else runs
    table = [_row(study, run, rows[rows["run_id"] == run["run_id"]]) for run in runs.to_dict("records")]
    return pd.DataFrame(table, columns=_COLUMNS).astype({"diameter_limit": "Int64"})


def _row(study: StoredStudy, run: Any, front: pd.DataFrame) -> tuple[Any, ...]:
    points = front.sort_values("diameter")[["diameter", "cost"]].to_numpy(float)
    limit = None if pd.isna(run["diameter_limit"]) else max(0, int(run["diameter_limit"]))
    certified = certified_by(study, run, points)
    lower = [] if run["lower_bounds"] is None else list(run["lower_bounds"])
    lower = lower or [0.0]
    tolerance = study.tolerance(run["instance"])
    gaps = step_gaps(points.tolist(), lambda diameter: lower[int(min(diameter, len(lower) - 1))], limit, tolerance)
    result = {Status.OK: "open", Status.OPTIMAL: "proven", Status.INFEASIBLE: "proven"}.get(
        run["status"], run["status"]
    )
    return (
        run["instance"],
        limit,
        "certified" if certified.complete else result,
        points[0, 1] if limit is not None and len(points) else np.nan,
        len(points),
        int(front["proven"].sum()),
        len(certified.bounds),
        100 * max(gaps, default=np.nan),
        run["wall_seconds"],
        run["run_id"],
    )
