"""Imports of several studies that share a name. They are one algorithm, unless they disagree about some result."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from harness.runs.variant import IMPORTED
from harness.study.naming import unique_names
from harness.study.published import PUBLISHED_FIGURES, read_published
from harness.study.reader import read_table


def import_versions(runs: pd.DataFrame) -> pd.Series:
    """For each run, what to add to its `version` so that different imports of one name are different algorithms."""
    imported = runs[runs["target"] == IMPORTED]
    if not imported["run_id"].duplicated().any():
        return pd.Series("", runs.index)
    trees = {study: _tree_hashes(Path(study)) for study in imported["study"].unique()}
    results = [
        (trees[run.study].get(run.run_id), repr(getattr(run, "wall_seconds", None))) for run in imported.itertuples()
    ]
    versions = _versions(imported.assign(name=imported["algorithm_name"], key=imported["run_id"], result=results))
    return ("+" + versions.astype(str)).reindex(runs.index, fill_value="")


def merged_published(studies: Sequence[Path]) -> pd.DataFrame:
    """The published costs of some studies, each once. A later import that disagrees gets ~2 added to its name."""
    rows = pd.concat([read_published(study).assign(study=str(study)) for study in studies], ignore_index=True)
    if len(rows) and len(studies) > 1:
        keys = list(zip(rows["graph_hash"], rows["diameter"], strict=True))
        results = [repr(figures) for figures in rows[PUBLISHED_FIGURES].to_numpy().tolist()]
        versions = _versions(rows.assign(name=rows["algorithm"], key=keys, result=results))
        rows["algorithm"] = unique_names(versions.astype(str) + " " + rows["algorithm"], rows["algorithm"])
    return rows.drop(columns="study").drop_duplicates(["graph_hash", "diameter", "algorithm"], keep="last")


def _tree_hashes(study: Path) -> dict[str, str]:
    """By run."""
    digests: dict[str, Any] = defaultdict(hashlib.sha256)
    for run_id, parent in read_table(study, "fronts", ["run_id", "parent"]).itertuples(index=False):
        digests[run_id].update(parent.tobytes())
    return {run_id: digest.hexdigest() for run_id, digest in digests.items()}


def _versions(rows: pd.DataFrame) -> pd.Series:
    """A number for each row. A `study` and `name` join the first version that has no other `result` for any `key`."""
    numbers, known = pd.Series(0, rows.index), defaultdict[str, list[dict[Any, Any]]](list)
    for (_, name), own in rows.groupby(["study", "name"], sort=False):
        results = dict(zip(own["key"], own["result"], strict=True))
        for number, version in enumerate([*known[name], {}]):
            if all(version.get(key, result) == result for key, result in results.items()):
                known[name][number : number + 1] = [version | results]
                numbers[own.index] = number
                break
    return numbers
