"""What a user's data say about a network beyond its costs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from instances.arrays import FloatArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Origin:
    """What a reader keeps for the outputs. It goes by the vertices' names, and is not stored or sent to workers."""

    ids: dict[str, Any] = field(default_factory=dict)  # the user's own objects, for a graph that was given in Python
    site_columns: "Callable[[], pd.DataFrame] | None" = None  # gives the user's other columns, indexed by name
    shapes: dict[tuple[str, str], FloatArray] = field(default_factory=dict)  # of lines, from the first to the second
    crs: str | None = None  # of positions in a plane
    costs_are_distances: bool = False
