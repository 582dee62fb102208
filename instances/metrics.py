"""Rules that turn two positions into a cost. Each takes broadcastable arrays of points.

Positions on the globe are (longitude, latitude), so that they can be drawn like any others.
"""

from collections.abc import Callable

import numpy as np

from instances.arrays import FloatArray

Metric = Callable[[FloatArray, FloatArray], FloatArray]

EARTH_RADIUS_KM = 6371.0088
INDEXED_METRICS = ("euclidean", "great_circle")  # those that `instances.spatial` knows


def _squared(a: FloatArray, b: FloatArray) -> FloatArray:
    squares = (a[..., 0] - b[..., 0]) ** 2
    for axis in range(1, a.shape[-1]):
        squares += (a[..., axis] - b[..., axis]) ** 2
    return squares


def euclidean(a: FloatArray, b: FloatArray) -> FloatArray:
    """The straight-line distance."""
    # Only correctly rounded operations (so no hypot): a graph's hash must not depend on the platform.
    return np.sqrt(_squared(a, b))


def great_circle(a: FloatArray, b: FloatArray) -> FloatArray:
    """The distance on the globe.

    In kilometres, to the millimetre: the last digits of a sine differ between platforms.
    """
    a, b = np.radians(a), np.radians(b)
    half = np.sin((a - b) / 2) ** 2
    haversine = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return np.round(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))), 6)


def _nearest_integer(values: FloatArray) -> FloatArray:
    return np.floor(values + 0.5)


def _tsplib_geo(a: FloatArray, b: FloatArray) -> FloatArray:
    """Coordinates are degrees.minutes. The constants are TSPLIB's own, its short pi included."""
    a, b = (3.141592 * (np.trunc(point) + 5 * (point - np.trunc(point)) / 3) / 180 for point in (a, b))
    across, along, total = np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 1] - b[..., 1]), np.cos(a[..., 1] + b[..., 1])
    return np.floor(6378.388 * np.arccos(np.clip(((1 + across) * along - (1 - across) * total) / 2, -1, 1)) + 1)


METRICS: dict[str, Metric] = {
    "euclidean": euclidean,
    "great_circle": great_circle,
    "tsplib_euc": lambda a, b: _nearest_integer(euclidean(a, b)),
    "tsplib_man": lambda a, b: _nearest_integer(np.abs(a - b).sum(axis=-1)),
    "tsplib_max": lambda a, b: _nearest_integer(np.abs(a - b)).max(axis=-1),
    "tsplib_ceil": lambda a, b: np.ceil(euclidean(a, b)),
    "tsplib_att": lambda a, b: np.ceil(np.sqrt(_squared(a, b) / 10)),
    "tsplib_geo": _tsplib_geo,
}
