"""What a user's data say about a network beyond its costs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from instances.arrays import FloatArray
from instances.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from instances.graph import Graph
    from instances.readers.tables.lengths import ListedLengths
    from instances.rules.roads import Roads
    from instances.rules.rules import Rules

WGS84 = "EPSG:4326"


class System(NamedTuple):
    """How positions are measured."""

    metric: str = "euclidean"
    crs: str | None = None  # None for a plane that is on no map
    metres: float | None = None  # in one unit of distance, if that is known
    unit_varies: bool = False  # whether other places in the file's own system would get another unit
    description: str = "in the plane"  # of distances, for the line that says how a file was read


GLOBE = System("great_circle", WGS84, 1000.0, description="in kilometres on the globe")


@dataclass
class Origin:
    """What a reader keeps for the outputs. It goes by the vertices' names, and is not stored or sent to workers."""

    has_own_ids: bool = False  # whether the graph was given in Python
    ids: dict[str, Any] = field(default_factory=dict)  # if so, the user's own objects
    site_columns: "Callable[[], pd.DataFrame] | None" = None  # gives the user's other columns, indexed by name
    primary_key: str | None = None  # the heading of a GeoPackage's among those columns
    shapes: dict[tuple[str, str], FloatArray] = field(default_factory=dict)  # of lines, from the first to the second
    roads: "Roads | None" = None  # along which all links run
    listed_lengths: "ListedLengths | None" = None  # from a column of a table of links
    system: System = field(default_factory=System)  # of the positions; its `metres` are those in one unit of cost
    own_system: System | None = None  # the same with the positions' own unit, where costs have another
    costs_are_distances: bool = False
    reading: ReadOptions = field(default_factory=ReadOptions)  # files of links share some of these
    before_rules: "tuple[Graph, Rules] | None" = None  # the graph as it was read, and the rules that it then got

    @property
    def crs(self) -> str | None:
        """The coordinate reference system of positions in a plane."""
        return self.system.crs if self.system.metric == "euclidean" else None

    @property
    def map_system(self) -> System:
        """The system in which distances between the positions are measured."""
        return self.own_system or self.system
