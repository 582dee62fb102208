"""Adds runs to a study.

A run lives in one numbered part of each table for good, also when it is replaced. New runs go into the last
part, which is rewritten until it is full. So no file is ever deleted and no row ever changes files: a reader
meets no missing file and no duplicate, and small files never pile up.
"""

import errno
import json
import os
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Self

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from harness.errors import SweepError
from harness.runs.provenance import project_commit
from harness.runs.result import Result
from harness.runs.run import new_run
from harness.runs.variant import Variant
from harness.study import transaction
from harness.study.baselines import require_writable
from harness.study.contents import Contents, read_contents
from harness.study.graphs import graph_table
from harness.study.migration import is_present_format
from harness.study.plugin_sources import plugin_files
from harness.study.reader import read_part
from harness.study.rows import result_tables
from harness.study.schema import FORMAT_VERSION, RUN_TABLES, SCHEMAS, check_format, part_path, part_schema, stored_parts
from harness.study.transaction import File
from instances import Graph, InputError

_PART_BYTES = 4 << 20
_PART_RUNS = 4000
_MOST_WAITING = 1000
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 30.0
_PAUSE_PER_WRITE_SECOND = 40  # writing takes at most this fraction's inverse of the driver's time


class StudyWriter:
    """A context manager that holds the study's lock. It creates the study if there is none."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: BaseFileLock = FileLock(path / ".lock", timeout=0)
        self._waiting: list[tuple[Result, int | None]] = []
        self._next_write = self._last_write_seconds = 0.0
        self.sweep = 0  # its number in the study, once it has begun
        self._commit: str | None = None

    def __enter__(self) -> Self:
        require_writable(self.path)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            if not _has_flock(self.path):  # some versions of filelock would fail, and some take another's lock
                self._lock = SoftFileLock(self.path / ".lock", timeout=0)
            self._lock.acquire()
            transaction.finish_or_discard(self.path)
            if not any((self.path / f"{table}.parquet").exists() for table in SCHEMAS):
                tables = ("instances", *RUN_TABLES)
                self.commit((part_path(self.path, table, 0), SCHEMAS[table].empty_table()) for table in tables)
            check_format(self.path)
        except Timeout:
            raise InputError(self._in_use()) from None
        except BaseException as error:
            self._unlock()
            if isinstance(error, OSError):
                raise InputError(f"cannot write the study {self.path}: {error.strerror}.") from None
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.flush()
        finally:
            self._unlock()

    def _unlock(self) -> None:
        with suppress(OSError):  # a lock that stays behind is reported by the next command
            self._lock.release()

    def _in_use(self) -> str:
        """Without `flock`, the lock is a file that holds its owner's process id and host, and that outlasts a kill."""
        lock, owner = self.path / ".lock", []
        with suppress(OSError):
            owner = lock.read_text(errors="replace").split()
        if _has_flock(self.path):
            return f"{self.path} is in use by another sweep. Wait, or choose another study."
        holder = f"process {owner[0]} on {owner[1].partition('?')[0]}" if len(owner) > 1 else "another sweep"
        return (
            f"{self.path} is in use by {holder}, or was when that was killed: this file system has no flock to tell. "
            f"If it has ended, delete {lock} and repeat the command."
        )

    @cached_property
    def contents(self) -> Contents:
        """What the study held when it was first asked."""
        return read_contents(self.path)

    def begin_sweep(
        self, config: str, graphs: Iterable[Graph], variants: Iterable[Variant] = (), more: Iterable[File] = ()
    ) -> None:
        """Store a sweep's composed config, those graphs and plug-ins that the study lacks, and any `more` files."""
        new_graphs = [graph for graph in dict.fromkeys(graphs) if graph.content_hash not in self.contents.graph_names]
        earlier = [int(path.stem) for path in (self.path / "sweeps").glob("*.yaml") if path.stem.isdecimal()]
        self.sweep = max(earlier, default=0) + 1
        variants = list(variants)
        self._commit = project_commit(next((each.plugin.folder for each in variants if each.plugin), None))
        record = f"format: {FORMAT_VERSION}\ncommit: {json.dumps(self._commit)}\n{config}"
        files: list[File] = [(self.path / "sweeps" / f"{self.sweep:04}.yaml", record)]
        files += [*plugin_files(self.path, variants, new_graphs), *more]
        if new_graphs:
            part = self._open_part(("instances",))
            tables = [read_part(self.path, "instances", part), *map(graph_table, new_graphs)]
            files.append((part_path(self.path, "instances", part), pa.concat_tables(tables)))
        self.commit(files)
        self.migrate()

    def migrate(self) -> None:
        """Rewrite the parts of older formats, so that pandas finds the same columns in all of them."""
        for tables in (RUN_TABLES, ("instances",)):
            for part in stored_parts(self.path, tables[-1]):
                if not is_present_format(tables[-1], part_schema(part_path(self.path, tables[-1], part))):
                    self.commit((part_path(self.path, each, part), read_part(self.path, each, part)) for each in tables)

    def add(self, result: Result) -> None:
        """Queue a result for the next write. It takes the place, and the id, of an earlier attempt at the same run."""
        run = result.run
        earlier = self.contents.find(new_run(*run[1:5]).id) if len(self.contents.runs) else None
        if earlier is None:
            self._waiting.append((result, None))
        else:
            run = run._replace(id=earlier["stored_id"].decode())
            self._waiting.append((result._replace(run=run), int(earlier["part"])))

    @property
    def due(self) -> bool:
        """Whether the queued results should be written now."""
        return len(self._waiting) >= _MOST_WAITING or (bool(self._waiting) and time.monotonic() >= self._next_write)

    def flush_if_due(self) -> None:
        """Write the queued results if that is due."""
        if self.due:
            self.flush()

    def flush(self) -> None:
        """Write the queued results."""
        if not self._waiting:
            return
        started = time.monotonic()
        with self._writing():
            transaction.finish_or_discard(self.path)
            last = self._open_part(RUN_TABLES)
        # A write that fails late may still take effect, so a second attempt has to go to the same part.
        self._waiting = [(result, last if part is None else part) for result, part in self._waiting]
        by_part = defaultdict(list)
        for result, part in self._waiting:
            by_part[part or 0].append(result)
        self.commit(file for part, results in by_part.items() for file in self._merged(part, results))
        self._waiting.clear()
        now = time.monotonic()
        # One slow write, such as the first, must not leave the next results unsaved for long.
        usual, self._last_write_seconds = min(now - started, self._last_write_seconds), now - started
        self._next_write = now + min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, _PAUSE_PER_WRITE_SECOND * usual))

    def _merged(self, part: int, results: list[Result]) -> Iterator[tuple[Path, pa.Table]]:
        new = result_tables(results, self.sweep, self._commit)
        for table in RUN_TABLES:
            old = read_part(self.path, table, part)
            kept = old.filter(pc.invert(pc.is_in(old["run_id"], new["runs"]["run_id"].combine_chunks())))
            yield part_path(self.path, table, part), pa.concat_tables([kept, new[table]])

    def _open_part(self, tables: Sequence[str]) -> int:
        last = stored_parts(self.path, tables[-1])[-1]
        paths = [part_path(self.path, table, last) for table in tables]
        size = sum(path.stat().st_size for path in paths)
        return last + (size >= _PART_BYTES or pq.read_metadata(paths[-1].absolute()).num_rows >= _PART_RUNS)

    def commit(self, files: Iterable[File]) -> None:
        """Write some files of the study, all or none."""
        with self._writing():
            transaction.commit(self.path, files)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SweepError(
                f"cannot write to {self.path}: {error.strerror or error}. What was stored is intact; "
                "fix the cause and run the same command again."
            ) from None


def _has_flock(folder: Path) -> bool:
    """Whether a folder's file system has locks that end with their process."""
    if sys.platform == "win32":
        return True
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno != errno.ENOSYS
    finally:
        os.close(descriptor)
    return True
