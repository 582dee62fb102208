"""Replacing several files of a study, all or none, whenever the process is killed or the disk fills.

Files are written in a hidden folder, then a list of their destinations, and only then are they renamed. The
next writer finishes a transaction whose list exists and discards any other. Until then, readers take the files of such
a transaction from the hidden folder.
"""

import json
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from instances.files import copy_permissions, retry_if_stale

_STAGING = ".staging"
_DESTINATIONS = "destinations.json"

File = tuple[Path, pa.Table | str | bytes]  # where it goes, and its content


def commit(study: Path, files: Iterable[File]) -> None:
    """Write some files of a study, all or none. They appear in the order given."""
    finish_or_discard(study)
    staging, destinations = study / _STAGING, list[str]()
    staging.mkdir()
    try:
        for path, content in files:
            _write(staging / str(len(destinations)), content)
            copy_permissions(path, staging / str(len(destinations)))
            destinations.append(path.relative_to(study).as_posix())
        _write(staging / "list", json.dumps(destinations))
        (staging / "list").replace(staging / _DESTINATIONS)
        _sync_folder(staging)
    finally:
        finish_or_discard(study)


def finish_or_discard(study: Path) -> None:
    """Complete the last transaction if it had written all its files, and otherwise drop it."""
    staging = study / _STAGING
    if (staging / _DESTINATIONS).exists():
        destinations = [study / name for name in json.loads((staging / _DESTINATIONS).read_text())]
        for number, destination in enumerate(destinations):
            if (staging / str(number)).exists() and destination.resolve().is_relative_to(study.resolve()):
                destination.parent.mkdir(parents=True, exist_ok=True)
                (staging / str(number)).replace(destination)
        for folder in {destination.parent for destination in destinations}:
            _sync_folder(folder)
    if staging.exists():
        shutil.rmtree(staging)


def _write(path: Path, content: pa.Table | str | bytes) -> None:
    with path.open("wb") as file:
        if isinstance(content, str):
            file.write(content.encode(errors="backslashreplace"))
        elif isinstance(content, bytes):
            file.write(content)
        else:
            pq.write_table(content, file, compression="zstd")
        file.flush()
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    if sys.platform == "win32":
        return  # it cannot open a folder
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def in_progress(study: Path) -> bool:
    """Whether some files of a transaction may be in place and others not."""
    return retry_if_stale((study / _STAGING / _DESTINATIONS).exists)


def opened(study: Path, path: Path) -> BinaryIO:
    """A file of a study, opened for reading, as the last transaction leaves it once that is finished."""
    with suppress(FileNotFoundError, ValueError):  # there is none, it does not have the file, or has renamed it
        listed = (study / _STAGING / _DESTINATIONS).read_text()
        return (study / _STAGING / str(json.loads(listed).index(path.relative_to(study).as_posix()))).open("rb")
    return path.open("rb")
