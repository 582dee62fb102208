"""Finding the catalogue's files on this machine, and downloading those that are not there."""

import hashlib
import os
from pathlib import Path
from urllib.parse import quote

import requests
import urllib3
from platformdirs import user_cache_path
from requests.adapters import HTTPAdapter

from instances.catalogue import PublicFile
from instances.errors import InputError
from instances.files import drafted

_GITHUB = "https://raw.githubusercontent.com"
_TIMEOUT_SECONDS = 20
_WHEN_BUSY = urllib3.Retry(3, connect=0, read=0, status_forcelist=(429, 503), backoff_factor=1)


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
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        raise InputError(
            f"cannot fetch {source.file} from {address}: {error}. If this machine is offline, run treefront fetch on "
            f"another and copy its folder to {cache_folder()}, or set TREEFRONT_DATA to it."
        ) from None


def _fetched(address: str, most_bytes: int) -> bytes:
    with requests.Session() as session:
        session.mount(address, HTTPAdapter(max_retries=_WHEN_BUSY))
        response = session.get(address, stream=True, timeout=_TIMEOUT_SECONDS)
        response.raise_for_status()
        response.raw.enforce_content_length = False  # the caller knows the length
        return bytes(response.raw.read(most_bytes, decode_content=True))


def _is_genuine(data: bytes, source: PublicFile) -> bool:
    return hashlib.sha256(data).hexdigest() == source.sha256
