"""A priority queue over 0..n-1 whose keys can move both ways, in O(log n)."""

from typing import NamedTuple

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner


class Tournament(NamedTuple):
    """A tournament tree. An item that is not queued has an infinite key. `winner[1]` has the least key."""

    key: FloatArray
    winner: IntArray


def new_tournament(n: int) -> Tournament:
    """An uninitialised queue for n items."""
    size = max(n, 2)
    return Tournament(np.empty(size), np.empty(2 * size, np.int32))


@inner
def clear(queue: Tournament) -> None:
    """Empty a queue."""
    size = len(queue.key)
    for item in range(size):
        queue.key[item] = np.inf
        queue.winner[size + item] = item
    for match in range(size - 1, 0, -1):
        queue.winner[match] = queue.winner[2 * match]


@inner
def set_key(queue: Tournament, item: int, key: float) -> None:
    """Queue an item with a key, or with infinity take it out."""
    queue.key[item] = key
    match = (len(queue.key) + item) >> 1
    while match:
        left, right = queue.winner[2 * match], queue.winner[2 * match + 1]
        best = left if queue.key[left] <= queue.key[right] else right
        if best == queue.winner[match] and best != item:
            break
        queue.winner[match] = best
        match >>= 1
