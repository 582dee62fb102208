"""The order in which processes that share a cache compile its kernels. Each takes the first that is ready and free."""

import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from harness.compiling.signatures import Build, builds, is_listed, kernel_named
from instances.compiling.cache import KERNELS, compile_unless_taken, is_cached

_PATIENCE, _PAUSE = 60.0, 0.02  # seconds without anything to do, and between looks


def compile_in_order(names: Iterable[str], until: Callable[[], bool] = lambda: False) -> None:
    """Compile some kernels and their callees, beside other processes, until all are done or `until` is true."""
    waiting, last_work = builds(with_callees(names)), time.monotonic()
    while not until() and time.monotonic() - last_work < _PATIENCE:
        waiting = [build for build in waiting if not is_done(build)]
        if not waiting:
            return
        unfinished = {build.name for build in waiting}
        ready = (build for build in waiting if unfinished.isdisjoint(_callees(build.name)))
        if any(compile_unless_taken(build.kernel, build.signature) for build in ready):
            last_work = time.monotonic()
        else:
            time.sleep(_PAUSE)


def is_done(build: Build) -> bool:
    """Whether this process could use a kernel without compiling it."""
    return build.signature in build.kernel.overloads or is_cached(build.kernel, build.signature)


def with_callees(names: Iterable[str]) -> list[str]:
    """Some kernels, each after those that it calls."""
    return list(dict.fromkeys(each for name in names for each in [*with_callees(_callees(name)), name]))


@cache
def _callees(name: str) -> list[str]:
    """The kernels of the table that a kernel calls, itself or through inlined functions."""
    kernel = kernel_named(name)
    names = {id(each): key for key, each in KERNELS.items()}

    def found_in(compiled: Any) -> list[str]:
        function = compiled.py_func
        named = (function.__globals__.get(each) for each in function.__code__.co_names)
        called = (each for each in named if each is not compiled and hasattr(each, "py_func"))
        return [key for each in called for key in ([names[id(each)]] if id(each) in names else found_in(each))]

    return list(filter(is_listed, dict.fromkeys(found_in(kernel))))
