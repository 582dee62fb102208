"""Processes that fill the kernel cache. They share the work through its locks."""

import gc
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from harness.compiling.signatures import builds
from instances.compiling.cache import announce_compiling, compile_unless_taken, is_cached, on_cache_miss

MOST_HELPERS = 8  # the largest kernel takes about an eighth of the time of all
_ROOT = Path(__file__).parents[2]
_HELPER = """
import sys
sys.path[:0] = {sys.argv[1]}.difference(sys.path)
from harness.compiling.helpers import compile_in_order_of_size
compile_in_order_of_size(sys.argv[2:])
"""


def uncompiled(names: Sequence[str]) -> list[str]:
    """Those of some kernels that the cache lacks."""
    return [name for name in names if not all(is_cached(*build) for build in builds([name]))]


@contextmanager
def compiled_by_exit(names: Sequence[str], cores: int) -> Iterator[None]:
    """A context in which helpers compile some kernels. Unless the block fails, it ends only when they have."""
    if missing := uncompiled(names):
        announce_compiling()
    with _running_helpers(missing, cores) as helpers:
        yield
        for helper in helpers:
            helper.wait()


@contextmanager
def helped_on_cache_miss(kernels: Callable[[], Sequence[str]], cores: int) -> Iterator[None]:
    """A context in which helpers start on some kernels as soon as this process has to compile one. They end with it."""

    def start() -> None:
        if not started:
            started.append(stack.enter_context(_running_helpers(uncompiled(kernels()), cores)))

    started: list[object] = []
    with ExitStack() as stack, on_cache_miss(start):
        yield


def compile_in_order_of_size(names: Sequence[str]) -> None:
    """The work of a helper. The largest kernel goes first, so that nobody is left alone with it at the end."""
    gc.disable()
    for build in sorted(builds(names), key=lambda build: -_code_size(build.kernel)):
        compile_unless_taken(*build)


@contextmanager
def _running_helpers(names: Sequence[str], cores: int) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Their errors are dropped: a process that needs a kernel which they left out compiles it, and shows the error."""
    command, quiet = [sys.executable, "-P", "-c", _HELPER, str(_ROOT), *names], subprocess.DEVNULL
    helpers = []
    try:
        with suppress(OSError):
            for _ in range(min(cores, len(names), MOST_HELPERS)):
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        yield helpers
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _code_size(compiled: Any) -> int:
    """The bytes of a compiled function's code, with that of all those that it calls."""
    function = compiled.py_func
    named = (function.__globals__.get(name) for name in function.__code__.co_names)
    callees = (each for each in named if each is not compiled and hasattr(each, "py_func"))
    return len(function.__code__.co_code) + sum(map(_code_size, callees))
