"""Costs from the literature, which come without trees. Tables show them, and nothing else uses them."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harness.study.schema import DamagedTableError
from harness.study.transaction import File, opened

PUBLISHED_FIGURES = ["best", "mean", "sd", "runs", "seconds_to_best"]
_SCHEMA = pa.schema(
    {"instance": pa.string(), "graph_hash": pa.string(), "diameter": pa.int64(), "algorithm": pa.string()}
    | dict.fromkeys(PUBLISHED_FIGURES, pa.float64())
)
_FILE = "published.parquet"


def read_published(study: Path, folder: Path | None = None) -> pd.DataFrame:
    """The published costs of a study, or those that a drop has put into one of its folders."""
    path = (folder or study) / _FILE
    try:
        with opened(study, path) as file:
            return pq.read_table(file).cast(_SCHEMA).to_pandas()
    except FileNotFoundError:
        return _SCHEMA.empty_table().to_pandas()
    except (OSError, ValueError, pa.ArrowException) as error:
        raise DamagedTableError(f"{path} cannot be read: {error}") from None


def published_file(folder: Path, rows: pd.DataFrame) -> File:
    """The file that holds these published costs."""
    return folder / _FILE, pa.Table.from_pandas(rows[_SCHEMA.names], _SCHEMA, preserve_index=False)
