"""Converting positions between coordinate reference systems, with no download of grids."""

from typing import Any

import numpy as np

from instances.arrays import FloatArray
from instances.geo_extra import geo_library


def converted(points: FloatArray, old: Any, new: Any) -> FloatArray:
    """Some points, easting first, in a new system. They stay as they are if either system is None."""
    if old is None or new is None or old == new:
        return points
    pyproj = geo_library("pyproj", "A projected map")
    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        moved = np.column_stack(pyproj.Transformer.from_crs(old, new, always_xy=True).transform(*points.T[:2]))
    finally:
        pyproj.network.set_network_enabled(was_online)
    return np.where(np.isnan(points[:, :2]), np.nan, moved)
