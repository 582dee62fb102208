"""The libraries of the optional extra `geo`."""

import importlib
from typing import Any

from instances.errors import InputError


def geo_library(name: str, purpose: str) -> Any:
    """A module of the extra. Without it, raises InputError with the command that installs it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f"{purpose} needs {name.partition('.')[0]}. In the folder of Treefront's source, run: pip install '.[geo]'"
        ) from None
