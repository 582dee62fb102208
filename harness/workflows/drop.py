"""Taking runs out of a study, and putting them back.

A drop is one transaction: it rewrites the parts that held the runs, and keeps their rows in `dropped/NNNN`.
"""

import json
import re
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from harness.runs.variant import identity_of, identity_without_limit, version_of
from harness.study.plugin_sources import plugin_folder
from harness.study.proofs import proof_folder
from harness.study.published import published_file, read_published
from harness.study.reader import read_part, read_table
from harness.study.schema import RUN_TABLES, check_format, part_path, stored_parts
from harness.study.stored import StoredStudy
from harness.study.transaction import File
from harness.study.writer import StudyWriter
from instances import InputError

_RECORD = "drop.json"
_SUFFIX = re.compile(r"~([0-9]{1,3}|[0-9a-f]{6})$")
_DESCRIBED = ["run_id", "algorithm", "algorithm_name", "params", "code", "sweep"]
_PUBLISHED_KEY = ["graph_hash", "diameter", "algorithm"]


class Drop(NamedTuple):
    """What a drop removes, or an undo restores."""

    runs: pd.DataFrame
    published: pd.DataFrame
    relabelled: pd.DataFrame  # run_id, and the labels `old` and `new`, of the runs that then change their label
    number: int | None = None  # once it is done


def plan_drop(study: Path, wanted: Mapping[str, Any]) -> Drop:
    """What a drop of the runs with these names would do."""
    stored = StoredStudy([study])
    chosen, published = stored.chosen(**wanted)
    if not chosen.any() and not published.any():
        raise InputError("no run of the study fits all of these options.")
    runs = stored.runs[chosen].assign(algorithm=stored.labels[chosen])
    described = read_table(study, "runs", _DESCRIBED)
    is_dropped = described["run_id"].isin(runs["run_id"])
    return Drop(runs, stored.published[published], _relabelled(described[~is_dropped], described[is_dropped]))


def drop(study: Path, wanted: Mapping[str, Any]) -> Drop:
    """Remove the runs with these names, all or none."""
    check_format(study)
    with StudyWriter(study) as writer:
        planned = plan_drop(study, wanted)
        writer.migrate()
        number = max((int(each.name) for each in _folders(study)), default=0) + 1
        writer.commit(_dropping(study, planned, study / "dropped" / f"{number:04}"))
    return planned._replace(number=number)


def undo(study: Path, number: int | None) -> Drop:
    """Put back the runs of a drop, by default of the last one."""
    check_format(study)
    with StudyWriter(study) as writer:
        folders = {int(folder.name): folder for folder in undoable(study)}
        if (number := number or max(folders, default=0)) not in folders:
            known = f" These can be undone: {', '.join(map(str, folders))}." if folders else ""
            drop = f"drop {number}" if number else "drop"
            raise InputError(f"{study} has no {drop} to undo.{known}")
        runs, published = read_table(folders[number], "runs"), read_published(study, folders[number])
        present = read_table(study, "runs", _DESCRIBED)
        again = runs["run_id"].isin(present["run_id"]).sum() + len(
            published.merge(read_published(study), on=_PUBLISHED_KEY)
        )
        if again:
            raise InputError(
                f"the study has got {again:,} of those results anew since. Drop the new ones first, and then give "
                f"--undo {number}."
            )
        undone = Drop(runs, published, _relabelled(pd.concat([present, runs[_DESCRIBED]]), runs), number)
        writer.commit(_restoring(study, undone, folders[number]))
        shutil.rmtree(folders[number], ignore_errors=True)
    return undone


def undoable(study: Path) -> list[Path]:
    """The folders of the drops that can still be undone."""
    return [each for each in _folders(study) if (each / _RECORD).exists() and _can_be_undone(each)]


def purge(study: Path) -> None:
    """Delete all dropped runs for good, with the certificates and sources that only they used."""
    check_format(study)
    with StudyWriter(study) as writer:
        kept = read_table(study, "runs", ["run_id", "code"])
        gone = pd.concat([kept[:0], *(read_table(folder, "runs", ["run_id", "code"]) for folder in undoable(study))])
        writer.commit(_record(folder, can_be_undone=False) for folder in undoable(study))
        plugins = [{plugin_folder(study, code) for code in each["code"].unique()} for each in (gone, kept)]
        proofs = [proof_folder(study, run_id) for run_id in set(gone["run_id"]) - set(kept["run_id"])]
        for folder in filter(None, [*(plugins[0] - plugins[1]), *proofs, study / "dropped"]):
            shutil.rmtree(folder, ignore_errors=True)


