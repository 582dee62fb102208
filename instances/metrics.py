"""Rules that turn two positions into a cost. Each takes broadcastable arrays of points."""

from collections.abc import Callable

import numpy as np

from instances.arrays import FloatArray

Metric = Callable[[FloatArray, FloatArray], FloatArray]


def euclidean(a: FloatArray, b: FloatArray) -> FloatArray:
    # Only correctly rounded operations (so no hypot): a graph's hash must not depend on the platform.
    squares = (a[..., 0] - b[..., 0]) ** 2
    for axis in range(1, a.shape[-1]):
        squares += (a[..., axis] - b[..., axis]) ** 2
    return np.sqrt(squares)


METRICS: dict[str, Metric] = {"euclidean": euclidean}
