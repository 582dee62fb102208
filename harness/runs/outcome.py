"""What a run leaves behind."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from algorithms.front import Point
from harness.runs.status import Status

LATER_TREES_IGNORED = "later_trees_ignored"  # in the `details` of a run that went past a counted limit
ANSWERED_LATE = "answered_late"  # in the `details` of a run whose answer came after its time limit
RESTRICTED_TO = "restricted_to"  # in the `details` of a run whose algorithm chose a limit of its own
TREES_BEYOND_LIMITS = "trees_beyond_side_limits"  # in the `details` of a run that offered such trees: their number
REMEDY_FOR_LATE_ANSWERS = (
    "Offer trees as they are found, stop a solver early, as at 0.9 * budget.seconds_left(sink), or allow more time."
)


# A row of `traces`; docs/reference/study-format.md says what each field means. `members` is 0 where the table has null.
STEP = np.dtype(
    [
        ("seconds", np.float64),
        ("evaluations", np.int64),
        ("generations", np.int64),
        ("hops", np.int64),
        ("cost", np.float64),
        ("evaluations_lag", np.int64),
        ("generations_lag", np.int64),
        ("members", np.int64),
    ]
)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The results of a run: its status, front, trace, bounds and use of its budget."""

    status: Status
    error: str | None = None
    traceback: str | None = None
    output: str | None = None  # what it printed, in a sweep
    front: list[Point] = field(default_factory=list)
    trace: np.ndarray = field(default_factory=lambda: np.empty(0, STEP))
    lower_bounds: list[float] = field(default_factory=list)  # by hops, from 0
    root_bounds: list[float] | None = None  # the same before any branching
    details: dict[str, Any] = field(default_factory=dict)
    wall_seconds: float | None = None
    cpu_seconds: float | None = None
    evaluations: int = 0
    generations: int = 0
    nodes: int | None = None
    warnings: list[str] = field(default_factory=list)  # of its process, for the driver to print
    product: Any = None  # of a task
