"""The disk cache of compiled Numba functions, for the solvers and the checker alike.

Numba's own cache watches only a function's own file, so it keeps stale copies of callees from other files. It also
fails the call when a cache file is damaged or the disk is full. This one does neither.
"""

import hashlib
import inspect
import logging
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache

from instances.files import cache_folder, can_write

_ROOT = Path(__file__).parents[1]
_OUR_IMPORT = re.compile(rb"^from ((?:algorithms|harness|instances)(?:\.\w+)+) import", re.MULTILINE)
_log = logging.getLogger("treefront")


def cached(dispatcher: Any) -> Any:
    """Give a function from `numba.njit` a disk cache, and return it.

    Call it with one signature only. Numba does not lock its index, so workers that saved different builds of one
    function at the same moment could mix them up.
    """
    usual = numba.config.CACHE_DIR
    folder = _folder_for(Path(inspect.getfile(dispatcher.py_func)), usual)
    numba.config.CACHE_DIR = str(folder)
    try:
        disk_cache = _TolerantCache(dispatcher.py_func)
    except RuntimeError:  # Numba found no folder that it can write
        disk_cache = None
    finally:
        numba.config.CACHE_DIR = usual
    # Numba falls back on folders of its own, whose names do not change with the callees.
    if disk_cache and Path(disk_cache.cache_path).is_relative_to(folder):
        dispatcher._cache = disk_cache
    else:
        _warn_of_no_cache(folder.parent, "the disk may be full")
    return dispatcher


def source_files(module: Path) -> list[Path]:
    """The file of a module, and those of all our modules from which it imports names, directly or not."""
    files = [module]
    for file in files:  # grows as imports are found
        files += [imported for imported in _imported_files(file) if imported not in files]
    return sorted(files)


class _TolerantCache(FunctionCache):
    """A cache whose failures cost only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            _warn_once(f"a file of the kernel cache in {self._home} is damaged, so its kernel is compiled again.")
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # it reads the index first, which may still be damaged
            _warn_of_no_cache(self._home, getattr(error, "strerror", None) or "its index is damaged")

    @property
    def _home(self) -> Path:
        return Path(self.cache_path).parents[1]


def _warn_of_no_cache(folder: Path, cause: str) -> None:
    _warn_once(
        f"cannot write the kernel cache in {folder} ({cause}), so each process compiles for itself. "
        "Make room there, or set NUMBA_CACHE_DIR to another folder."
    )


@cache
def _warn_once(message: str) -> None:
    _log.warning("warning: %s", message)


@cache
def _imported_files(file: Path) -> list[Path]:
    names = dict.fromkeys(_OUR_IMPORT.findall(_source(file)))
    stems = [_ROOT.joinpath(*name.decode().split(".")) for name in names]
    return [stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py") for stem in stems]


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _folder_for(module: Path, chosen: str) -> Path:
    """A folder that is named after the processor and all the source that the module's functions can call."""
    digest = hashlib.sha256(b"".join(map(_source, source_files(module))) + _processor())
    name = f"numba-{digest.hexdigest()[:16]}"
    parents = [Path(chosen)] if chosen else []
    usable = (parent / name for parent in [*parents, module.parent / "__pycache__"])
    return next(filter(can_write, usable), None) or cache_folder() / name


@cache
def _processor() -> bytes:
    return f"{binding.get_host_cpu_name()} {binding.get_host_cpu_features().flatten()}".encode()
