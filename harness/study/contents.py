"""What a study already holds, as far as planning a sweep needs it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.runs.status import FAILED
from harness.runs.variant import identity_of
from harness.study.reader import read_part, read_table
from harness.study.schema import check_format, stored_parts

# A few dozen bytes a run, so that the driver's memory hardly grows with the study.
STORED_RUN = np.dtype([("id", "S20"), ("part", np.int32), ("failed", np.bool_), ("variant", np.int32)])


class StoredVariant(NamedTuple):
    """A variant of which a study has runs."""

    identity: str
    target: str | None
    code: str
    label: str


@dataclass(frozen=True)
class Contents:
    """The ids of a study's runs, its variants and the names of its graphs."""

    runs: np.ndarray = field(default_factory=lambda: np.empty(0, STORED_RUN))  # sorted by id
    variants: list[StoredVariant] = field(default_factory=list)  # what `runs["variant"]` indexes
    graph_names: dict[str, str] = field(default_factory=dict)  # by hash
    begun_in_format_1: bool = False


def read_contents(study: Path) -> Contents:
    """The contents of a study, which are empty if there is none yet."""
    if not (study / "runs.parquet").exists():
        return Contents()
    check_format(study)
    pieces, variants = [], dict[StoredVariant, int]()
    described = ["algorithm_name", "params", "target", "code", "algorithm"]
    for part in stored_parts(study, "runs"):
        runs = read_part(study, "runs", part, ["run_id", "status", *described]).to_pandas().fillna({"target": ""})
        piece = np.empty(len(runs), STORED_RUN)
        piece["id"], piece["part"], piece["failed"] = runs["run_id"], part, runs["status"].isin(FAILED)
        numbers = [
            variants.setdefault(StoredVariant(identity_of(name, params), target or None, code, label), len(variants))
            for name, params, target, code, label in runs[described].drop_duplicates().itertuples(index=False)
        ]
        piece["variant"] = np.array(numbers, np.int32)[runs.groupby(described, sort=False).ngroup()]
        pieces.append(piece)
    stored = np.concatenate(pieces)
    graphs = read_table(study, "instances", ["graph_hash", "instance"])
    names = dict(zip(graphs["graph_hash"], graphs["instance"], strict=True))
    return Contents(stored[np.argsort(stored["id"])], list(variants), names, _begun_in_format_1(study))


def _begun_in_format_1(study: Path) -> bool:
    """Later formats open a sweep's record with their number."""
    first = study / "sweeps" / "0001.yaml"
    return first.exists() and not first.read_bytes().startswith(b"format:")
