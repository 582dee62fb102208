"""A tuning's runs, as work for a pool. Those that the study has are not run again."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from harness.runs.packing import POINT, pack
from harness.runs.result import Result
from harness.runs.run import Run, new_run
from harness.runs.status import Status
from harness.runs.variant import version_of
from harness.study.contents import Contents
from harness.study.naming import Labels, told_apart
from harness.study.reader import read_table
from harness.workflows.tune.loss import LossFunction
from harness.workflows.tune.request import TuningRequest
from harness.workflows.tune.tuner import TrialRun, Tuner
from instances import Graph, InputError

_LARGEST_BATCH = 6  # Optuna should hear of results before it proposes much more


class TrialQueue:
    """The runs of a tuning, as `Work` for a pool."""

    def __init__(self, request: TuningRequest, tuner: Tuner, graphs: Mapping[str, Graph], stored: Contents) -> None:
        self.graphs, self.notes = graphs, list[str]()
        self._request, self._tuner, self._stored = request, tuner, stored
        self._labels = Labels(stored.variants, self.notes)
        self._loss_functions = cache(lambda graph_hash, max_diameter: LossFunction(graphs[graph_hash], max_diameter))
        self._stored_front = cache(lambda: _front_reader(request.settings.study))
        self._waiting, self._out = deque[Run](), dict[str, list[TrialRun]]()
        self.parts: dict[str, int] = {}  # where the earlier attempts at runs are stored
        self.reused = 0

    def __len__(self) -> int:
        return len(self._waiting) + self._tuner.ready

    @property
    def unfinished(self) -> int:
        """The number of runs that are out or lined up. It is 0 only when the tuning is over."""
        self._line_up(0 if self._out else 1)
        return len(self._out)

    @property
    def reserve(self) -> int:
        """The number of runs that will be ready all at once."""
        return self._tuner.reserve

    def take(self, most: int, allowed: Callable[[str], bool]) -> list[Run]:
        """Hand out the next few runs."""
        self._line_up(most := min(most, _LARGEST_BATCH) * allowed(self._request.job.variant.name))
        return [self._waiting.popleft() for _ in range(min(most, len(self._waiting)))]

    def put_back(self, runs: list[Run]) -> None:
        """Take back runs, which then go first."""
        self._waiting.extendleft(reversed(runs))

    def finish(self, result: Result) -> None:
        """Give a run's loss to the tuner. As in a report, a run that ended in an error has no tree."""
        points = np.frombuffer((result.packed or pack(result.outcome)).points, POINT)
        points = points[:0] if result.outcome.status == Status.ERROR else points
        loss = self._loss(result.run, np.column_stack([points["diameter"], points["cost"]]))
        for trial_run in self._out.pop(result.run.id):
            self._tuner.record(trial_run, loss)

    def _loss(self, run: Run, front: np.ndarray) -> float:
        return self._loss_functions(run.graph_hash, run.variant.max_diameter).loss(front)

    def _line_up(self, count: int) -> None:
        while len(self._waiting) < count and (trial_run := self._tuner.next_trial_run()):
            if (run := self._run_of(trial_run)).id in self._out:
                self._out[run.id].append(trial_run)
            elif self._is_stored(run):
                self._tuner.record(trial_run, self._loss(run, self._stored_front()(run.id)))
                self.reused += 1
            else:
                self._out[run.id] = [trial_run]
                self._waiting.append(run)

    def _run_of(self, trial_run: TrialRun) -> Run:
        graph_hash, budget, seed, max_diameter = trial_run.block
        (variant,) = told_apart([self._request.variant(trial_run.settings).with_limit(max_diameter)], self._stored)
        variant = replace(variant, seeded=True) if self._request.job.repeat_timed and budget.seconds else variant
        return new_run(self.graphs[graph_hash].name, graph_hash, self._labels.labelled(variant), budget, seed)

    def _is_stored(self, run: Run) -> bool:
        runs = self._stored.runs
        place = int(np.searchsorted(runs["id"], run.id.encode()))
        if place == len(runs) or runs["id"][place].decode() != run.id:
            return False
        if runs["failed"][place] or self._request.settings.rerun:
            self.parts[run.id] = int(runs["part"][place])
            return False
        if version_of(self._stored.variants[runs["variant"][place]].code) != version_of(run.variant.code):
            raise InputError(
                f"the study has runs of {run.variant.name} that other code made. Tune in another study, or replace "
                "them with rerun=true."
            )
        return True


def _front_reader(study: Path) -> Callable[[str], np.ndarray]:
    fronts = read_table(study, "fronts", ["run_id", "hops", "cost"])
    rows, points = fronts.groupby("run_id").indices, fronts[["hops", "cost"]].to_numpy(float)
    return lambda run_id: points[rows.get(run_id, [])]
