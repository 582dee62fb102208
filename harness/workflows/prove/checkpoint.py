"""The checkpoint of an unfinished proof: its trees, its open nodes, and the records for its certificates.

It is an SQLite file, so that a task's results arrive whole or not at all. It is deleted when the proof is complete.
"""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.coordination.annealing import Effort
from algorithms.coordination.coordinator import SearchTree
from algorithms.coordination.node_store import NodeStore
from algorithms.coordination.node_task import NodeResult
from algorithms.kernels.trees import Tree, score
from algorithms.scale import Scale
from harness.terminal import say
from harness.workflows.prove.certificate_writer import END_OF_BRANCH, claim_of
from harness.workflows.prove.certificates import Certificates
from instances.problem import Problem

FILE = "unfinished.sqlite"
_VERSION = 1  # of the tables, and of a node's packed state
# In these tables `bound` is a diameter limit, `terms` its scale, `branches` its open nodes and `pieces` their records.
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


class Checkpoint(NodeStore):
    """A node store on disk, which writes a certificate when the work on a limit stops.

    `effort`, `trees`, `searches` and `digests` are what an earlier command left in it.
    """

    keeps_certificates = True

    def __init__(self, folder: Path, problem: Problem, hashes: Mapping[str, str]) -> None:
        """`hashes` are those of the certificates accepted earlier. A damaged file is replaced, with a note."""
        super().__init__()
        self._folder, self._problem = folder, problem
        folder.mkdir(parents=True, exist_ok=True)
        try:
            self._open()
        except (sqlite3.DatabaseError, ValueError, TypeError, KeyError, AttributeError) as error:
            if not _is_damage(error):
                raise
            say(f"note: {folder / FILE} is damaged ({error}), so its open limits are begun anew.")
            self.close(keep=False)
            self._open()
        self.certificates = Certificates(folder, hashes, in_progress=self.searches)

    def state(self, max_diameter: int, path: str) -> bytes | None:
        """The packed state of an open node."""
        rows = self._execute("SELECT state FROM branches WHERE bound = ? AND path = ?", max_diameter, path)
        return rows[0][0] if rows else None

    def add(self, max_diameter: int, scale: Scale, node: NodeResult) -> None:
        """Store a node's new records, and its state if it is open."""
        self._execute("INSERT OR REPLACE INTO terms VALUES (?, ?)", max_diameter, json.dumps({"scale": asdict(scale)}))
        self._execute("INSERT INTO pieces VALUES (?, ?, ?, ?)", max_diameter, node.path, node.is_split, node.records)
        self.prune(max_diameter, node.path)
        if node.state:
            self._execute("INSERT INTO branches VALUES (?, ?, ?, ?)", max_diameter, node.path, node.lower, node.state)

    def prune(self, max_diameter: int, path: str) -> None:
        """Drop a node's state. Its records stay for the certificate."""
        self._execute("DELETE FROM branches WHERE bound = ? AND path = ?", max_diameter, path)

    def conclude(self, max_diameter: int, scale: Scale, lower: float) -> None:
        """Write the certificate of a limit."""
        claim = claim_of(self._problem.with_limit(max_diameter), scale, lower)
        self.certificates.write(claim, self._records(max_diameter))

    def discard(self, max_diameter: int) -> None:
        """Drop all rows of a limit."""
        for table in ("terms", "branches", "pieces"):
            self._execute(f"DELETE FROM {table} WHERE bound = ?", max_diameter)

    def add_tree(self, seconds: float, tree: Tree) -> None:
        """Store a tree, with the time at which it was found."""
        self._execute("INSERT INTO trees VALUES (?, ?, ?, ?)", seconds, *tree[:2], tree.parent.astype("<i4").tobytes())

    def commit(self, effort: Effort, digests: Mapping[int, str]) -> None:
        """End a transaction. `digests` let the next command see whether a limit's rows are still what they were."""
        self._execute("INSERT OR REPLACE INTO effort VALUES (1, ?)", json.dumps(asdict(effort)))
        self._execute("DELETE FROM digests")
        self._database.executemany("INSERT INTO digests VALUES (?, ?)", digests.items())
        self._database.commit()

    def close(self, *, keep: bool) -> None:
        """Close the file, and delete it unless it is to be kept. What has not been committed is lost."""
        self._database.close()
        if not keep:
            remove_checkpoint(self._folder)

    def _open(self) -> None:
        # The study has a lock of its own, and SQLite's fail on some network file systems.
        self._database = sqlite3.connect(f"{(self._folder / FILE).absolute().as_uri()}?nolock=1", uri=True)
        version = self._execute("PRAGMA user_version")[0][0]
        if version not in (0, _VERSION):
            raise sqlite3.NotSupportedError(f"{FILE} has version {version}, and this Treefront reads {_VERSION}")
        self._database.executescript(_TABLES)
        if self._execute("PRAGMA quick_check") != [("ok",)]:
            raise ValueError("SQLite's own check fails")
        efforts = [json.loads(text) for (text,) in self._execute("SELECT json FROM effort")]
        self.effort = Effort(*(efforts[0][field.name] for field in fields(Effort))) if efforts else None
        self.trees = [
            (float(seconds), score(self._problem.graph, np.frombuffer(parent, "<i4")))
            for seconds, parent in self._execute("SELECT seconds, parent FROM trees ORDER BY rowid")
        ]
        self.searches = {
            limit: self._search(limit, json.loads(text)) for limit, text in self._execute("SELECT * FROM terms")
        }
        self.digests = dict(self._execute("SELECT * FROM digests"))
        for table in ("branches", "pieces"):  # rows without their scale would spoil the limit's next attempt
            self._execute(f"DELETE FROM {table} WHERE bound NOT IN (SELECT bound FROM terms)")

    def _search(self, max_diameter: int, stored: dict[str, Any]) -> SearchTree:
        nodes = self._execute("SELECT path, lower FROM branches WHERE bound = ?", max_diameter)
        return SearchTree(Scale(**stored["scale"]), {path: float(lower) for path, lower in nodes})

    def _records(self, max_diameter: int) -> Iterator[bytes]:
        """The body of a certificate: each node, then all below its first child, then all below its second."""
        query = "SELECT path, split, CAST(records AS BLOB) FROM pieces WHERE bound = ? ORDER BY path, rowid"
        for _, same in groupby(self._database.execute(query, [max_diameter]), itemgetter(0)):
            _, splits, records = zip(*same, strict=True)
            yield b"".join(filter(None, records)) + (b"" if any(splits) else END_OF_BRANCH)

    def _execute(self, query: str, *values: object) -> list[Any]:
        return self._database.execute(query, values).fetchall()


def remove_checkpoint(folder: Path) -> None:
    """Delete a proof's checkpoint, with the journal that SQLite would apply to the next one."""
    for name in (FILE, f"{FILE}-journal"):
        (folder / name).unlink(missing_ok=True)


def _is_damage(error: Exception) -> bool:
    """Whether the file's content is at fault, and not the disk or its version."""
    codes = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR
    return not isinstance(error, sqlite3.Error) or getattr(error, "sqlite_errorcode", 0) & 0xFF in codes
