"""What a study already holds, as far as planning needs it."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from harness.runs.status import FAILED
from harness.runs.variant import identity_of
from harness.study.migration import ID_COLUMNS, present_ids
from harness.study.reader import read_part, read_table
from harness.study.schema import check_format, stored_parts
from instances import InputError

# A few dozen bytes a run, so that the driver's memory hardly grows with the study.
STORED_RUN = np.dtype(
    [("id", "S20"), ("stored_id", "S20"), ("part", np.int32), ("failed", np.bool_), ("variant", np.int32)]
)
DROP_RECORD = "drop.json"
_DESCRIBED = ["algorithm_name", "params", "version", "target", "code", "algorithm"]


class StoredVariant(NamedTuple):
    """A variant of which a study has runs."""

    name: str
    params: str
    version: str
    target: str | None
    code: str
    label: str

    @property
    def identity(self) -> str:
        """See `Variant.identity`."""
        return identity_of(self.name, self.params, self.version)


@dataclass(frozen=True)
class Contents:
    """The ids of a study's runs, its variants and the names of its graphs."""

    runs: np.ndarray = field(default_factory=lambda: np.empty(0, STORED_RUN))  # sorted by id
    variants: list[StoredVariant] = field(default_factory=list)  # what `runs["variant"]` indexes
    dropped: list[StoredVariant] = field(default_factory=list)  # of runs that may yet be put back
    graph_names: dict[str, str] = field(default_factory=dict)  # by hash
    families: dict[str, str] = field(default_factory=dict)  # the same

    def places(self, ids: np.ndarray) -> np.ndarray:
        """The place of each id in `runs`, or -1."""
        places = np.searchsorted(self.runs["id"], ids)
        return np.where(np.append(self.runs["id"], b"")[places] == ids, places, -1)

    def find(self, run_id: str) -> np.void | None:
        """The entry of `runs` for an id, if there is one."""
        place = np.searchsorted(self._ids, run_id.encode())
        return self.runs[place] if place < len(self.runs) and self._ids[place].decode() == run_id else None

    @cached_property
    def _ids(self) -> np.ndarray:
        return self.runs["id"].copy()  # a search would copy the field every time


def read_contents(study: Path) -> Contents:
    """The contents of a study, which are empty if there is none yet."""
    if not (study / "runs.parquet").exists():
        return Contents()
    check_format(study)
    pieces, variants = [], dict[StoredVariant, int]()
    for part in stored_parts(study, "runs"):
        runs = read_part(study, "runs", part, list(dict.fromkeys(["run_id", "status", *_DESCRIBED, *ID_COLUMNS])))
        piece = np.empty(len(runs), STORED_RUN)
        piece["id"], piece["stored_id"], piece["part"] = present_ids(runs), runs["run_id"].to_pylist(), part
        piece["failed"] = [status in FAILED for status in runs["status"].to_pylist()]
        piece["variant"] = [variants.setdefault(each, len(variants)) for each in variants_of(runs)]
        pieces.append(piece)
    stored = np.concatenate(pieces)
    parts = [(folder, part) for folder in undoable_drops(study) for part in stored_parts(folder, "runs")]
    dropped = [each for folder, part in parts for each in variants_of(read_part(folder, "runs", part, _DESCRIBED))]
    graphs = read_table(study, "instances", ["graph_hash", "instance", "family"]).set_index("graph_hash")
    names, families = graphs["instance"].to_dict(), graphs["family"].to_dict()
    return Contents(stored[np.argsort(stored["id"])], list(variants), list(dict.fromkeys(dropped)), names, families)


def variants_of(runs: pa.Table) -> list[StoredVariant]:
    """The variant of each of some rows of `runs`."""
    return list(map(StoredVariant, *(runs[name].to_pylist() for name in _DESCRIBED)))


def drop_folders(study: Path) -> list[Path]:
    """The folders of a study's drops, oldest first."""
    return sorted(each for each in (study / "dropped").glob("*") if each.name.isdecimal())


def undoable_drops(study: Path) -> list[Path]:
    """The folders of the drops that can still be undone."""
    return [each for each in drop_folders(study) if (each / DROP_RECORD).exists() and _can_be_undone(each)]


def _can_be_undone(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / DROP_RECORD).read_bytes())["can_be_undone"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / DROP_RECORD} cannot be read: {error}") from None
