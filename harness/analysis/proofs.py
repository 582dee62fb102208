"""What the runs of `treefront prove` have shown, as the checker found when they were stored."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from algorithms.front import step_gaps
from harness.runs.status import Status
from harness.runs.variant import PROVER
from harness.study.proofs import ProofRecord, proof_folder
from harness.study.schema import limit_of
from harness.study.stored import StoredStudy
from instances.arrays import FloatArray

_COLUMNS = [
    "problem",
    "instance",
    "diameter_limit",
    "hop_limit",
    "result",
    "cost",
    "trees",
    "proven",
    "certified",
    "gap",
    "seconds",
    "run_id",
]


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
    limit = limit_of(run)
    if record.certified and limit is not None:
        bounds[:, 0] = limit
    return Certified(record.certified, record.certified and limit is None, bounds)


def proof_table(study: StoredStudy) -> pd.DataFrame:
    """A row for each run of `prove`. `gap` is the most by which its front may be above the optimum, in percent."""
    runs = study.runs[study.runs["target"] == PROVER]
    rows = study.rows("fronts", ["run_id", "hops", "cost", "proven"], runs["run_id"]) if len(runs) else runs
    table = [_row(study, run, rows[rows["run_id"] == run["run_id"]]) for run in runs.to_dict("records")]
    return pd.DataFrame(table, columns=_COLUMNS).astype({"diameter_limit": "Int64", "hop_limit": "Int64"})


def _row(study: StoredStudy, run: Any, front: pd.DataFrame) -> tuple[Any, ...]:
    points = front.sort_values("hops")[["hops", "cost"]].to_numpy(float)
    limit = limit_of(run)
    certified = certified_by(study, run, points)
    lower = [] if run["lower_bounds"] is None else list(run["lower_bounds"])
    lower = lower or [0.0]
    tolerance = study.tolerance(run["instance"])
    gaps = step_gaps(
        points.tolist(), lambda diameter: lower[int(np.clip(diameter, 0, len(lower) - 1))], limit, tolerance
    )
    result = {Status.OK: "open", Status.OPTIMAL: "proven", Status.INFEASIBLE: "proven"}.get(
        run["status"], run["status"]
    )
    return (
        *(run[name] for name in _COLUMNS[:4]),
        "certified" if certified.complete else result,
        points[0, 1] if limit is not None and len(points) else np.nan,
        len(points),
        int(front["proven"].sum()),
        len(certified.bounds),
        100 * max(gaps, default=np.nan),
        run["wall_seconds"],
        run["run_id"],
    )
