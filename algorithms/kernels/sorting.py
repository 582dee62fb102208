"""A stable sort that allocates nothing, unlike Numba's own."""

from algorithms.kernels.compiled import kernel
from instances.arrays import FloatArray, IntArray


@kernel
def sort_by_key(items: IntArray, count: int, key: FloatArray, spare: IntArray) -> None:
    """Merge sort of `items[:count]` by `key[item]`."""
    width = 1
    while width < count:
        for first in range(0, count, 2 * width):
            middle, last = min(first + width, count), min(first + 2 * width, count)
            left, right = first, middle
            for place in range(first, last):
                if right == last or (left < middle and key[items[left]] <= key[items[right]]):
                    spare[place] = items[left]
                    left += 1
                else:
                    spare[place] = items[right]
                    right += 1
        for place in range(count):
            items[place] = spare[place]
        width *= 2
