"""The lengths that a table of links lists beside their costs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from instances.arrays import FloatArray, IntArray
from instances.errors import InputError
from instances.readers.tables import headings
from instances.readers.tables.costs import Cost
from instances.readers.tables.table import Table
from instances.units import heading_metres


@dataclass(frozen=True)
class ListedLengths:
    """The length of each row of a table, with NaN where it is unknown."""

    labels: Sequence[str]
    ends: IntArray
    costs: FloatArray
    lengths: FloatArray
    metres: float | None  # in their unit

    def between(self, names: np.ndarray) -> FloatArray:
        """The lengths of the links between some pairs of names. Of parallel links the cheapest counts."""
        ends = pd.Index(self.labels).get_indexer(names.ravel()).reshape(-1, 2)
        return self._by_key.reindex(self._keys(ends)).to_numpy()

    @cached_property
    def _by_key(self) -> pd.Series:
        order = np.lexsort((self.lengths, self.costs))
        lengths = pd.Series(self.lengths[order], self._keys(self.ends[order]))
        return lengths[~lengths.index.duplicated()]

    def _keys(self, ends: IntArray) -> IntArray:
        return np.sort(ends, axis=1).astype(np.int64) @ [len(self.labels), 1]


def length_columns(table: Table, cost: Cost) -> list[int]:
    """The columns that could hold the links' lengths. One headed `length` goes first, and then that of the costs."""
    places = [place for place in table.places if headings.is_length(table.header[place]) and table.is_numeric(place)]
    return [place for place in headings.find(table.header, "length") if place in places] or (
        [cost] if isinstance(cost, int) and cost in places else places
    )


def listed_lengths(
    table: Table, places: list[int], labels: Sequence[str], ends: IntArray, costs: FloatArray
) -> ListedLengths:
    """The lengths in the one of these columns. All are unknown if there are several, or if it cannot be read."""
    lengths = np.full(len(ends), np.nan)
    if len(places) == 1:
        with suppress(InputError):  # a graph needs no lengths, and `max_path` refuses those that are unknown
            lengths = table.numbers("length", places[0], missing=True)[:, 0]
    known = np.where((lengths >= 0) & (lengths < np.inf), lengths, np.nan)
    return ListedLengths(labels, ends, costs, known, heading_metres(table.header[places[0]]))
