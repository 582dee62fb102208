"""Writing a file whole or not at all, and where caches go."""

import errno
import os
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from platformdirs import user_cache_path

_Read = TypeVar("_Read")
_STALE_ATTEMPTS = 8


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A context for writing a file whole or not at all.

    Yields a draft's path. The draft takes the place of `path` only if the block succeeds.

    The path is absolute, since PyArrow and pandas would take a relative one with a colon for a URI.
    """
    draft = path.absolute().with_name(f".{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path.absolute())
    finally:
        with suppress(OSError):
            draft.unlink()


def copy_permissions(old: Path, new: Path) -> None:
    """Give a file the mode of the one that it is to replace, if there is one, and its owner and group if we may."""
    if not old.is_file():
        return
    found = old.stat()
    mode = stat.S_IMODE(found.st_mode)
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(new, -1, found.st_gid)
            os.chown(new, found.st_uid, -1)
        if new.stat().st_gid != found.st_gid:
            mode &= ~stat.S_IRWXG  # or another group would get its rights
    with suppress(PermissionError):  # some file systems have no modes
        new.chmod(mode)


def retry_if_stale(read: Callable[[], _Read]) -> _Read:
    """Call a function that opens and reads a file. On NFS that fails if another host replaces the file meanwhile."""
    for attempt in range(_STALE_ATTEMPTS - 1):
        try:
            return read()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(0.01 * 2**attempt)
    return read()


@cache
def cache_folder() -> Path:
    """The folder for our caches.

    The user's own if it can be written, and otherwise a private temporary one, as in a read-only container.
    """
    usual = user_cache_path("treefront")
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
        if can_write(usual):
            return usual
    if sys.platform == "win32":
        return Path(tempfile.gettempdir(), "treefront-cache")  # there, each user has a temporary folder
    # It will hold code that we run, so one that somebody else could have filled will not do.
    spare = Path(tempfile.gettempdir(), f"treefront-cache-{os.getuid()}")
    with suppress(OSError):
        spare.mkdir(0o700, exist_ok=True)
        found = spare.lstat()
        if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
            return spare
    return Path(tempfile.mkdtemp(prefix="treefront-cache-"))


def can_write(folder: Path) -> bool:
    """Whether files can be written into a folder, also one that is yet to be made."""
    return os.access(next(each for each in (folder, *folder.parents) if os.path.lexists(each)), os.W_OK | os.X_OK)
