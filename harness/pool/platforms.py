"""The systems on which a pool can run."""

import sys

from instances import InputError


def require_posix(what: str) -> None:
    """Raise InputError on Windows. Workers are supervised through `fork`, signals and process groups."""
    if sys.platform == "win32":
        raise InputError(f"{what} cannot run on Windows. Use WSL for it; solve and the analysis of studies need none.")
