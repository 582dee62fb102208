"""A plan as two layers of a GeoPackage, beside the layers that it has.

A GeoPackage is an SQLite database, which a GIS may have open. So the file is never replaced. The layers are written
into a copy, and SQLite takes that over in one transaction, under its own locks.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from harness.files import replacing, scratch_beside
from harness.workflows.solve.map_files import layer
from harness.workflows.solve.trees import LinkSchedule, is_plan_table
from instances import InputError

_LAYERS = ("links", "sites")
_SECONDS_TO_WAIT = 2  # for another program's lock


def check_geopackage(path: Path) -> None:
    """Raise InputError unless a plan can be written into this file without any loss."""
    if not _has_content(path):
        for log in (Path(f"{path}-wal"), Path(f"{path}-journal")):
            if log.exists():
                raise InputError(f"{log} would damage a new {path.name}. Close the program that has it, or delete it.")
        return
    with _opened(path) as database:
        database.execute("BEGIN EXCLUSIVE")  # fails while another program is writing
        if not _columns(database, "gpkg_contents"):
            raise InputError(f"{path} exists, and is no GeoPackage. Choose another name.")
        for name in _LAYERS:
            columns = _columns(database, name)
            if columns and not is_plan_table(name, [column for column in columns if column not in ("fid", "geom")]):
                raise InputError(
                    f'{path} has a layer "{name}" that is not a plan as Treefront wrote it, and the new plan would '
                    "replace it. Rename that layer, or choose another file."
                )


def write_geopackage(path: Path, schedule: LinkSchedule) -> None:
    """Write the layers `links` and `sites`, both or neither."""
    if not _has_content(path):
        with replacing(path) as draft:
            _write_layers(draft, schedule, path)
        return
    with _opened(path) as database, scratch_beside(path) as draft:
        version = database.execute("PRAGMA data_version").fetchone()
        with closing(sqlite3.connect(draft)) as copy:
            database.backup(copy, progress=_fail_if_locked)
        _write_layers(draft, schedule, path)
        if database.execute("PRAGMA data_version").fetchone() != version:
            raise InputError(f"cannot write {path}: another program changed it at the same moment. Try again.")
        with closing(sqlite3.connect(draft)) as copy:
            copy.backup(database, progress=_fail_if_locked)


def _write_layers(draft: Path, schedule: LinkSchedule, path: Path) -> None:
    """GDAL only warns of some failed writes, and starts a new file if it cannot open the old. So this checks both."""
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        before = _layer_names(draft) if draft.exists() else set()
        for name in _LAYERS:
            layer(schedule, name).to_file(draft, layer=name, driver="GPKG", engine="pyogrio")
        with closing(sqlite3.connect(draft)) as database:
            rows = [database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in _LAYERS]
        if rows != [len(schedule.links), len(schedule.sites)] or not before <= _layer_names(draft):
            raise InputError(f"cannot write {path}: some of its rows or layers would be lost. Is the disk full?")
    except (DataLayerError, DataSourceError, sqlite3.Error) as error:
        raise InputError(f"cannot write {path}. Is the disk full? GDAL says: {str(error)[-100:]}") from None


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, _SECONDS_TO_WAIT, isolation_level=None)) as database:
            yield database
    except sqlite3.Error as error:
        advice = " Close it in the other program, or choose another file." if "locked" in str(error) else ""
        raise InputError(f"cannot write {path}: {error}.{advice}") from None


def _fail_if_locked(status: int, remaining: int, total: int) -> None:
    """Python would go on trying for ever."""
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise sqlite3.OperationalError("database is locked")


def _has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _columns(database: sqlite3.Connection, table: str) -> list[str]:
    """Empty if there is no such table. SQLite ignores the case of its name."""
    return [name for (name,) in database.execute("SELECT name FROM pragma_table_info(?)", [table])]


def _layer_names(path: Path) -> set[str]:
    with closing(sqlite3.connect(path)) as database:
        return {name.lower() for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
