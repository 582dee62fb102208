"""What the names of columns and attributes mean."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import combinations

_END_PAIRS = (
    "source:target src:dst src:dest src:tgt source:destination source:dest origin:destination from:to start:end "
    "tail:head u:v i:j node1:node2 nodea:nodeb vertex1:vertex2 v1:v2 fromnode:tonode fromid:toid sourceid:targetid "
    "origem:destino origen:destino de:para von:nach"
)
_PAIRS = [tuple(pair.split(":")) for pair in _END_PAIRS.split()]
_SIDES = {*_PAIRS, ("1", "2"), ("a", "b"), ("init", "term"), ("orig", "dest"), ("o", "d")}
_LONGITUDES = "longitude lon lng long longitud longitudine langengrad laengengrad lengtegraad bujur boylam"
_LATITUDES = "latitude lat latitud latitudine breitengrad breedtegraad lintang enlem"
_GLOBE = (tuple(_LONGITUDES.split()), tuple(_LATITUDES.split()))
_PLANE = (("x", "xcoord", "easting", "rechtswert"), ("y", "ycoord", "northing", "hochwert"), ("z", "zcoord"))
_OF_POSITIONS = "x y east north e n coord coords coordinate coordinates pos position dim pc utm gps location geo point"
_OF_COSTS = (
    "cost costs weight length distance dist len km m mi miles metres meters time minutes hours price value w c d "
    "latency delay kosten lange laenge gewicht entfernung custo costo coste cout peso poids distancia longueur"
)
_OF_NEITHER = (
    "pupils teachers students population pop households residents customers beds staff age year built lanes speed "
    "maxspeed capacity bandwidth voltage demand count type class category status rating score zip postcode phone"
)
NAMES = ("name", "label", "city", "site", "node", "vertex", "id")
_COUNTERS = ("", "id", "index", "no", "nr", "edge", "edgeid", "unnamed0")
COSTS = ("cost", "costs")
LENGTHS = ("cost", "weight", "length", "distance")


def plain(heading: object) -> str:
    """A heading in its plainest form.

    Without case, accents, punctuation or a unit in brackets: `Cost (km)` is `cost`.
    """
    return "".join(words(heading))


def words(heading: object) -> list[str]:
    """The words of a heading. `fromNode_1 (id)` has from, node and 1."""
    text = unicodedata.normalize("NFKD", str(heading)).encode("ascii", "ignore").decode()
    return [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Za-z][a-z]*|[0-9]+", re.sub(r"[(\[].*", "", text))]


def find(headings: Sequence[object], *names: str) -> int | None:
    """The place of the first of `names` that is among the headings."""
    known = list(map(plain, headings))
    return next((known.index(name) for name in names if name in known), None)


def is_id(heading: str) -> bool:
    """Whether its column numbers things, and measures nothing."""
    return (plain(heading) in _COUNTERS and heading.isascii()) or words(heading)[-1:] == ["id"]


def suggests_position(heading: str) -> bool:
    """Whether a word of a heading is used for coordinates."""
    return any(word in _OF_POSITIONS.split() for word in words(heading))


def suggests_cost(heading: str) -> bool:
    """Whether a word of a heading is used for what a link costs."""
    return any(word in _OF_COSTS.split() for word in words(heading))


def is_unrelated(heading: str) -> bool:
    """Whether a heading is a usual one for something that is neither a position nor a cost."""
    named = suggests_position(heading) or suggests_cost(heading)
    return not named and any(word in _OF_NEITHER.split() for word in words(heading))


def is_automatic(headings: Sequence[str]) -> bool:
    """Whether the headings were made by a program.

    As pandas, R and NumPy name columns that have no names: 0, 1, 2 or V1, V2, V3, perhaps after a corner.
    """
    names = list(headings[1:] if headings and plain(headings[0]) in ("", "unnamed0") else headings)
    forms = (("", 0), ("", 1), ("V", 1), ("X", 1), ("X", 0), ("f", 0), ("Column", 1))
    return len(names) > 1 and any(names == [f"{stem}{k + first}" for k in range(len(names))] for stem, first in forms)


def end_columns(headings: Sequence[str]) -> list[int] | None:
    """The two whose names say that they are an edge's ends."""
    known = [] if is_automatic(headings) else list(map(plain, headings))
    return next(([known.index(u), known.index(v)] for u, v in _PAIRS if u in known and v in known), None)


def twin_columns(headings: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs whose names differ only in a side, as from_node_id and to_node_id, or station1 and station2."""
    split, twins = [] if is_automatic(headings) else list(map(words, headings[:100])), []
    for (a, first), (b, second) in combinations(enumerate(split), 2):
        differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
        is_position = any({*first} & {*axis} for axis in (*_GLOBE, *_PLANE))
        if len(first) == len(second) and len(differing) == 1 and not is_position:
            twins += [(a, b)] * (differing[0] in _SIDES) + [(b, a)] * (differing[0][::-1] in _SIDES)
    return twins


def position_columns(headings: Sequence[object]) -> tuple[list[int], str] | None:
    """The columns of a position, in the order that `instances.metrics` takes them, and their metric."""
    for axes, metric in ((_GLOBE, "great_circle"), (_PLANE, "euclidean")):
        x, y, *z = (find(headings, *names) for names in axes)
        if x is not None and y is not None:
            return [x, y, *(column for column in z if column is not None)], metric
    for axes, metric in ((_GLOBE, "great_circle"), (_PLANE, "euclidean")):
        xs, ys, *zs = (_by_other_words(headings, names) for names in axes)
        if len(shared := xs.keys() & ys.keys()) == 1:  # not from_lat beside to_lat
            rest = shared.pop()
            return [axis[rest] for axis in (xs, ys, *zs) if rest in axis], metric
    return None


def _by_other_words(headings: Sequence[object], names: Sequence[str]) -> dict[tuple[str, ...], int]:
    """The columns with one of the names as a word, as stop_lat has, by their other words."""
    split = enumerate(map(words, headings))
    return {tuple(word for word in own if word not in names): place for place, own in split if {*own} & {*names}}
