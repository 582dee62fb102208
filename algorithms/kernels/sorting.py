"""A stable sort that allocates nothing, unlike Numba's own."""

from algorithms.kernels.compiled import kernel, unsigned
from instances.arrays import FloatArray, IntArray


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
