"""python-mip, made quiet, single-threaded and careful about what a stopped solve has shown."""

import ctypes
import importlib
import logging
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import highsbox
import mip

from instances import InputError
from instances.parameters import require_choice
from instances.process import changed_environment

_LIBRARY_KEY = "PMIP_HIGHS_LIBRARY"
# CBC has called trees optimal that were dearer by 3e-8 of the objective, where costs nearly tied.
CBC_PRECISION = 1e-6
_INFEASIBLE = (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE)


class SolveResult(NamedTuple):
    """What a solve of a MIP has shown."""

    optimal: bool
    has_solution: bool
    bound: float  # -inf if the solver showed nothing
    nodes: int


class OutOfTimeError(Exception):
    """The time was up while a model was being built."""


class StoppableModel(mip.Model):
    """A model that raises OutOfTimeError if it is to get a variable or a row after `stop` says so."""

    stop: Callable[[], bool] | None = None

    def add_var(self, *arguments: Any, **keywords: Any) -> mip.Var:
        """See `mip.Model.add_var`."""
        self._require_time()
        return super().add_var(*arguments, **keywords)

    def add_constr(self, *arguments: Any, **keywords: Any) -> mip.Constr:
        """See `mip.Model.add_constr`."""
        self._require_time()
        return super().add_constr(*arguments, **keywords)

    def _require_time(self) -> None:
        if self.stop and self.stop():
            raise OutOfTimeError


def require_solver(solver: object) -> None:
    """Raise InputError unless this names a solver, and load its library, so that no run pays for that."""
    require_choice("solver", solver, "highs", "cbc")
    _load(solver)


@cache
def _load(solver: str) -> None:
    logging.getLogger(f"mip.{solver}").setLevel(logging.CRITICAL)
    # python-mip would take an installed highspy, of whatever version, before the highsbox that we name and test.
    library = {} if _LIBRARY_KEY in os.environ else {_LIBRARY_KEY: str(Path(highsbox.highs_lib_dir(), "libhighs.so"))}
    with changed_environment(library if sys.platform == "linux" else {}):
        module = importlib.import_module(f"mip.{solver}")
    if not getattr(module, f"has_{solver}", True):
        raise InputError(f"python-mip cannot load the solver {solver} here. Choose the other one.")
    if solver == "cbc":
        module.ffi.cdef("int Cbc_getNodeCount(Cbc_Model *model);")
    else:
        # cffi looks a function up under a lock. A model that is collected meanwhile would wait for that lock for ever.
        module.highslib.Highs_destroy  # noqa: B018


def new_model(solver: str, stop: Callable[[], bool] | None = None) -> StoppableModel:
    """An empty model that is solved silently, on one thread, and to a gap of 0."""
    _load(solver)
    model = StoppableModel(solver_name=solver)
    model.stop, model.verbose = stop, 0
    model.threads = 1 if solver == "highs" else 0  # to CBC, 0 means no threads beside the caller's
    model.max_mip_gap, model.max_mip_gap_abs = 0.0, 1e-6
    return model


def usable_seconds(seconds_left: float) -> float:
    """The time limit to give a solver.

    Solvers overrun their limit a little, and what they return after the run's own limit does not count.
    """
    return seconds_left if seconds_left == math.inf else seconds_left - min(0.05 + 0.1 * seconds_left, 2.0)


def solve_mip(model: mip.Model, seconds: float, *, may_be_infeasible: bool = False) -> SolveResult:
    """Solve a model. CBC can say "infeasible" when it was merely stopped, so that is believed only in time."""
    started = time.perf_counter()
    status = _optimize(model, seconds, relax=False)
    stopped = time.perf_counter() - started >= seconds
    nodes = _nodes(model)
    if may_be_infeasible and not stopped and status in _INFEASIBLE:
        return SolveResult(True, False, math.inf, nodes)
    solved = status == mip.OptimizationStatus.OPTIMAL
    if model.solver_name == "cbc" and stopped:
        solved = False
    has_solution = status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.FEASIBLE)
    if solved:
        return SolveResult(True, True, float(model.objective_value), nodes)
    # Until CBC has branched, its bound may be the value of a half-solved relaxation.
    trusted = status in (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND) and (
        model.solver_name != "cbc" or nodes > 0
    )
    bound = float(model.objective_bound) if trusted else -math.inf
    bound *= 1 - CBC_PRECISION if model.solver_name == "cbc" else 1
    return SolveResult(False, has_solution, bound if abs(bound) < 1e30 else -math.inf, nodes)


def has_none_below(model: mip.Model, value: float, seconds: float) -> bool:
    """Whether the solver shows in time that no solution has an objective below `value`."""
    started, model.cutoff = time.perf_counter(), value
    status = _optimize(model, seconds, relax=False)
    none = (*_INFEASIBLE, mip.OptimizationStatus.CUTOFF)
    above = status == mip.OptimizationStatus.OPTIMAL and model.objective_value >= value
    return (status in none or above) and time.perf_counter() - started < seconds


def solve_relaxation(model: mip.Model, seconds: float) -> float | None:
    """The value of the LP relaxation; None if it was not solved in time."""
    status = _optimize(model, seconds, relax=model.num_int > 0)
    return float(model.objective_value) if status == mip.OptimizationStatus.OPTIMAL else None


def _optimize(model: mip.Model, seconds: float, *, relax: bool) -> mip.OptimizationStatus:
    limit = min(max(seconds, 1e-3), 1e9)
    if model.solver_name == "cbc":
        with _standard_output_closed():
            return model.optimize(max_seconds=limit, relax=relax)
    if relax or not model.num_int:
        limit += model.solver._lib.Highs_getRunTime(model.solver._model)  # its LP clock is never reset
    return model.optimize(max_seconds=limit, relax=relax)


def _nodes(model: mip.Model) -> int:
    """python-mip has no accessor for this."""
    module = importlib.import_module(f"mip.{model.solver_name}")
    if model.solver_name == "cbc":
        return int(module.cbclib.Cbc_getNodeCount(model.solver._model))
    count = module.ffi.new("int64_t*")
    module.highslib.Highs_getInt64InfoValue(model.solver._model, b"mip_node_count", count)
    return max(0, int(count[0]))


@contextmanager
def _standard_output_closed() -> Iterator[None]:
    """CBC prints from native code, whatever its verbosity."""
    saved, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(nowhere)
