"""How kernels are compiled and cached.

Kernels run without Numba's reference counting. That makes passing a tuple of arrays free, and turns any
allocation into a compile error: callers in Python hand in all the memory. They also release the GIL, so threads can
run them at the same time.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from instances.compiling.cache import cached

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels. An unsigned index spares the check for a negative one, and a plain bool or int in place
# of a literal spares a second compilation.
unsigned: Callable[[Any], int] = cast(Any, np.uint32)
signed: Callable[[Any], int] = cast(Any, np.int64)
flag: Callable[[Any], bool] = cast(Any, np.bool_)

# A context for an import in the middle of a run. The run's clock stands still in it, as it does for compiling.
loading_code = global_compiler_lock


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Other kernels may call it too."""
    return cast(Function, cached(_compiled(function, for_python=True, inlined=False)))


def inlined_kernel(function: Function) -> Function:
    """A `kernel` that is inlined into the kernels that call it."""
    return cast(Function, cached(_compiled(function, for_python=True, inlined=True)))


def subroutine(function: Function) -> Function:
    """Compile a large function for other kernels. Python cannot call it, which spares unpacking its arguments."""
    return cast(Function, cached(_compiled(function, for_python=False, inlined=False)))


def inner(function: Function) -> Function:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(Function, _compiled(function, for_python=False, inlined=True))


def kernel_with(function: Function, **replacements: Any) -> Function:
    """Compile a copy of a Python function, in which some global names stand for kernels."""
    return kernel(cast(Function, FunctionType(function.__code__, function.__globals__ | replacements)))


def _compiled(function: Callable[..., Any], *, for_python: bool, inlined: bool) -> Any:
    """Without `forceinline`, a function would take that of its first caller, and its speed depend on who that was."""
    wrappers = {"no_cpython_wrapper": not for_python, "no_cfunc_wrapper": True, "nogil": for_python}
    return numba.njit(_nrt=False, error_model="numpy", forceinline=inlined, **wrappers)(function)
