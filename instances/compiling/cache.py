"""The disk cache of kernels, with one file for each kernel and signature.

Unlike Numba's own, it lets processes compile each kernel once between them, loads code without setting up the compiler,
and survives a damaged file or a full disk.
"""

import hashlib
import inspect
import logging
import os
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock

from instances.compiling.folders import folders_for
from instances.errors import InputError
from instances.files import drafted
from instances.process import collector_paused

Signature = tuple[Any, ...]  # the Numba types of the arguments

KERNELS: dict[str, Any] = {}  # the dispatchers of the modules that have been imported, by their full names
COMPILING_NOTE = "note: compiling for this machine. That happens once, and counts towards no time limit."
_LONGEST_WAIT = 120  # seconds, for another process that compiles the same kernel
_CHECKSUM_BYTES = 4
_log = logging.getLogger("treefront")
_on_miss: list[Callable[[str], None]] = []


def cached(dispatcher: Any) -> Any:
    """Give a function from `numba.njit` a disk cache, and return it."""
    if config.DISABLE_JIT:  # as plain Python, kernels that count on integers of a fixed width would be wrong
        raise InputError("Treefront's solvers work only when they are compiled. Unset NUMBA_DISABLE_JIT.")
    function = dispatcher.py_func
    dispatcher._cache = disk = _KernelCache(function, dispatcher.targetoptions.get("_nrt", True))
    dispatcher.compile = partial(_load_or_compile, disk, dispatcher.compile)
    KERNELS[disk.full_name] = dispatcher
    return dispatcher


def is_cached(kernel: Any, signature: Signature) -> bool:
    """Whether the cache has a file for a kernel."""
    return kernel._cache.find(signature) is not None


def compile_unless_taken(kernel: Any, signature: Signature) -> bool:
    """Put a kernel into the cache if it is not there. False if another process is compiling it."""
    with kernel._cache.locked(signature, seconds=0) as is_free:
        if is_free and not is_cached(kernel, signature):
            kernel.compile(signature)
    return bool(is_free)


@contextmanager
def on_cache_miss(call: Callable[[str], None]) -> Iterator[None]:
    """A context in which a function gets the full name of each kernel that the cache lacks, before it is compiled."""
    _on_miss.append(call)
    try:
        yield
    finally:
        _on_miss.remove(call)


@cache
def announce_compiling() -> None:
    """Say, once in a process, why it is slow."""
    _log.getChild("compiling").warning(COMPILING_NOTE)


def _load_or_compile(disk: "_KernelCache", usual: Callable[[Signature], Any], signature: Signature) -> Any:
    # A run's clock stands still while this lock is held. The compiler makes millions of objects, and little garbage.
    with global_compiler_lock, collector_paused(), ExitStack() as stack:
        if disk.find(signature) is None:
            announce_compiling()
            for call in _on_miss:
                call(disk.full_name)
            stack.enter_context(disk.locked(signature, _LONGEST_WAIT))
        return usual(signature)


class _KernelCache(NullCache):
    """The files of one kernel. A failure costs only a compilation."""

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        self.full_name = f"{function.__module__}.{function.__name__}"
        self._name, self._allocates = function.__name__, allocates
        self._folders = folders_for(Path(inspect.getfile(function)))

    @property
    def cache_path(self) -> str:
        return str(self._folders[-1])

    def find(self, signature: Signature) -> Path | None:
        """The file for a signature, if there is one."""
        files = (folder / self._file_name(signature) for folder in reversed(self._folders))
        return next(filter(os.path.isfile, files), None)

    @contextmanager
    def locked(self, signature: Signature, seconds: float) -> Iterator[bool]:
        """A context with the right to compile a signature. Yields False if another process keeps that for so long."""
        from filelock import Timeout

        with ExitStack() as stack:
            is_free = True
            try:
                self._folders[-1].mkdir(parents=True, exist_ok=True)
                stack.enter_context(_lock_of(self._folders[-1] / self._file_name(signature)).acquire(seconds))
            except Timeout:
                is_free = False
            except (OSError, NotImplementedError):
                pass  # without locks, each process compiles for itself
            yield is_free

    def load_overload(self, signature: Signature, context: Any) -> Any:
        file = self.find(signature)
        if file is None:
            return None
        try:
            data = file.read_bytes()
        except OSError:
            data = b""
        checksum, pickled = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum != _checksum(pickled):
            _warn_once(f"a file of the kernel cache in {file.parents[1]} is damaged, so its kernel is compiled again.")
            return None
        if self._allocates:
            context.refresh()  # this sets up Numba's allocator, and imports most of its compiler
        return CompileResult._rebuild(context, *pickle.loads(pickled))

    def save_overload(self, signature: Signature, compiled: Any) -> None:
        pickled = serialize.dumps(compiled._reduce())
        try:
            with drafted(self._folders[-1] / self._file_name(signature)) as draft:
                draft.write_bytes(_checksum(pickled) + pickled)
        except OSError as error:
            _warn_once(
                f"cannot write the kernel cache in {self._folders[-1].parent} ({error.strerror}), so each process "
                "compiles for itself. Make room there, or set NUMBA_CACHE_DIR to another folder."
            )

    def _file_name(self, signature: Signature) -> str:
        return f"{self._name}-{hashlib.sha256(str(signature).encode()).hexdigest()[:12]}.kernel"


@cache
def _lock_of(file: Path) -> Any:
    """One object for each file, so that a process can take a lock that it already holds."""
    from filelock import FileLock

    return FileLock(file.with_suffix(".lock"))


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_BYTES)


@cache
def _warn_once(message: str) -> None:
    _log.warning("warning: %s", message)
