"""The files of `treefront solve --output`."""

import json
import os
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from harness.files import csv_text, replacing
from harness.runs.result import Result
from harness.study.rows import result_tables
from instances import Graph, InputError


def check_output(path: Path, source: Path) -> None:
    """Before the run, so that its result is not lost to a typing mistake."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"--output {path}: the name must end in one of {', '.join(_WRITERS)}.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"--output {path}: cannot write a file there.")
    if path.exists() and path.resolve() == source.resolve():
        raise InputError(f"--output {path}: that is the graph's own file. Choose another name.")


def write_output(path: Path, graph: Graph, result: Result) -> None:
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](draft, graph, result)


def _front(result: Result) -> pa.Table:
    return result_tables([result], sweep=0)["fronts"]


def _write_parquet(path: Path, graph: Graph, result: Result) -> None:
    pq.write_table(_front(result), path)


def _write_csv(path: Path, graph: Graph, result: Result) -> None:
    front = _front(result).to_pandas()
    front["parent"] = [json.dumps(parent.tolist()) for parent in front["parent"]]
    path.write_text(csv_text(front), encoding="utf-8")


def _write_json(path: Path, graph: Graph, result: Result) -> None:
    path.write_text(json.dumps(_front(result).to_pylist(), ensure_ascii=False) + "\n", encoding="utf-8")


_WRITERS: dict[str, Callable[[Path, Graph, Result], None]] = {
    ".parquet": _write_parquet,
    ".csv": _write_csv,
    ".json": _write_json,
}
