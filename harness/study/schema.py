"""The columns of the four tables. docs/reference/study-format.md says what each means."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from instances import InputError
from instances.files import retry_if_stale

FORMAT_VERSION = 4
RUN_TABLES = ("fronts", "traces", "runs")  # in the order of writing: a row in `runs` appears when the rest is there
TUNED_HERE, UNTIMED = "tuned_on_this_graph", "untimed"  # keys of `details`
_VERSION_KEY = b"treefront.format"


class DamagedTableError(InputError):
    """A file of a study's tables cannot be read."""


# The columns that `fronts` and `traces` repeat from `runs`.
RUN_COLUMNS = {
    "run_id": pa.string(),
    "problem": pa.string(),
    "instance": pa.string(),
    "diameter_limit": pa.int64(),
    "hop_limit": pa.int64(),
    "max_degree": pa.int64(),
    "capacity": pa.float64(),
    "max_path": pa.float64(),
    "constraint": pa.string(),
    "algorithm": pa.string(),
    "seed": pa.int64(),
    "time_limit": pa.float64(),
    "budget": pa.string(),
    "status": pa.string(),
}
_COLUMNS = {
    "runs": RUN_COLUMNS
    | {
        "cost": pa.float64(),
        "lower_bound": pa.float64(),
        "gap": pa.float64(),
        "root_bound": pa.float64(),
        "proven": pa.bool_(),
        "error": pa.string(),
        "wall_seconds": pa.float64(),
        "cpu_seconds": pa.float64(),
        "evaluations": pa.int64(),
        "generations": pa.int64(),
        "nodes": pa.int64(),
        "max_generations": pa.int64(),
        "max_evaluations": pa.int64(),
        "algorithm_name": pa.string(),
        "params": pa.string(),
        "seeded": pa.bool_(),
        "lower_bounds": pa.list_(pa.float64()),
        "root_bounds": pa.list_(pa.float64()),
        "details": pa.string(),
        "graph_hash": pa.string(),
        "sweep": pa.int64(),
        "started": pa.timestamp("us", tz="UTC"),
        "host": pa.string(),
        "worker": pa.string(),
        "cpu_model": pa.string(),
        "speed": pa.float64(),
        "reference_time": pa.bool_(),
        "versions": pa.string(),
        "commit": pa.string(),
        "code": pa.string(),
        "version": pa.string(),
        "target": pa.string(),
        "evaluation_unit": pa.string(),
        "generation_unit": pa.string(),
        "traceback": pa.string(),
        "output": pa.string(),
    },
    "fronts": RUN_COLUMNS
    | {
        "diameter": pa.int64(),
        "cost": pa.float64(),
        "parent": pa.list_(pa.int32()),
        "lower_bound": pa.float64(),
        "proven": pa.bool_(),
        "hops": pa.int64(),
    },
    "traces": RUN_COLUMNS
    | {
        "seconds": pa.float64(),
        "evaluations": pa.int64(),
        "generations": pa.int64(),
        "diameter": pa.int64(),
        "cost": pa.float64(),
        "evaluations_lag": pa.int64(),
        "generations_lag": pa.int64(),
        "members": pa.int64(),
        "hops": pa.int64(),
    },
    "instances": {
        "instance": pa.string(),
        "graph_hash": pa.string(),
        "source": pa.string(),
        "vertices": pa.int64(),
        "edges": pa.int64(),
        "labels": pa.list_(pa.string()),
        "coordinates": pa.list_(pa.list_(pa.float64())),
        "metric": pa.string(),
        "u": pa.list_(pa.int32()),
        "v": pa.list_(pa.int32()),
        "cost": pa.list_(pa.float64()),
        "rules": pa.string(),
        "candidate_links": pa.bool_(),
        "family": pa.string(),
    },
}
SCHEMAS = {
    table: pa.schema(columns, metadata={_VERSION_KEY: str(FORMAT_VERSION)}) for table, columns in _COLUMNS.items()
}
# No release leaves a cell of these columns empty.
REQUIRED = {
    "runs": [
        "run_id",
        "instance",
        "algorithm",
        "seed",
        "budget",
        "status",
        "algorithm_name",
        "params",
        "seeded",
        "graph_hash",
        "sweep",
        "code",
        "version",
    ],
    "fronts": ["run_id", "diameter", "cost", "parent", "proven", "hops"],
    "traces": ["run_id", "seconds", "hops", "cost"],
    "instances": ["instance", "graph_hash", "vertices", "edges"],
}


def limits_of(rows: pd.DataFrame) -> pd.Series:
    """The limit of each row on its second objective; NaN for a whole front."""
    return rows["diameter_limit"].astype(float).fillna(rows["hop_limit"].astype(float))


def limit_of(row: Mapping[str, Any]) -> int | None:
    """The same for one row, with None for a whole front."""
    return next((int(row[name]) for name in ("diameter_limit", "hop_limit") if pd.notna(row[name])), None)


def encodable(text: str) -> str:
    """The text with anything that UTF-8 cannot hold escaped."""
    return text.encode(errors="backslashreplace").decode()


def part_path(study: Path, table: str, part: int) -> Path:
    """The file of one part of a table."""
    return study / f"{table}.parquet" / f"part-{part:05}.parquet"


def format_of(schema: pa.Schema) -> int:
    """The format version in a file's schema; 0 for a file that Treefront did not write."""
    return int((schema.metadata or {}).get(_VERSION_KEY, 0))


def part_schema(path: Path) -> pa.Schema:
    """The schema of a part, as it is stored."""
    try:
        return retry_if_stale(lambda: pq.read_schema(path.absolute()))
    except (OSError, ValueError, pa.ArrowException) as error:
        raise DamagedTableError(f"{path} cannot be read: {error}") from None


def stored_parts(study: Path, table: str) -> list[int]:
    """The numbers of a table's parts, in order."""
    names = (path.stem.removeprefix("part-") for path in (study / f"{table}.parquet").glob("part-*.parquet"))
    return sorted(int(name) for name in names if name.isdecimal())


def check_format(study: Path) -> None:
    """Raise InputError unless this is a study that we can read. A newer release would have written its last part."""
    parts = stored_parts(study, "runs")
    if not parts:
        raise InputError(f"{study} is not a study: it has no runs.parquet written by Treefront.")
    for path in (part_path(study, "runs", part) for part in (parts[0], parts[-1])):
        version = format_of(part_schema(path))
        if version > FORMAT_VERSION:
            raise InputError(
                f"{study} has format {version}, and this Treefront reads up to {FORMAT_VERSION}. Upgrade Treefront."
            )
        if version < 1:
            raise InputError(f"{study} is not a study: {path.name} was not written by Treefront.")
