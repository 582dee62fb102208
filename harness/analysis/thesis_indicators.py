"""The thesis's Q, S and H (section 6).

Each front is scaled by its own extremes, so these describe a front's shape and cannot rank algorithms: a worse
end point raises H.
"""

import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts


def thesis_indicators(fronts: Fronts) -> pd.DataFrame:
    """A row for each front, in O(points). S and H are 0 for one point, and null for none.

    Q counts the points. S is the standard deviation (divisor Q - 1) of the L1 distances to the nearest other
    point. H is the area dominated up to (1, 1).
    """
    owner, sizes = fronts.owner, fronts.sizes
    first, last = fronts.points[fronts.starts[owner]], fronts.points[fronts.starts[owner + 1] - 1]
    span = np.abs(last - first)
    scaled = (fronts.points - np.minimum(first, last)) / np.where(span > 0, span, 1.0)

    # Along a front both objectives are monotone, so a point's nearest neighbour is the one before or after it.
    has_next = np.diff(owner, append=-1) == 0
    step = np.abs(np.roll(scaled, -1, axis=0) - scaled)
    to_next = np.where(has_next, step.sum(axis=1), np.inf)
    nearest = np.where(sizes[owner] > 1, np.minimum(to_next, np.roll(to_next, 1)), 0.0)
    mean = fronts.total(nearest) / np.maximum(sizes, 1)
    spacing = np.sqrt(fronts.total((nearest - mean[owner]) ** 2) / np.maximum(sizes - 1, 1))
    area = fronts.total(has_next * step[:, 0] * (1 - scaled[:, 1]))
    undefined = np.where(sizes > 0, 0.0, np.nan)
    return pd.DataFrame({"Q": sizes, "S": spacing + undefined, "H": area + undefined})
