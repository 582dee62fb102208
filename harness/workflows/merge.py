"""Writing several studies as one, with the runs and the names that they have when they are loaded together."""

import hashlib
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import yaml

from harness.files import scratch_beside
from harness.runs.variant import PROVER, identity_of, revision_in
from harness.study.baselines import require_writable
from harness.study.graphs import graph_table
from harness.study.migration import ID_COLUMNS, present_ids
from harness.study.proofs import proof_folder
from harness.study.published import published_file
from harness.study.reader import read_part, read_run_part
from harness.study.schema import SCHEMAS, part_path, stored_parts
from harness.study.stored import StoredStudy
from harness.study.verification import verify_study
from harness.study.writer import StudyWriter
from instances import InputError


def merge(paths: Sequence[Path], output: Path, command: str) -> StoredStudy:
    """Write a new study, whole or not at all, and return its inputs as loaded. Dropped runs are left out."""
    require_writable(output)
    if output.exists() and not (output.is_dir() and not any(output.iterdir())):
        raise InputError(f"{output} exists already. Name a new folder.")
    for path in paths:
        if output.resolve().is_relative_to(path.resolve()):
            raise InputError(f"{output} is inside {path}, which a merge leaves alone. Name another folder.")
    study = StoredStudy(paths)
    runs = _with_unique_ids(study)
    with scratch_beside(output) as draft:
        with StudyWriter(draft) as writer:
            _write_graphs(study, writer)
            for path in study.paths:
                _copy_runs(path, runs[runs["study"] == str(path)], writer)
            writer.begin_sweep(yaml.safe_dump({"command": command}), [])
        faults = verify_study(draft).faults
        if faults:
            raise InputError(f"nothing is written, since the merged study would not verify: {faults[0]}")
        draft.replace(output.absolute())
    return study


def _with_unique_ids(study: StoredStudy) -> pd.DataFrame:
    """The runs, with their `stored_id`. If two builds or imports have the same run, the later is a new version."""
    runs = study.runs.assign(stored_id=study.stored_ids)

    def ids() -> pd.Series:
        columns = pa.schema(map(SCHEMAS["runs"].field, ID_COLUMNS))
        return pd.Series(present_ids(pa.Table.from_pandas(runs[ID_COLUMNS], columns)), runs.index, str)

    labels = runs.drop_duplicates("algorithm")
    kinds = [
        identity_of(each.algorithm_name, each.params, each.version) + revision_in(each.code)
        for each in labels.itertuples()
    ]
    later = [*labels["algorithm"][pd.Index(kinds).duplicated()], *runs["algorithm"][ids().duplicated()]]
    is_later = runs["algorithm"].isin(later)
    origins = runs["version"][is_later] + runs["algorithm"][is_later]
    runs.loc[is_later, "version"] = [hashlib.sha256(origin.encode()).hexdigest()[:12] for origin in origins]
    runs["run_id"] = ids().where(is_later | (runs["run_id"] != runs["stored_id"]), runs["stored_id"])
    return runs


def _write_graphs(study: StoredStudy, writer: StudyWriter) -> None:
    graphs = [
        replace(study.graph(each.instance), name=each.instance, family=each.family)
        for each in study.instances.itertuples()
    ]
    table = pa.concat_tables([SCHEMAS["instances"].empty_table(), *map(graph_table, graphs)])
    writer.commit([(part_path(writer.path, "instances", 0), table)])
    if len(study.published):
        writer.commit([published_file(writer.path, study.published)])


def _copy_runs(source: Path, runs: pd.DataFrame, writer: StudyWriter) -> None:
    """Copy some runs of one study, with the records of its sweeps, its plug-ins, its tunings and their proofs."""
    target = writer.path
    earlier_sweeps = max((int(record.stem) for record in (target / "sweeps").glob("*.yaml")), default=0)
    records = [
        record for record in (source / "sweeps").glob("*.yaml") if record.stem.isdecimal() and not record.is_symlink()
    ]
    writer.commit(
        (target / "sweeps" / f"{int(record.stem) + earlier_sweeps:04}.yaml", record.read_bytes()) for record in records
    )
    runs = runs.assign(sweep=runs["sweep"] + earlier_sweeps)
    for part in stored_parts(source, "runs"):
        number = stored_parts(target, "runs")[-1]
        if len(read_part(target, "runs", number, ["run_id"])):
            number += 1
        tables = zip(("runs", "fronts", "traces"), read_run_part(source, part), strict=True)
        writer.commit((part_path(target, table, number), _renamed(rows, runs)) for table, rows in tables)
    for kind in ("plugins", "tunings"):
        for folder in (source / kind).glob("*/"):
            _copy_folder(folder, target / kind / folder.name)
    for run in runs[runs["target"] == PROVER].itertuples():
        _copy_folder(proof_folder(source, run.stored_id), proof_folder(target, run.run_id))


def _renamed(rows: pa.Table, runs: pd.DataFrame) -> pa.Table:
    """Those stored rows that are of the runs, with the runs' new ids and names."""
    places = pc.index_in(rows["run_id"], pa.array(runs["stored_id"].tolist(), pa.string()))
    rows, own = rows.filter(pc.is_valid(places)), runs.iloc[places.drop_null().to_numpy()]
    # A tree beyond its run's limit has the instance as its problem.
    has_limit = pc.is_valid(pc.coalesce(rows["diameter_limit"], rows["hop_limit"])).to_numpy()
    own = own.assign(problem=own["problem"].where(has_limit, own["instance"]))
    for name in {"run_id", "problem", "instance", "algorithm", "version", "sweep"}.intersection(rows.column_names):
        field = rows.schema.field(name)
        rows = rows.set_column(rows.column_names.index(name), field, pa.array(own[name].tolist(), field.type))
    return rows


def _copy_folder(source: Path, target: Path) -> None:
    """Links are copied as links, since one in a received study could lead to any file of this user's."""
    if source.is_dir() and not (source.is_symlink() or source.parent.is_symlink() or target.exists()):
        shutil.copytree(source, target, symlinks=True)
