"""Treefront under its own name: `import treefront` gives what `import harness` gives."""

from typing import TYPE_CHECKING

from harness import __all__, __getattr__  # noqa: F401

if TYPE_CHECKING:
    from harness import *  # noqa: F403
