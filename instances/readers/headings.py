"""What the names of columns and attributes mean."""

import re
import unicodedata
from collections.abc import Sequence

_END_PAIRS = (
    "source:target src:dst src:dest src:tgt source:destination source:dest origin:destination from:to start:end "
    "tail:head u:v i:j node1:node2 nodea:nodeb vertex1:vertex2 v1:v2 fromnode:tonode fromid:toid sourceid:targetid "
    "origem:destino origen:destino de:para von:nach"
)
NAMES = ("name", "label", "city", "site", "node", "vertex", "id")
COUNTERS = ("", "id", "index", "no", "nr", "edge", "edgeid", "unnamed0")
LENGTHS = ("cost", "weight", "length", "distance")


def plain(heading: object) -> str:
    """Without case, accents, punctuation or a unit in brackets: `Cost (km)` is `cost`."""
    text = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKD", str(heading)).lower())
    return re.sub("[^a-z0-9]", "", text)


def find(headings: Sequence[object], *names: str) -> int | None:
    """The place of the first of `names` that is among the headings."""
    known = list(map(plain, headings))
    return next((known.index(name) for name in names if name in known), None)


def end_columns(headings: Sequence[str]) -> list[int] | None:
    known = list(map(plain, headings))
    pairs = (pair.split(":") for pair in _END_PAIRS.split())
    return next(([known.index(u), known.index(v)] for u, v in pairs if u in known and v in known), None)


def position_columns(headings: Sequence[object]) -> tuple[list[int], str] | None:
    """The columns of a position, in the order that `instances.metrics` takes them, and their metric."""
    longitude, latitude = find(headings, "longitude", "lon", "lng", "long"), find(headings, "latitude", "lat")
    if longitude is not None and latitude is not None:
        return [longitude, latitude], "great_circle"
    x, y = find(headings, "x", "xcoord", "easting"), find(headings, "y", "ycoord", "northing")
    z = find(headings, "z", "zcoord")
    return None if x is None or y is None else ([x, y] if z is None else [x, y, z], "euclidean")
