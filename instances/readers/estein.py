"""OR-Library's Euclidean Steiner files: the number of sets, then for each its size and its points."""

from instances.building import from_points
from instances.errors import InputError
from instances.graph import Graph
from instances.readers.text import Row, Text


def read_estein(text: Text, position: int | None) -> Graph:
    sets = _split_sets(text)
    if position is None and len(sets) > 1:
        raise InputError(f"{text.place} holds {len(sets)} graphs. Choose one, as in {text.place}@1.")
    if position is not None and not 1 <= position <= len(sets):
        raise InputError(f"{text.place} holds graphs 1 to {len(sets)}, so it has no graph {position}.")
    points = []
    for row in sets[(position or 1) - 1]:
        if len(row.words) != 2:
            raise text.error(row, f'expected "x y", found {len(row.words)} values.')
        points.append([text.number(row, axis, "coordinate") for axis in (0, 1)])
    return from_points(points, name=text.place)


def _split_sets(text: Text) -> list[list[Row]]:
    sets, at = [], 1
    while at < len(text.rows):
        header = text.rows[at]
        if len(header.words) != 1:
            raise text.error(header, "expected the number of points in the next set.")
        size = text.whole_number(header, 0, "point count")
        sets.append(text.rows[at + 1 : at + 1 + size])
        if len(sets[-1]) < size:
            raise text.error(header, f"the set promises {size} points, but {len(sets[-1])} lines follow.")
        at += 1 + size
    promised = text.whole_number(text.rows[0], 0, "set count")
    if promised != len(sets) or not sets:
        raise text.error(text.rows[0], f"the header promises {promised} sets of points, but {len(sets)} follow.")
    return sets
