"""A run's clock. It stands still while Numba compiles or loads code, in our kernels or a plug-in's."""

import importlib
import os
import time
from collections.abc import Callable

from numba.core import entrypoints, event

COMPILER_EVENT = "numba:compiler_lock"


def _cpu_time() -> float:
    """Of this process, and of the children that it has waited for."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _finish_loading() -> None:
    """Numba and NumPy leave this for their first use, which would cost the first run of a process about 30 ms."""
    entrypoints.init_all()
    for module in ("numpy.ma", "numpy.random"):
        importlib.import_module(module)


class Clock(event.Listener):
    """The clock of a run.

    Install it as a listener to `COMPILER_EVENT`. `on_change` is told whether it runs, and its reading.
    """

    def __init__(self, on_change: Callable[[bool, float], None] = lambda running, seconds: None) -> None:
        _finish_loading()
        self._on_change = on_change
        self._compilations = 0  # they nest
        self._wall = self._cpu = 0.0
        self._resume()

    @property
    def seconds(self) -> float:
        """The wall time for which it has run."""
        return self._wall + (0.0 if self._compilations else time.perf_counter() - self._wall_mark)

    @property
    def cpu_seconds(self) -> float:
        """The CPU time that was used while it ran."""
        return self._cpu + (0.0 if self._compilations else _cpu_time() - self._cpu_mark)

    def on_start(self, event: event.Event) -> None:
        """Stop, since Numba has begun to compile or load."""
        self._wall, self._cpu = self.seconds, self.cpu_seconds
        self._compilations += 1
        if self._compilations == 1:
            self._on_change(False, self._wall)

    def on_end(self, event: event.Event) -> None:
        """Go on, once Numba is done."""
        self._compilations -= 1
        if not self._compilations:
            self._resume()

    def _resume(self) -> None:
        self._on_change(True, self._wall)
        self._cpu_mark, self._wall_mark = _cpu_time(), time.perf_counter()
