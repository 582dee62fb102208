"""The round numbers of evaluations and generations at which a run's history is kept."""

import numpy as np

MILESTONES = np.array(
    sorted({step * 10**power // 10 for step in (10, 15, 20, 25, 30, 40, 50, 70) for power in range(18)})
)


def next_milestone(count: int) -> int:
    """The first milestone above `count`."""
    return int(MILESTONES[np.searchsorted(MILESTONES, count, "right")])
