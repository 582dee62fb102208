"""The folders of the kernel cache. Each is named after all that the machine code in it depends on.

Numba's own cache watches only a function's own file, so it keeps stale copies of callees from other files.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numba
import numpy as np
from llvmlite import binding

from instances.files import cache_folder, can_write

_ROOT = Path(__file__).parents[2]
_OUR_IMPORT = re.compile(rb"^from ((?:algorithms|harness|instances)(?:\.\w+)+) import", re.MULTILINE)


@cache
def folders_for(module: Path) -> list[Path]:
    """The folders in which to look for a module's kernels. New ones are written to the last.

    Those before it are read-only, like that of a shared install which its owner has compiled.
    """
    digest = hashlib.sha256(b"".join(map(_source, source_files(module))) + _toolchain())
    folders = []
    for parent in _parents(module):
        folders.append(parent / f"numba-{digest.hexdigest()[:16]}")
        if can_write(folders[-1]):
            break
    return folders


def source_files(module: Path) -> list[Path]:
    """The file of a module, and those of all our modules from which it imports names, directly or not."""
    files = [module]
    for file in files:  # grows as imports are found
        files += [imported for imported in _imported_files(file) if imported not in files]
    return sorted(files)


def _parents(module: Path) -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR).absolute()
    yield module.parent / "__pycache__"
    yield cache_folder()


@cache
def _imported_files(file: Path) -> list[Path]:
    names = dict.fromkeys(_OUR_IMPORT.findall(_source(file)))
    stems = [_ROOT.joinpath(*name.decode().split(".")) for name in names]
    return [stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py") for stem in stems]


@cache
def _source(file: Path) -> bytes:
    return file.read_bytes()


@cache
def _toolchain() -> bytes:
    """The versions, the settings, and the processor unless the settings name one in full."""
    config = numba.config
    name = config.CPU_NAME or binding.get_host_cpu_name()
    features = binding.get_host_cpu_features().flatten() if config.CPU_FEATURES is None else config.CPU_FEATURES
    versions = sys.implementation.cache_tag, numba.__version__, np.__version__
    return f"{versions} {binding.get_process_triple()} {name} {features} {config.OPT!r} {config.BOUNDSCHECK}".encode()
