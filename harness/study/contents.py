"""What a study already holds, as far as planning a sweep needs it."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from harness.runs.status import FAILED
from harness.runs.variant import identity_of
from harness.study.reader import read_part, read_table
from harness.study.schema import check_format, stored_parts

# A few dozen bytes a run, so that the driver's memory hardly grows with the study.
STORED_RUN = np.dtype([("id", "S20"), ("part", np.int32), ("failed", np.bool_), ("code", np.int32)])


@dataclass(frozen=True)
class Contents:
    runs: np.ndarray = field(default_factory=lambda: np.empty(0, STORED_RUN))  # sorted by id
    codes: list[str] = field(default_factory=list)  # what `runs["code"]` indexes
    graph_names: dict[str, str] = field(default_factory=dict)  # by hash
    labels: dict[str, str] = field(default_factory=dict)  # by the variant's identity


def read_contents(study: Path) -> Contents:
    if not (study / "runs.parquet").exists():
        return Contents()
    check_format(study)
    pieces, codes, labels = [], dict[str, int](), {}
    for part in stored_parts(study, "runs"):
        columns = ["run_id", "status", "code", "algorithm", "algorithm_name", "params"]
        runs = read_part(study, "runs", part, columns).to_pandas()
        piece = np.empty(len(runs), STORED_RUN)
        piece["id"], piece["part"], piece["failed"] = runs["run_id"], part, runs["status"].isin(FAILED)
        numbers, distinct = pd.factorize(runs["code"])
        piece["code"] = np.array([codes.setdefault(code, len(codes)) for code in distinct], np.int32)[numbers]
        pieces.append(piece)
        for label, name, params in runs[columns[3:]].drop_duplicates().itertuples(index=False):
            labels[identity_of(name, params)] = label
    stored = np.concatenate(pieces)
    graphs = read_table(study, "instances", ["graph_hash", "instance"])
    names = dict(zip(graphs["graph_hash"], graphs["instance"], strict=True))
    return Contents(stored[np.argsort(stored["id"])], list(codes), names, labels)