def _folders(study: Path) -> list[Path]:
    return sorted(each for each in (study / "dropped").glob("*") if each.name.isdecimal())


def _record(folder: Path, *, can_be_undone: bool) -> File:
    """A transaction cannot delete files. It changes this record, and they are deleted afterwards."""
    return folder / _RECORD, json.dumps({"can_be_undone": can_be_undone})


def _can_be_undone(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / _RECORD).read_bytes())["can_be_undone"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / _RECORD} cannot be read: {error}") from None


def _dropping(study: Path, planned: Drop, folder: Path) -> Iterator[File]:
    ids = pa.array(planned.runs["run_id"].tolist(), pa.string())
    for part in _parts_with(study, {*planned.runs["run_id"], *planned.relabelled["run_id"]}):
        for table in reversed(RUN_TABLES):  # `runs` first, so that pandas meets no run without its trees
            rows = read_part(study, table, part)
            is_dropped = pc.is_in(rows["run_id"], ids)
            yield part_path(folder, table, part), rows.filter(is_dropped)
            yield part_path(study, table, part), _with_labels(rows.filter(pc.invert(is_dropped)), planned.relabelled)
    if len(planned.published):
        yield published_file(folder, planned.published)
        yield published_file(study, read_published(study).drop(planned.published.index))
    yield _record(folder, can_be_undone=True)


def _restoring(study: Path, undone: Drop, folder: Path) -> Iterator[File]:
    for part in sorted({*stored_parts(folder, "runs"), *_parts_with(study, set(undone.relabelled["run_id"]))}):
        for table in RUN_TABLES:
            rows = pa.concat_tables([read_part(each, table, part) for each in (study, folder)])
            yield part_path(study, table, part), _with_labels(rows, undone.relabelled)
    if len(undone.published):
        yield published_file(study, pd.concat([read_published(study), undone.published]))
    yield _record(folder, can_be_undone=False)


def _parts_with(study: Path, run_ids: set[str]) -> list[int]:
    parts = stored_parts(study, "runs")
    return [part for part in parts if run_ids & set(read_part(study, "runs", part, ["run_id"])["run_id"].to_pylist())]


def _with_labels(rows: pa.Table, relabelled: pd.DataFrame) -> pa.Table:
    if "algorithm" not in rows.column_names:
        return rows
    ids, labels = (pa.array(relabelled[column].tolist(), pa.string()) for column in ("run_id", "new"))
    column = pc.coalesce(labels.take(pc.index_in(rows["run_id"], ids)), rows["algorithm"])
    return rows.set_column(rows.column_names.index("algorithm"), "algorithm", column)


def _relabelled(runs: pd.DataFrame, moved: pd.DataFrame) -> pd.DataFrame:
    """The changes of label among `runs`, once the `moved` runs have left or come back.

    Of the versions that share a label but for its suffix, the oldest takes the bare label if that is free. Where two
    have the same label, the newer gets a suffix.
    """
    runs = runs.assign(bare=runs["algorithm"].str.replace(_SUFFIX, "", regex=True))
    runs = runs[runs["bare"].isin(moved["algorithm"].str.replace(_SUFFIX, "", regex=True))]
    described = runs[["algorithm_name", "params", "code"]].itertuples(index=False)
    versions = [
        identity_without_limit(identity_of(name, params)) + version_of(code) for name, params, code in described
    ]
    changes = []
    for bare, same in runs.assign(version=versions).sort_values("sweep", kind="stable").groupby("bare"):
        taken, given = set(same["algorithm"]), set[str]()
        for (old, _), own in same.groupby(["algorithm", "version"], sort=False):
            new = bare if bare not in taken else old
            if new in given:
                new = next(label for k in range(2, len(taken) + 3) if (label := f"{bare}~{k}") not in taken)
            taken.add(new)
            given.add(new)
            changes += [(run_id, old, new) for run_id in own["run_id"] if new != old]
    return pd.DataFrame(changes, columns=["run_id", "old", "new"])
