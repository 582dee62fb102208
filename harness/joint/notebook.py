"""A proof's working papers: its trees, its open branches, and the pieces of its certificates.

They are in SQLite, so that a task's results arrive whole or not at all. The file goes when the proof is complete.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms.exact.scale import Scale
from algorithms.kernels.trees import Tree, score
from harness.joint.branch_task import Piece
from harness.joint.joint_run import Effort
from harness.joint.scribe import END_OF_BRANCH, Terms
from harness.terminal import say
from instances import Graph

FILE = "unfinished.sqlite"
_VERSION = 1  # of the tables, and of a branch's state
_TABLES = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS effort (one PRIMARY KEY, json);
CREATE TABLE IF NOT EXISTS trees (seconds, diameter, cost, parent);
CREATE TABLE IF NOT EXISTS terms (bound PRIMARY KEY, json);
CREATE TABLE IF NOT EXISTS branches (bound, path, lower, state, PRIMARY KEY (bound, path));
CREATE TABLE IF NOT EXISTS pieces (bound, path, split, records);
CREATE TABLE IF NOT EXISTS digests (bound PRIMARY KEY, digest);
CREATE INDEX IF NOT EXISTS pieces_in_order ON pieces (bound, path);
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Saved(NamedTuple):
    """What an earlier command left of a proof."""

    effort: Effort | None
    trees: list[tuple[float, Tree]]  # each with the time at which it came
    terms: dict[int, Terms]
    open_branches: dict[int, dict[str, float]]  # the lower bound of each, by bound and path
    digests: dict[int, str]  # by bound; an earlier release wrote none


class Notebook:
    def __init__(self, folder: Path | None, graph: Graph) -> None:
        """Without a `folder` it is temporary. A damaged file is replaced by an empty one, with a note."""
        self.folder = folder
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        try:
            self.saved = self._open(graph)
        except (sqlite3.DatabaseError, ValueError, TypeError, KeyError) as error:
            if not folder or not _is_damage(error):
                raise
            say(f"note: {folder / FILE} is damaged ({error}), so its open bounds are begun anew.")
            self.close(keep=False)
            self.saved = self._open(graph)

    def _open(self, graph: Graph) -> Saved:
        # The study has a lock of its own, and SQLite's fail on some network file systems.
        address = f"{(self.folder / FILE).absolute().as_uri()}?nolock=1" if self.folder else ""
        self._database = sqlite3.connect(address, uri=True)
        if (version := self._rows("PRAGMA user_version")[0][0]) not in (0, _VERSION):
            self._database.close()
            raise sqlite3.NotSupportedError(f"{FILE} has version {version}, and this Treefront reads {_VERSION}")
        self._database.executescript(_TABLES)
        if self._rows("PRAGMA quick_check") != [("ok",)]:
            raise ValueError("SQLite's own check fails")
        efforts = [Effort(**json.loads(text)) for (text,) in self._rows("SELECT json FROM effort")]
        trees = [
            (float(seconds), score(graph, np.frombuffer(parent, "<i4")))
            for seconds, parent in self._rows("SELECT seconds, parent FROM trees ORDER BY rowid")
        ]
        stored = {bound: json.loads(text) for bound, text in self._rows("SELECT * FROM terms")}
        terms = {bound: Terms(**each | {"scale": Scale(**each["scale"])}) for bound, each in stored.items()}
        query = "SELECT path, lower FROM branches WHERE bound = ?"
        branches = {bound: {path: float(lower) for path, lower in self._rows(query, bound)} for bound in terms}
        for table in ("branches", "pieces"):  # rows without their terms would spoil the bound's next attempt
            self._rows(f"DELETE FROM {table} WHERE bound NOT IN (SELECT bound FROM terms)")
        return Saved(next(iter(efforts), None), trees, terms, branches, dict(self._rows("SELECT * FROM digests")))

    def state(self, bound: int, path: str) -> bytes | None:
        rows = self._rows("SELECT state FROM branches WHERE bound = ? AND path = ?", bound, path)
        return rows[0][0] if rows else None

    def add_tree(self, seconds: float, tree: Tree) -> None:
        if self.folder:
            self._rows("INSERT INTO trees VALUES (?, ?, ?, ?)", seconds, *tree[:2], tree.parent.astype("<i4").tobytes())

    def add_pieces(self, bound: int, terms: Terms, pieces: Iterable[Piece]) -> None:
        self._rows("INSERT OR REPLACE INTO terms VALUES (?, ?)", bound, json.dumps(asdict(terms)))
        for piece in pieces:
            self._rows("INSERT INTO pieces VALUES (?, ?, ?, ?)", bound, piece.path, piece.split, piece.records)
            self.close_branch(bound, piece.path)
            if piece.state:
                self._rows("INSERT INTO branches VALUES (?, ?, ?, ?)", bound, piece.path, piece.lower, piece.state)

    def close_branch(self, bound: int, path: str) -> None:
        self._rows("DELETE FROM branches WHERE bound = ? AND path = ?", bound, path)

    def forget(self, bound: int) -> None:
        for table in ("terms", "branches", "pieces"):
            self._rows(f"DELETE FROM {table} WHERE bound = ?", bound)

    def commit(self, effort: Effort, digests: Mapping[int, str]) -> None:
        """End a transaction. `digests` let the next command see whether a bound's rows are still what they were."""
        self._rows("INSERT OR REPLACE INTO effort VALUES (1, ?)", json.dumps(asdict(effort)))
        self._rows("DELETE FROM digests")
        self._database.executemany("INSERT INTO digests VALUES (?, ?)", digests.items())
        self._database.commit()

    def records(self, bound: int) -> Iterator[bytes]:
        """The body of a bound's certificate: each branch, then all of its first part, then all of its second."""
        query = "SELECT path, split, CAST(records AS BLOB) FROM pieces WHERE bound = ? ORDER BY path, rowid"
        for _, same in groupby(self._database.execute(query, [bound]), itemgetter(0)):
            _, splits, records = zip(*same, strict=True)
            yield b"".join(filter(None, records)) + (b"" if any(splits) else END_OF_BRANCH)

    def close(self, *, keep: bool) -> None:
        """What has not been committed is lost."""
        self._database.close()
        if self.folder and not keep:
            remove(self.folder)

    def _rows(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()


def remove(folder: Path) -> None:
    """Delete a proof's working papers, with the journal that SQLite would apply to the next ones."""
    for name in (FILE, f"{FILE}-journal"):
        (folder / name).unlink(missing_ok=True)


def _is_damage(error: Exception) -> bool:
    """Whether the file's content is at fault, and not the disk or its version."""
    if not isinstance(error, sqlite3.Error):
        return True
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    return code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
