"""The cores that a run may use, and threads on them. A run has one unless its caller gives it more."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_cores = ContextVar("cores", default=1)


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    """A context in which `in_parallel` uses so many threads."""
    token = _cores.set(count)
    try:
        yield
    finally:
        _cores.reset(token)


def cores() -> int:
    """The number of threads that `in_parallel` uses."""
    return _cores.get()


def in_parallel(function: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """The result of a function for each item. The calls must not depend on each other."""
    if cores() == 1 or len(items) < 2:
        return list(map(function, items))
    with ThreadPoolExecutor(cores()) as threads:
        return list(threads.map(function, items))
