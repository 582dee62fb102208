"""Stable sorts that allocate nothing, unlike Numba's own."""

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import inner, kernel, signed, subroutine, unsigned

_FULLEST_BUCKET = 24


@kernel
def sort_by_key(items: IntArray, count: int, key: FloatArray, spare: IntArray) -> None:
    """Merge sort of `items[:count]` by `key[item]`."""
    width = 1
    while width < count:
        for first in range(0, count, 2 * width):
            middle, last = min(first + width, count), min(first + 2 * width, count)
            left, right, place = first, middle, first
            while left < middle and right < last:  # no branch on the keys: it would be a coin toss
                a, b = items[unsigned(left)], items[unsigned(right)]
                from_right = key[unsigned(b)] < key[unsigned(a)]
                spare[unsigned(place)] = a + (b - a) * from_right
                left, right, place = left + 1 - from_right, right + from_right, place + 1
            rest = left if left < middle else right
            for offset in range(last - place):
                spare[unsigned(place + offset)] = items[unsigned(rest + offset)]
        for place in range(count):
            items[place] = spare[place]
        width *= 2


@subroutine
def sort_spread_keys(items: IntArray, count: int, key: FloatArray, spare: IntArray, low: float, high: float) -> None:
    """Put 0 to `count` - 1 into `items` in the order of their keys. `spare` has room for `count` + 1.

    A bucket sort takes O(count) if the keys are spread between `low` and `high`. Otherwise merge sort takes over.
    """
    scale, fullest = count / (high - low), 0
    for bucket in range(count + 1):
        spare[bucket] = 0
    for item in range(count):
        spare[unsigned(_bucket(key[item], low, scale, count) + 1)] += 1
    for bucket in range(count):
        fullest = max(fullest, spare[bucket + 1])
        spare[bucket + 1] += spare[bucket]
    for item in range(count):
        bucket = unsigned(_bucket(key[item], low, scale, count))
        items[unsigned(spare[bucket])] = item
        spare[bucket] += 1
    if fullest > _FULLEST_BUCKET:
        sort_by_key(items, count, key, spare)
        return
    for place in range(1, count):
        item, free = items[place], place
        while free and key[unsigned(items[unsigned(free - 1)])] > key[unsigned(item)]:
            items[unsigned(free)], free = items[unsigned(free - 1)], free - 1
        items[unsigned(free)] = item


@inner
def _bucket(key: float, low: float, scale: float, count: int) -> int:
    return signed(min(max((key - low) * scale, 0.0), count - 1.0))
