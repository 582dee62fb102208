"""Reads a study's tables, also while a sweep is writing them."""

import json
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from harness.study.baselines import is_baseline
from harness.study.graphs import graph_from_row
from harness.study.migration import is_present_format, migrated
from harness.study.schema import REQUIRED, SCHEMAS, DamagedTableError, part_path, stored_parts
from harness.study.transaction import in_progress, opened
from instances import Graph, InputError, load_instance
from instances.files import retry_if_stale
from instances.generators import generate


def read_part(study: Path, table: str, part: int, columns: Sequence[str] | None = None) -> pa.Table:
    """One part of a table, in the present format. It is empty if there is no such part."""
    path, schema = part_path(study, table, part), SCHEMAS[table]
    names = list(columns or schema.names)

    def read() -> pa.Table:
        if not path.exists():
            return schema.empty_table().select(names)
        with opened(study, path) as stream, pq.ParquetFile(stream) as file:
            if is_present_format(table, file.schema_arrow):
                return file.read(names, use_threads=False)
        return migrated(study, table, part, names)

    try:
        rows = retry_if_stale(read).cast(schema.empty_table().select(names).schema)
        _check_cells(table, rows)
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
        raise DamagedTableError(f"{path} cannot be read: {error}") from None
    return rows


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


def read_graphs(study: Path, only: Collection[str] | None = None) -> Iterator[tuple[str, Graph]]:
    """Each stored graph, or `only` those with some hashes, with the hash that was stored for it.

    Those of a baseline come from the catalogue, which may download them.
    """
    for part in stored_parts(study, "instances"):
        table = read_part(study, "instances", part)
        for row, graph_hash in enumerate(table["graph_hash"].to_pylist()):
            if only is not None and graph_hash not in only:
                continue
            if is_baseline(study):
                yield graph_hash, _graph_by_name(table.slice(row, 1).to_pylist()[0])
                continue
            try:
                graph = graph_from_row(table, row)
            except (ValueError, TypeError, KeyError):
                path = part_path(study, "instances", part)
                raise DamagedTableError(f"{path} cannot be read: the graph in its row {row} is damaged") from None
            yield graph_hash, graph


def _graph_by_name(row: dict[str, Any]) -> Graph:
    name = row["instance"]
    graph = generate(name) if row["source"] == "generated" else load_instance(f"catalogue:{name}")
    if graph.content_hash != row["graph_hash"]:
        raise InputError(f"{name} is not the same graph here as in the baseline, so their runs cannot be compared.")
    return replace(graph, source=row["source"], family=row["family"])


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
