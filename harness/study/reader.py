"""Reads a study's tables, also while a sweep is writing them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harness.study.rows import graph_from_row
from harness.study.schema import SCHEMAS, part_path, stored_parts
from instances import Graph, InputError


def read_part(study: Path, table: str, part: int, columns: Sequence[str] | None = None) -> pa.Table:
    """Empty if there is no such part."""
    path, schema = part_path(study, table, part), SCHEMAS[table]
    names = list(columns or schema.names)
    if not path.exists():
        return schema.empty_table().select(names)
    try:
        with pq.ParquetFile(path) as file:
            return file.read(names, use_threads=False).cast(schema.empty_table().select(names).schema)
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def read_table(study: Path, table: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
    parts = [read_part(study, table, part, columns) for part in stored_parts(study, table) or [0]]
    return pa.concat_tables(parts).to_pandas()


def read_graphs(study: Path) -> Iterator[tuple[str, Graph]]:
    """Each stored graph, with the hash that was stored for it."""
    for part in stored_parts(study, "instances"):
        table = read_part(study, "instances", part)
        for row, graph_hash in enumerate(table["graph_hash"].to_pylist()):
            yield graph_hash, graph_from_row(table, row)
