"""The history of a run's front.

A row's counts are the least budget with which the run has that tree. Where that is not known to the last one, the
row's lag says how much earlier the run may have had it, or a tree that the row has replaced.
"""

from collections.abc import Mapping

import numpy as np

from algorithms.kernels.trees import Tree
from algorithms.milestones import MILESTONES
from harness.runs.journal import Report
from harness.runs.outcome import STEP
from instances.arrays import FloatArray
from instances.tolerance import least_equal

_MOST_UNTHINNED = 20_000  # rows, for a run with a count in its budget; the others are always thinned
_STEPS_PER_DECADE, _FIRST_MOMENT = 10, 1e-4
_COUNTS = ("evaluations", "generations")


class Trace:
    """The rows of `traces` of one run, as it gathers them."""

    def __init__(self, *, counted: bool) -> None:
        self._most_rows = _MOST_UNTHINNED if counted else 0
        self._blocks: list[np.ndarray] = []
        self._rows: list[tuple[float, ...]] = []  # not yet in a block
        self._checked: tuple[int, int] | None = None
        self._since_check = 0  # the first of `_rows` that came after the last look at the budget
        self._size = self._size_when_thinned = 0

    def add_tree(self, report: Report, tree: Tree) -> None:
        """Add a row for a tree that has improved the front."""
        if report.checked != self._checked:
            self._checked, self._since_check = report.checked, len(self._rows)
        earliest = report[1:3] if report.checked is None else (report.checked[0] + 1, report.checked[1] + 1)
        latest = max(report.evaluations, earliest[0]), max(report.generations, earliest[1])
        self._rows.append((report.seconds, *latest, *tree[:2], latest[0] - earliest[0], latest[1] - earliest[1], 0))

    def add_population(self, report: Report, members: Mapping[tuple[int, float], int]) -> None:
        """Add a row for each point of a population, with its number of members."""
        self._rows += [(*report[:3], *point, 0, 0, count) for point, count in sorted(members.items())]

    def drop_since(self, seconds: float) -> None:
        """Forget the trees and populations that were added from this moment on."""
        self._rows = [row for row in self._rows if row[0] < seconds]
        self._blocks = [block[block["seconds"] < seconds] for block in self._blocks]

    def retrace(self, report: Report, steps: FloatArray) -> None:
        """Replace the rows since the last look at the budget, as `Sink.retrace` describes.

        The trees that were offered keep the costs that the harness gave them.
        """
        offered = self._rows[self._since_check :] if report.checked == self._checked else []
        del self._rows[len(self._rows) - len(offered) :]
        block = np.zeros(len(steps), STEP)
        block["seconds"] = report.seconds
        for column, name in enumerate((*_COUNTS, "hops", "cost")):
            block[name] = steps[:, column]
        last_of = dict(zip(block["hops"].tolist(), range(len(block)), strict=True))
        for row in offered:
            block["cost"][last_of[row[3]]] = row[4]
        self._close_block()
        self._blocks.append(block)
        self._size += len(block)
        if self._size > 2 * self._size_when_thinned + 4 * _MOST_UNTHINNED:
            self._most_rows, self._blocks = 0, [_thinned(np.concatenate(self._blocks))]
            self._size = self._size_when_thinned = len(self._blocks[0])

    def steps(self, limit: int | None) -> np.ndarray:
        """All rows, thinned if they are too many. With a limit, only those that lower the cost within it."""
        self._close_block()
        steps = np.concatenate(self._blocks) if len(self._blocks) > 1 else (self._blocks or [np.empty(0, STEP)])[0]
        if limit is not None:
            steps = steps[steps["hops"] <= limit]
        if len(steps) > 1 and not steps["members"].any():
            steps = _without_repeats(steps)
            if limit is not None:
                steps = steps[least_equal(steps["cost"]) <= np.minimum.accumulate(steps["cost"])]
            steps = _thinned(steps) if len(steps) > self._most_rows else steps
        return steps.view(np.recarray)

    def _close_block(self) -> None:
        if self._rows:
            self._blocks.append(np.array(self._rows, STEP))
        self._rows, self._since_check = [], 0


def _without_repeats(steps: np.ndarray) -> np.ndarray:
    """Compiled code may list a tree that the run already had, or one that is cheaper only by rounding."""
    order = np.argsort(steps["hops"], kind="stable")
    diameter, cost = steps["hops"][order], steps["cost"][order]
    repeats = (diameter[1:] == diameter[:-1]) & (cost[1:] >= least_equal(cost[:-1]))
    return np.delete(steps, order[1:][repeats])


def _thinned(steps: np.ndarray) -> np.ndarray:
    """Of one diameter's rows between two milestones, and two moments of a logarithmic clock, the last stays."""
    order = np.argsort(steps["hops"], kind="stable")
    rows = steps[order]
    moment = np.ceil(_STEPS_PER_DECADE * np.log10(np.maximum(rows["seconds"], _FIRST_MOMENT)))
    cells = np.column_stack([rows["hops"], moment, *(np.searchsorted(MILESTONES, rows[name]) for name in _COUNTS)])
    first = np.flatnonzero(np.append(True, (cells[1:] != cells[:-1]).any(axis=1)))
    last = np.append(first[1:], len(rows)) - 1
    kept = rows[last]
    for name in _COUNTS:
        kept[f"{name}_lag"] = kept[name] - (rows[name] - rows[f"{name}_lag"])[first]
    return kept[np.argsort(order[last])]
