"""The last gene of the encodings whose decoders keep a diameter limit."""

from algorithms.kernels.random import below, uniform
from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed


@inner
def random_limit(least: int, most: int, stream: IntArray) -> int:
    """A limit from a logarithmic scale, since costs fall fastest at the short end of a front."""
    return min(most, signed(least * ((most + 1) / least) ** uniform(stream)))


@inner
def moved_limit(limit: int, least: int, most: int, stream: IntArray) -> int:
    """A limit that is one or two away, as far as the range allows."""
    step = (1 + below(stream, 2)) * (2 * below(stream, 2) - 1)
    return min(max(limit + (step if least <= limit + step <= most else -step), least), most)
