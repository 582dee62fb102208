"""Processes that fill the kernel cache. They share the work through its locks."""

import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from harness.compiling.scheduling import compile_in_order, is_done, with_callees
from harness.compiling.signatures import builds, is_listed
from instances.compiling.cache import announce_compiling, is_cached, on_cache_miss

MOST_HELPERS = 8  # each takes a second to start, and some hundred megabytes
_ROOT = Path(__file__).parents[2]
_HELPER = """
import gc, sys
gc.disable()
sys.path[:0] = {sys.argv[1]}.difference(sys.path)
from harness.compiling.scheduling import compile_in_order
compile_in_order(sys.argv[2:])
"""


def uncompiled(names: Sequence[str]) -> list[str]:
    """Those of some kernels that the cache lacks."""
    return [name for name in names if not all(is_cached(build.kernel, build.signature) for build in builds([name]))]


@contextmanager
def compiled_by_exit(names: Sequence[str], cores: int) -> Iterator[None]:
    """A context in which helpers compile some kernels. Unless the block fails, it ends only when they have."""
    missing = uncompiled(names)
    if missing:
        announce_compiling()
    with _running_helpers(missing, cores) as helpers:
        yield
        for helper in helpers:
            helper.wait()


@contextmanager
def helped_on_cache_miss(planned: Callable[[], Sequence[str]], cores: int) -> Iterator[None]:
    """A context in which helpers start on the `planned` kernels once this process lacks one. They end with it."""
    if cores < 1:
        yield
        return
    has_started = is_compiling = False

    def share_the_work(needed: str) -> None:
        nonlocal has_started, is_compiling
        if not has_started:
            has_started = True
            stack.enter_context(_running_helpers(uncompiled(planned()), cores))
        if is_listed(needed) and not is_compiling:
            is_compiling = True
            try:  # while a helper has what this process needs, it goes on to later kernels
                compile_in_order([needed, *planned()], until=lambda: all(map(is_done, builds([needed]))))
            finally:
                is_compiling = False

    with ExitStack() as stack, on_cache_miss(share_the_work):
        yield


@contextmanager
def _running_helpers(names: Sequence[str], cores: int) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Their errors are dropped: a process that needs a kernel which they left out compiles it, and shows the error."""
    command, quiet = [sys.executable, "-P", "-c", _HELPER, str(_ROOT), *names], subprocess.DEVNULL
    helpers = []
    try:
        with suppress(OSError):
            for _ in range(min(cores, len(with_callees(names)), MOST_HELPERS)):
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        yield helpers
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
