"""The random number generator SplitMix64, with its state in an array, so that it is the same on every platform."""

import numpy as np

from instances.arrays import IntArray
from instances.compiling.decorators import inner, signed


def random_stream(seed: int) -> IntArray:
    """The state of a new generator."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inner
def random_bits(stream: IntArray) -> np.uint64:
    """The next 64 random bits."""
    z = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = z
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inner
def below(stream: IntArray, count: int) -> int:
    """A random whole number from 0 to count - 1, for count < 2**32."""
    return signed(((random_bits(stream) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32))


@inner
def uniform(stream: IntArray) -> float:
    """A random number in [0, 1)."""
    return signed(random_bits(stream) >> np.uint64(11)) * 2.0**-53
