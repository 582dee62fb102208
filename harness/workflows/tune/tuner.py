"""A whole tuning, apart from running anything: the race, and then its winner against the defaults."""

import math
from collections import defaultdict, deque
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from harness.analysis.rank_tests import wilcoxon_above_zero
from harness.analysis.statistics import ALPHA
from harness.workflows.tune.design import LEAST_UNITS, Block, Design
from harness.workflows.tune.race import Race
from instances.phrases import counted
from instances.tolerance import ROUNDING

_DEFAULTS, _WINNER = -2, -1


class TrialRun(NamedTuple):
    """One run of a candidate, or of the final test."""

    settings: dict[str, Any]  # empty for the defaults
    block: Block
    entrant: int
    place: int


class FinalTest(NamedTuple):
    """The result of testing the winner against the defaults."""

    better: bool
    gain: float  # the share by which the winner's trees were cheaper than the defaults'
    p: float
    sentence: str


class Tuner:
    """Decides the runs of a tuning: those of the race, and then those of the final test."""

    def __init__(self, race: Race, design: Design, defaults: dict[str, Any], winner: int | None = None) -> None:
        """`defaults` has those of the tuned parameters. `winner` is a candidate's number, if the race is decided."""
        self.race, self.design, self.winner, self._defaults = race, design, winner, defaults
        self._test: deque[TrialRun] | None = None
        race.closed |= winner is not None
        self._losses: dict[tuple[int, int], float] = {}

    @property
    def best(self) -> dict[str, Any]:
        """The settings of the race's winner."""
        assert self.winner is not None
        return self.race.candidates[self.winner].settings

    @property
    def ready(self) -> int:
        """The rough number of runs that could start now."""
        return self.race.ready + (len(self._test or ()) if self._test is not None else self.race.over)

    @property
    def reserve(self) -> int:
        """The number of runs that will be ready all at once, when the final test begins."""
        return 2 * len(self.design.test) * (self._test is None)

    def next_trial_run(self) -> TrialRun | None:
        """The next run to make, if there is any now."""
        run = self.race.next_run()
        if run:
            return TrialRun(self.race.candidates[run[0]].settings, self.design.race[run[1]], *run)
        if self._test is None and self.race.over:
            self._begin_test()
        return self._test.popleft() if self._test else None

    def record(self, trial_run: TrialRun, loss: float) -> None:
        """Take the loss of a run."""
        if trial_run.entrant >= 0:
            self.race.record(trial_run.entrant, trial_run.place, loss)
        else:
            self._losses[trial_run.entrant, trial_run.place] = loss

    def _begin_test(self) -> None:
        """The two run side by side, and take turns to go first, since a machine's speed drifts."""
        if self.winner is None:
            self.winner = self.race.candidates.index(self.race.winner)
        self._test = deque()
        for place, block in enumerate(self.design.test if self.best != self._defaults else []):
            pair = [TrialRun({}, block, _DEFAULTS, place), TrialRun(self.best, block, _WINNER, place)]
            self._test += pair[:: 1 if place % 2 else -1]

    def verdict(self) -> FinalTest:
        """The result of the final test.

        Each held-out graph counts once. If they are too few for that, each run does, and the sentence says so.
        """
        if self.best == self._defaults:
            return FinalTest(False, 0.0, 1.0, "No better than the defaults, which won the race themselves.")
        held, units = len(self.design.held_out), defaultdict(list)
        for place, block in enumerate(self.design.test):
            saved = self._losses[_DEFAULTS, place] - self._losses[_WINNER, place]
            units[block.graph if held >= LEAST_UNITS else place].append(saved)
        if len(units) < LEAST_UNITS:
            needed = f"the algorithm uses no seed, so the test needs {LEAST_UNITS} held-out graphs"
            return FinalTest(False, math.nan, 1.0, f"Not shown to be better than the defaults: {needed}.")
        savings = np.array([fmean(each) for each in units.values()])
        savings[abs(savings) < ROUNDING] = 0.0
        gain, p = -math.expm1(-savings.mean()), wilcoxon_above_zero(savings)
        better = p <= ALPHA and gain > 0
        where = counted(held, "held-out graph") if held else "the same graphs, with new seeds"
        compared = "graphs" if held >= LEAST_UNITS else "runs"
        sentence = (
            f"{'Better' if better else 'No better'} than the defaults: on {where}, the winner's trees were "
            f"{abs(100 * gain):.3g}% {'dearer' if gain < 0 else 'cheaper'}. It led on {(savings > 0).sum()} of "
            f"{len(savings)} {compared} (Wilcoxon, one-sided, p = {p:.2g})."
        )
        limit = f" That holds for these graphs only; to speak of others, hold out {LEAST_UNITS}."
        return FinalTest(better, gain, p, sentence + limit * (better and held < LEAST_UNITS))
