"""Finding the catalogue's files on this machine, and downloading those that are not there."""

import hashlib
import os
import time
import urllib.request
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote

from platformdirs import user_cache_path

from instances.catalogue import PublicFile
from instances.errors import InputError
from instances.files import drafted

_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20
_BUSY, _ATTEMPTS, _LONGEST_WAIT_SECONDS = (429, 503), 4, 30


def cache_folder() -> Path:
    """The folder into which public files are downloaded."""
    return user_cache_path("treefront") / "data"


def find(source: PublicFile) -> Path | None:
    """The path of a public file under $TREEFRONT_DATA, or else in the cache; None if it is in neither."""
    chosen = os.environ.get("TREEFRONT_DATA")
    if chosen and (path := Path(chosen).expanduser() / source.file).is_file():
        if not _is_genuine(path.read_bytes(), source):
            raise InputError(f"{path} is not the published file: its SHA-256 differs. Remove it, or name it by path.")
        return path
    path = cache_folder() / source.file
    return path if path.is_file() and _is_genuine(path.read_bytes(), source) else None


def download(source: PublicFile) -> Path:
    """Download a public file into the cache, from GitHub or from $TREEFRONT_MIRROR."""
    host = os.environ.get("TREEFRONT_MIRROR", _GITHUB).rstrip("/")
    address, path = f"{host}/{source.repository}/{source.commit}/{quote(source.path)}", cache_folder() / source.file
    try:
        data = _fetched(address, int(source.bytes) + 1)
        if len(data) < int(source.bytes):
            raise ValueError(f"the download ended after {len(data)} of {source.bytes} bytes")
        if not _is_genuine(data, source):
            raise ValueError("its SHA-256 is not the expected one")
        with drafted(path) as draft:
            draft.write_bytes(data)
        return path
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(
            f"cannot fetch {source.file} from {address}: {error}. If this machine is offline, run treefront fetch on "
            f"another and copy its folder to {cache_folder()}, or set TREEFRONT_DATA to it."
        ) from None


def _fetched(address: str, most_bytes: int, attempt: int = 1) -> bytes:
    """A server that is busy is asked again, after the time that it names or else a growing one."""
    try:
        with urllib.request.urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            return response.read(most_bytes)
    except HTTPError as error:
        if error.code not in _BUSY or attempt == _ATTEMPTS:
            raise
        asked = error.headers.get("Retry-After", "")
    time.sleep(min(int(asked) if asked.isdecimal() else 2 ** (attempt - 1), _LONGEST_WAIT_SECONDS))
    return _fetched(address, most_bytes, attempt + 1)


def _is_genuine(data: bytes, source: PublicFile) -> bool:
    return hashlib.sha256(data).hexdigest() == source.sha256
