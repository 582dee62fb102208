"""Treefront: spanning trees of minimum cost and minimum diameter. See `solve`, `sweep`, `prove`, `tune` and `load`.

Each name is imported when it is first used, so that the command's help and Ray's actors start quickly.
"""

import importlib
import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harness.api.encodings import measure_encoding
    from harness.api.proving import prove
    from harness.api.solution import Solution, score, solve
    from harness.api.study import Study, load
    from harness.api.sweeping import sweep
    from harness.api.tuning import tune
    from harness.errors import SweepError
    from harness.workflows.tune.results import Tuning
    from instances import InputError

__all__ = [
    "InputError",
    "Solution",
    "Study",
    "SweepError",
    "Tuning",
    "load",
    "measure_encoding",
    "prove",
    "score",
    "solve",
    "sweep",
    "tune",
]

_HOMES = {
    "InputError": "instances",
    "Solution": "harness.api.solution",
    "Study": "harness.api.study",
    "SweepError": "harness.errors",
    "Tuning": "harness.workflows.tune.results",
    "load": "harness.api.study",
    "measure_encoding": "harness.api.encodings",
    "prove": "harness.api.proving",
    "score": "harness.api.solution",
    "solve": "harness.api.solution",
    "sweep": "harness.api.sweeping",
    "tune": "harness.api.tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'harness' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def _claim(package: str) -> None:
    """Make a name mean our package, although a script's folder with its own algorithms.py comes first on the path."""
    ours, found = Path(__file__).parents[1] / package / "__init__.py", importlib.util.find_spec(package)
    if found and found.origin and Path(found.origin).resolve() == ours.resolve():
        return
    if package in sys.modules:
        raise ImportError(f"Treefront has a package called {package}, and so has this program. Rename yours.")
    spec = importlib.util.spec_from_file_location(package, ours)
    assert spec and spec.loader
    spec.loader.exec_module(sys.modules.setdefault(package, importlib.util.module_from_spec(spec)))


_claim("instances")
_claim("algorithms")
