"""Reads a study's tables, also while a sweep is writing them."""

import json
import time
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from harness.study.false_claims import (
    CLAIM_COLUMNS,
    FORMAT_WITH_FALSE_CLAIMS,
    Doubts,
    doubts_about,
    without_false_claims,
)
from harness.study.graphs import graph_from_row
from harness.study.migration import migrated
from harness.study.schema import REQUIRED, SCHEMAS, DamagedTableError, format_of, part_path, stored_parts
from harness.study.transaction import in_progress, opened
from instances import Graph
from instances.files import retry_if_stale


def read_part(study: Path, table: str, part: int, columns: Sequence[str] | None = None) -> pa.Table:
    """One part of a table, in the present format. It is empty if there is no such part."""
    path, schema = part_path(study, table, part), SCHEMAS[table]
    names = list(columns or schema.names)

    def read() -> pa.Table:
        if not path.exists():
            return schema.empty_table().select(names)
        with opened(study, path) as stream, pq.ParquetFile(stream) as file:
            stored, doubts = file.schema_arrow, Doubts(set(), {})
            if format_of(stored) == FORMAT_WITH_FALSE_CLAIMS and CLAIM_COLUMNS.get(table, set()).intersection(names):
                doubts = _doubts(study)
            if set(names) <= set(stored.names) and not any(doubts):
                return file.read(names, use_threads=False)
            needed = [name for name in stored.names if name != "parent" or name in names]  # trees are slow to read
            rows = migrated(study, table, file.read(needed, use_threads=False))
        return (without_false_claims(table, rows, doubts) if any(doubts) else rows).select(names)

    try:
        rows = retry_if_stale(read).cast(schema.empty_table().select(names).schema)
        _check_cells(table, rows)
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
        raise DamagedTableError(f"{path} cannot be read: {error}") from None
    return rows


def _doubts(folder: Path) -> Doubts:
    """The doubts about the graphs of a study, or of the study from which the runs in a folder were dropped."""
    study = (folder.parents[1] if folder.parent.name == "dropped" and folder.name.isdecimal() else folder).absolute()
    parts = stored_parts(study, "instances")
    return _doubts_in(study, tuple((part, part_path(study, "instances", part).stat().st_mtime_ns) for part in parts))


@lru_cache(maxsize=16)
def _doubts_in(study: Path, versions: tuple[tuple[int, int], ...]) -> Doubts:
    return doubts_about(read_part(study, "instances", part) for part, _ in versions)


def _check_cells(table: str, rows: pa.Table) -> None:
    """Raise ValueError for a cell that no reader could make sense of."""
    for column in rows.column_names:
        if column in REQUIRED[table] and rows[column].null_count:
            raise ValueError(f"its column {column} has an empty cell")
    for params in rows["params"].unique().to_pylist() if "params" in rows.column_names else []:
        if not isinstance(json.loads(params), dict):
            raise ValueError(f"its column params has {params!r}")


def read_table(study: Path, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A whole table as a DataFrame."""
    parts = [read_part(study, table, part, columns) for part in stored_parts(study, table) or [0]]
    return pa.concat_tables(parts).to_pandas()


def read_graphs(study: Path) -> Iterator[tuple[str, Graph]]:
    """Each stored graph, with the hash that was stored for it."""
    for part in stored_parts(study, "instances"):
        table = read_part(study, "instances", part)
        for row, graph_hash in enumerate(table["graph_hash"].to_pylist()):
            try:
                graph = graph_from_row(table, row)
            except (ValueError, TypeError, KeyError):
                path = part_path(study, "instances", part)
                raise DamagedTableError(f"{path} cannot be read: the graph in its row {row} is damaged") from None
            yield graph_hash, graph


def read_run_part(study: Path, part: int) -> tuple[pa.Table, pa.Table, pa.Table]:
    """A part of `runs`, `fronts` and `traces` as of one moment, although a sweep replaces them one by one."""
    for _ in range(50):
        runs, fronts, traces = (read_part(study, table, part) for table in ("runs", "fronts", "traces"))
        if not in_progress(study) and runs["started"].equals(read_part(study, "runs", part, ["started"])["started"]):
            return runs, fronts, traces
        time.sleep(0.02)
    # A killed sweep left its last write half done. The next sweep completes it; until then its runs are not here.
    fronts, traces = (
        rows.filter(pc.is_in(rows["run_id"], runs["run_id"].combine_chunks())) for rows in (fronts, traces)
    )
    return runs, fronts, traces
