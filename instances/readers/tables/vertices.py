"""From the names in a table's columns to vertex numbers."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instances.arrays import IntArray
from instances.readers.cells.rows import Rows
from instances.readers.source import Source

_WHOLE = r"^[0-9]{1,18}([.,]0+)?$"
_SCIENTIFIC = r"^[0-9](\.[0-9]+)?[eE]\+?[01]?[0-9]$"  # as NumPy writes every number, and R round ones


def numbered(cells: pa.Array) -> tuple[IntArray, pa.Array]:
    """Each cell's vertex, and the vertices' names: in numeric order if all are whole numbers, and otherwise in order
    of first appearance."""
    coded = pc.dictionary_encode(cells)
    names, numbers = coded.dictionary, coded.indices.to_numpy()
    scientific = pc.match_substring_regex(names, _SCIENTIFIC)
    # 1.000 may be a thousand, so it is not taken for 1 as 1.0 is.
    whole = pc.and_not(pc.match_substring_regex(names, _WHOLE), pc.match_substring_regex(names, "[.,]000$"))
    if not pc.all(pc.or_(whole, scientific)).as_py():
        return numbers, names
    values = pc.cast(pc.if_else(scientific, names, "0"), pa.float64()).to_numpy()
    if (values % 1).any() or values.max(initial=0) >= 2**53:
        return numbers, names
    written_out = pc.cast(pa.array(values.astype(np.int64)), pa.string())
    bare = pc.dictionary_encode(pc.if_else(scientific, written_out, pc.replace_substring_regex(names, "[.,].*", "")))
    order = np.argsort(pc.cast(bare.dictionary, pa.int64()).to_numpy(), kind="stable")
    return np.argsort(order)[bare.indices.to_numpy()][numbers], bare.dictionary.take(order)


def require_names(rows: Rows, cells: pa.Array) -> None:
    """Raise InputError if a cell that should name a vertex is empty."""
    if (blank := pc.index(cells, "").as_py()) >= 0:
        index = blank * len(rows) // len(cells)
        cause = {0: " Is this a row of units?", len(rows) - 1: " Is this a total row?"}.get(index, "")
        cause = cause if pc.sum(pc.equal(cells, "")).as_py() < max(3, len(rows)) else " Is its column empty?"
        raise rows.error(index, f"a vertex has no name.{cause} Fill the cell or remove the row.")


def require_distinct(rows: Rows, labels: Sequence[str]) -> None:
    """Raise InputError if two vertices have the same name."""
    seen = set()
    for index, label in enumerate(labels):
        if label in seen:
            raise rows.error(min(index, len(rows) - 1), f'the name "{label}" is used twice.')
        seen.add(label)


def note_near_twins(source: Source, names: pa.Array) -> None:
    """A slip in typing a name would quietly add a vertex."""
    keys = pc.replace_substring_regex(pc.utf8_lower(pc.utf8_normalize(names, "NFKC")), r"[\s.]|^0+", "")
    if len(keys.unique()) < len(names):
        first: dict[str, str] = {}
        pairs = zip(keys.to_pylist(), names.to_pylist(), strict=True)
        twin = next((first[key], name) for key, name in pairs if first.setdefault(key, name) != name)
        source.notes.append(f'"{twin[0]}" and "{twin[1]}" are taken as two vertices')
