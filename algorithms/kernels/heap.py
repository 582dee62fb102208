"""A binary heap of whole numbers, with the least at place 0. The caller keeps its size."""

from instances.arrays import IntArray
from instances.compiling.decorators import inner, unsigned


@inner
def push(heap: IntArray, size: int, entry: int) -> None:
    """Add an entry to a heap that has `size` of them, and room for one more."""
    place = size
    while place and heap[unsigned(place - 1 >> 1)] > entry:
        heap[unsigned(place)], place = heap[unsigned(place - 1 >> 1)], place - 1 >> 1
    heap[unsigned(place)] = entry


@inner
def pop(heap: IntArray, size: int) -> int:
    """Remove and return the least of its `size` entries."""
    least, last, place, child = heap[0], heap[unsigned(size - 1)], 0, 1
    while child < size - 1:
        child += heap[unsigned(child + 1)] < heap[unsigned(child)]
        if heap[unsigned(child)] >= last:
            break
        heap[unsigned(place)], place, child = heap[unsigned(child)], child, 2 * child + 1
    heap[unsigned(place)] = last
    return least
