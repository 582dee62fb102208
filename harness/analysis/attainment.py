"""The empirical attainment function: the share of runs that have a tree at least as good as a point.

Diameters are whole numbers, so it is a column of sorted costs for each. That also holds for empty runs and for
unequal numbers of runs, which moocore's `eaf` and `eafdiff` do not take.
"""

import numpy as np

from instances.arrays import FloatArray


def attainment_surface(costs: FloatArray, percent: float) -> FloatArray:
    """The least cost that this percentage of the runs reach at each diameter, from `Fronts.costs_within`."""
    return np.sort(costs, axis=0)[max(0, int(np.ceil(percent * len(costs) / 100 - 1e-9)) - 1)]


def attainment_difference(first: FloatArray, second: FloatArray) -> FloatArray:
    """The regions where two attainment functions differ: rows of column, from cost, to cost, and first less second."""
    cells = [np.empty((0, 4))]
    for column, (a, b) in enumerate(zip(np.sort(first, axis=0).T, np.sort(second, axis=0).T, strict=True)):
        steps = np.unique(np.concatenate([a, b, [np.inf]]))
        lead = np.searchsorted(a, steps[:-1], "right") / len(a) - np.searchsorted(b, steps[:-1], "right") / len(b)
        cells.append(np.column_stack([np.full(len(lead), column), steps[:-1], steps[1:], lead])[lead != 0])
    return np.concatenate(cells)
