"""What the names of columns and attributes mean."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product

_END_PAIRS = (
    "source:target src:dst src:dest src:tgt source:destination source:dest origin:destination from:to parent:child "
    "start:end tail:head u:v i:j node1:node2 nodea:nodeb vertex1:vertex2 v1:v2 fromnode:tonode fromid:toid "
    "sourceid:targetid origem:destino origen:destino de:para von:nach"
)
_PAIRS = [tuple(pair.split(":")) for pair in _END_PAIRS.split()]
_SIDES = {*_PAIRS, ("0", "1"), ("1", "2"), ("a", "b"), ("init", "term"), ("orig", "dest"), ("o", "d")}
_AXES = {  # for each kind of position: the words for its axes, in the order that `instances.metrics` takes them
    "degrees": (
        "longitude lon lng long longitud longitudine langengrad laengengrad lengtegraad bujur boylam",
        "latitude lat latitud latitudine breitengrad breedtegraad lintang enlem",
    ),
    "xy": ("x xcoord", "y ycoord", "z zcoord"),
    "compass": ("easting eastings east e rechtswert", "northing northings north n hochwert", "z"),
}
_LENGTHS = "length distance dist len lange laenge entfernung distancia distanza longueur comprimento"
_COSTS = f"{_LENGTHS} cost costs price latency delay kosten preis custo costo coste cout prix precio preco"
_COSTS_ALONE = "weight gewicht peso poids fare value val w c d time duration minutes min hours"
_UNITS = "km m mi miles metres meters ft"
_QUALIFIERS = "total travel link edge route road line in"
_IDS = "index no nr edge link key fid gid objectid osmid edgeid networkxkey label unnamed0"


def plain(heading: str) -> str:
    """A heading without case, accents, punctuation or a unit in brackets: `Cost (km)` is `cost`."""
    return "".join(words(heading))


@lru_cache(maxsize=4096)
def words(heading: str) -> list[str]:
    """The words of a heading. `fromNode_1 (id)` has from, node and 1."""
    text = unicodedata.normalize("NFKD", heading[:200]).encode("ascii", "ignore").decode()
    return [word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Za-z][a-z]*|[0-9]+", re.sub(r"[(\[].*", "", text))]


def find(header: Sequence[str], *names: str) -> list[int]:
    """The places of the headings that are one of some `plain` names, in the order of those."""
    return [place for name in names for place, heading in enumerate(header) if plain(heading) == name]


def is_id(heading: str) -> bool:
    """Whether a heading is one for numbers that identify things, and measure nothing."""
    return plain(heading) in _IDS.split() or words(heading)[-1:] == ["id"]


def cost_rank(heading: str) -> int | None:
    """How surely a heading means a cost: 0 for `cost`, 1 for `weight`, `length` and `distance`, 2 if it has a word for
    a cost, 3 if it is only a word that may mean one, and None for the rest."""
    if re.search(r"(?i)/|(?<![a-z])(per|pro|por)(?![a-z])", heading):  # a rate
        return None
    if plain(heading) in ("cost", "costs"):
        return 0
    if plain(heading) in ("weight", "length", "distance"):
        return 1
    own = set(words(heading)) - set(_QUALIFIERS.split())
    if own & set(_COSTS.split()):
        return 2
    return 3 if own and own <= {*_COSTS_ALONE.split(), *_UNITS.split()} else None


def is_length(heading: str) -> bool:
    """Whether a heading means a length and nothing else, as `length_km`, `Route distance` and `km` do."""
    own = set(words(heading)) - {*_QUALIFIERS.split(), "cable", "pipe"}
    return bool(own) and own <= {*_LENGTHS.split(), *_UNITS.split()} and cost_rank(heading) is not None


def has_cost(header: Sequence[str]) -> bool:
    """Whether some heading may mean a cost."""
    return any(cost_rank(heading) is not None for heading in header)


def is_automatic(header: Sequence[str]) -> bool:
    """Whether the headings are those that pandas, R or NumPy make up: 0, 1, 2 or V1, V2, V3, perhaps after a corner."""
    names = list(map(str.upper, header[1:] if header and plain(header[0]) in ("", "unnamed0") else header))
    forms = (("", 0), ("", 1), ("V", 1), ("X", 1), ("X", 0), ("F", 0), ("COLUMN", 1))
    return len(names) > 1 and any(names == [f"{stem}{k + first}" for k in range(len(names))] for stem, first in forms)


def end_columns(header: Sequence[str]) -> list[tuple[int, ...]]:
    """The first pair of usual headings for a link's ends; several pairs if one of them is there twice."""
    known = [] if is_automatic(header) else header[:200]
    found = (list[tuple[int, ...]](product(find(known, u), find(known, v))) for u, v in _PAIRS)
    return next(filter(None, found), [])


def twin_columns(header: Sequence[str]) -> list[tuple[int, ...]]:
    """The pairs whose headings differ only in a side, as from_node_id and to_node_id, or bus0 and bus1."""
    twins: list[tuple[int, ...]] = []
    axis_words = set(" ".join(_AXES["degrees"] + _AXES["xy"]).split())
    for (a, first), (b, second) in combinations(enumerate(map(words, header[:100])), 2):
        differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
        if len(first) == len(second) and len(differing) == 1 and not axis_words & set(first):
            if differing[0] in _SIDES:
                twins.append((a, b))
            if differing[0][::-1] in _SIDES:
                twins.append((b, a))
    return [] if is_automatic(header) else twins


def position_columns(header: Sequence[str]) -> tuple[list[tuple[int, ...]], str]:
    """The sets of columns that are headed as a position, and their kind: degrees, xy or compass.

    Whole headings, such as lat and lon, go before those with further words, such as stop_lat and stop_lon.
    """
    for is_whole, (kind, axes) in product((True, False), _AXES.items()):
        by_other_words: dict[tuple[str, ...], list[list[int]]] = {}
        for (place, heading), (axis, names) in product(enumerate(header[:200]), enumerate(axes)):
            own = [plain(heading)] if is_whole else words(heading)
            rest = tuple(word for word in own if word not in names.split())
            if len(rest) < len(own):
                by_other_words.setdefault(rest, [[], [], []])[axis].append(place)
        found = [(x, y, *zs[:1]) for xs, ys, zs in by_other_words.values() for x, y in product(xs, ys)]
        if found:
            return found, kind
    return [], ""
