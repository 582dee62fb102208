"""How kernels are compiled and cached.

Kernels run without Numba's reference counting. That makes passing a tuple of arrays free, and turns any
allocation into a compile error: callers in Python hand in all the memory.
"""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding

from instances.files import cache_folder, can_write

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels. An unsigned index spares the check for a negative one, and a plain bool or int in place
# of a literal spares a second compilation.
unsigned: Callable[[Any], int] = cast(Any, np.uint32)
signed: Callable[[Any], int] = cast(Any, np.int64)
flag: Callable[[Any], bool] = cast(Any, np.bool_)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Other kernels may call it too."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent, usual))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


@cache
def _cache_folder(package: Path, chosen: str) -> Path:
    """Named after the processor, and all the source that a package's kernels can call.

    Numba alone watches only a function's own file, and would keep stale copies of callees from other files. Nor
    does it lock its index, so workers that save different builds of a kernel at once could mix them up. Hence a
    folder holds one build of each: for one kind of processor, and with one signature.
    """
    sources, packages = {Path(__file__): Path(__file__).read_bytes()}, [package]
    for folder in packages:  # grows as imports are found
        for path in folder.glob("*.py"):
            if __name__.encode() in (source := path.read_bytes()):
                sources[path] = source
                imported = {package.parent / name.decode() for name in re.findall(rb"from algorithms\.(\w+)\.", source)}
                packages += imported.difference(packages)
    digest = hashlib.sha256(b"".join(sources[path] for path in sorted(sources)))
    digest.update(f"{binding.get_host_cpu_name()} {binding.get_host_cpu_features().flatten()}".encode())
    name = f"numba-{digest.hexdigest()[:16]}"
    usable = (folder / name for folder in ([Path(chosen)] if chosen else []) + [package / "__pycache__"])
    return next(filter(can_write, usable), None) or cache_folder() / name
