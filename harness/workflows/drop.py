"""Taking runs out of a study, and putting them back.

A drop is one transaction: it rewrites the parts that held the runs, and keeps their rows in `dropped/NNNN`.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from harness.study.contents import DROP_RECORD, drop_folders, undoable_drops, variants_of
from harness.study.migration import present_ids
from harness.study.naming import Labels
from harness.study.plugin_sources import plugin_folder
from harness.study.proofs import proof_folder
from harness.study.published import published_file, read_published
from harness.study.reader import read_part, read_table
from harness.study.schema import RUN_TABLES, check_format, part_path, stored_parts
from harness.study.stored import StoredStudy
from harness.study.transaction import File
from harness.study.writer import StudyWriter
from instances import InputError

_PUBLISHED_KEY = ["graph_hash", "diameter", "algorithm"]


class Drop(NamedTuple):
    """What a drop removes, or an undo restores."""

    runs: pd.DataFrame
    published: pd.DataFrame
    number: int | None = None  # once it is done


def plan_drop(study: Path, wanted: Mapping[str, Any]) -> Drop:
    """What a drop of the runs with these names would do."""
    stored = StoredStudy([study])
    chosen, published = stored.chosen(**wanted)
    if not chosen.any() and not published.any():
        raise InputError("no run of the study fits all of these options.")
    return Drop(stored.runs[chosen], stored.published[published])


def drop(study: Path, wanted: Mapping[str, Any]) -> Drop:
    """Remove the runs with these names, all or none."""
    check_format(study)
    with StudyWriter(study) as writer:
        planned = plan_drop(study, wanted)
        writer.migrate()
        number = max((int(each.name) for each in drop_folders(study)), default=0) + 1
        writer.commit(_dropping(study, planned, study / "dropped" / f"{number:04}"))
    return planned._replace(number=number)


def undo(study: Path, number: int | None) -> Drop:
    """Put back the runs of a drop, by default of the last one."""
    check_format(study)
    with StudyWriter(study) as writer:
        folders = {int(folder.name): folder for folder in undoable_drops(study)}
        number = number or max(folders, default=0)
        if number not in folders:
            known = f" These can be undone: {', '.join(map(str, folders))}." if folders else ""
            drop = f"drop {number}" if number else "drop"
            raise InputError(f"{study} has no {drop} to undo.{known}")
        runs, published = read_table(folders[number], "runs"), read_published(study, folders[number])
        parts = [read_part(folders[number], "runs", part) for part in stored_parts(folders[number], "runs")]
        again = sum(writer.contents.find(run_id) is not None for rows in parts for run_id in present_ids(rows))
        again += len(published.merge(read_published(study), on=_PUBLISHED_KEY))
        if again:
            raise InputError(
                f"the study has got {again:,} of those results anew since. Drop the new ones first, and then give "
                f"--undo {number}."
            )
        undone = Drop(runs, published, number)
        writer.migrate()
        writer.commit(_restoring(study, undone, folders[number], Labels(writer.contents.variants)))
        shutil.rmtree(folders[number], ignore_errors=True)
    return undone


def purge(study: Path) -> None:
    """Delete all dropped runs for good, with the certificates and sources that only they used."""
    check_format(study)
    with StudyWriter(study) as writer:
        kept = read_table(study, "runs", ["run_id", "code"])
        gone = pd.concat(
            [kept[:0], *(read_table(folder, "runs", ["run_id", "code"]) for folder in undoable_drops(study))]
        )
        writer.commit(_record(folder, can_be_undone=False) for folder in undoable_drops(study))
        plugins = [{plugin_folder(study, code) for code in each["code"].unique()} for each in (gone, kept)]
        proofs = [proof_folder(study, run_id) for run_id in set(gone["run_id"]) - set(kept["run_id"])]
        for folder in filter(None, [*(plugins[0] - plugins[1]), *proofs, study / "dropped"]):
            shutil.rmtree(folder, ignore_errors=True)


def _record(folder: Path, *, can_be_undone: bool) -> File:
    """A transaction cannot delete files. It changes this record, and they are deleted afterwards."""
    return folder / DROP_RECORD, json.dumps({"can_be_undone": can_be_undone})


def _dropping(study: Path, planned: Drop, folder: Path) -> Iterator[File]:
    ids = pa.array(planned.runs["run_id"].tolist(), pa.string())
    for part in _parts_with(study, set(planned.runs["run_id"])):
        for table in reversed(RUN_TABLES):  # `runs` first, so that pandas meets no run without its trees
            rows = read_part(study, table, part)
            is_dropped = pc.is_in(rows["run_id"], ids)
            yield part_path(folder, table, part), rows.filter(is_dropped)
            yield part_path(study, table, part), rows.filter(pc.invert(is_dropped))
    if len(planned.published):
        yield published_file(folder, planned.published)
        yield published_file(study, read_published(study).drop(planned.published.index))
    yield _record(folder, can_be_undone=True)


def _restoring(study: Path, undone: Drop, folder: Path, labels: Labels) -> Iterator[File]:
    """The runs that come back get another label if theirs has gone to other code meanwhile."""
    for part in stored_parts(folder, "runs"):
        runs = read_part(folder, "runs", part)
        own = pa.array(map(labels.label, variants_of(runs)), pa.string())
        for table in RUN_TABLES:
            rows = read_part(folder, table, part)
            column = own.take(pc.index_in(rows["run_id"], runs["run_id"].combine_chunks()))
            rows = rows.set_column(rows.column_names.index("algorithm"), "algorithm", column)
            yield part_path(study, table, part), pa.concat_tables([read_part(study, table, part), rows])
    if len(undone.published):
        yield published_file(study, pd.concat([read_published(study), undone.published]))
    yield _record(folder, can_be_undone=False)


def _parts_with(study: Path, run_ids: set[str]) -> list[int]:
    parts = stored_parts(study, "runs")
    return [part for part in parts if run_ids & set(read_part(study, "runs", part, ["run_id"])["run_id"].to_pylist())]
