"""A tuning's runs, as work for a pool. Those that the study has are not run again."""

import json
from collections import deque
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from harness.errors import SweepError
from harness.files import replacing
from harness.pool.progress import RunProgress
from harness.pool.session import StudyWork
from harness.runs.packing import POINT, pack
from harness.runs.result import Result
from harness.runs.run import Run, new_run
from harness.runs.status import FAILED, Status
from harness.runs.variant import revision_in
from harness.study.contents import Contents
from harness.study.naming import Labels, with_stored_versions
from harness.study.reader import read_table
from harness.study.writer import StudyWriter
from harness.workflows.tune.loss import LossFunction
from harness.workflows.tune.request import TuningRequest
from harness.workflows.tune.tuner import TrialRun, Tuner
from instances import Graph, InputError
from instances.problem import Problem

_LARGEST_BATCH = 6  # Optuna should hear of results before it proposes much more
STATE = "race.json"
_FAILURES_TO_GIVE_UP = 30  # without a single success


class TrialQueue(StudyWork):
    """The runs of a tuning, as work for a pool."""

    def __init__(
        self, request: TuningRequest, tuner: Tuner, graphs: Mapping[str, Graph], stored: Contents, folder: Path
    ) -> None:
        self.request, self.tuner, self.graphs_by_hash, self.folder = request, tuner, graphs, folder
        self.settings, self.jobs, self.graphs = request.settings, [request.job], graphs.values()
        self.to_run, self.most_workers = {}, request.runs
        self._stored, self._labels = stored, Labels([*stored.variants, *stored.dropped])
        self._loss_function = cache(LossFunction)
        self._stored_front = cache(lambda: _front_reader(request.settings.study))
        self._waiting, self._out = deque[Run](), dict[str, list[TrialRun]]()
        self._reused = self._made = self.failed = 0

    def new_progress(self) -> RunProgress:
        """A count of its runs, with the time left."""
        limits = [block.budget.seconds or np.inf for block in self.tuner.design.race]
        return RunProgress(np.resize(limits, self.request.runs - self._reused))

    def store(self, results: list[Result], writer: StudyWriter) -> None:
        """Candidates are stored before their runs, so that after a kill the study has no run that the race forgot."""
        for result in results:
            writer.add(result)
        if writer.due:
            self.save()
            writer.flush()
        self.to_run["tuning, at most"] = self.request.runs - self._reused - self._made if self.unfinished else 0
        if self.failed >= _FAILURES_TO_GIVE_UP and self.failed == self._made and not self._reused:
            raise SweepError(f"the first {self.failed} runs all failed. Fix the cause, and repeat the command.")

    def stop(self, writer: StudyWriter, error: BaseException | None) -> None:
        """Store the candidates, and then the last runs."""
        self.save()
        writer.flush()

    def save(self) -> None:
        """Store the candidates."""
        with replacing(self.folder / STATE) as draft:
            draft.write_text(json.dumps({"candidates": self.tuner.race.state(), "winner": self.tuner.winner}))

    def __len__(self) -> int:
        return len(self._waiting) + self.tuner.ready

    @property
    def unfinished(self) -> int:
        """The number of runs that are out or lined up. It is 0 only when the tuning is over."""
        self._line_up(0 if self._out else 1)
        return len(self._out)

    @property
    def reserve(self) -> int:
        """The number of runs that will be ready all at once."""
        return self.tuner.reserve

    def take(self, most: int, allowed: Callable[[str], bool]) -> list[Run]:
        """Hand out the next few runs."""
        if not allowed(self.request.job.variant.name):
            return []
        most = min(most, _LARGEST_BATCH)
        self._line_up(most)
        return [self._waiting.popleft() for _ in range(min(most, len(self._waiting)))]

    def put_back(self, runs: list[Run]) -> None:
        """Take back runs, which then go first."""
        self._waiting.extendleft(reversed(runs))

    def finish(self, result: Result) -> None:
        """Give a run's loss to the tuner. As in a report, a run that ended in an error has no tree."""
        points = np.frombuffer((result.packed or pack(result.outcome)).points, POINT)
        points = points[:0] if result.outcome.status == Status.ERROR else points
        loss = self._loss_function(result.run.problem).loss(np.column_stack([points["hops"], points["cost"]]))
        self._made += 1
        if result.outcome.status in FAILED:
            self.failed += 1
        for trial_run in self._out.pop(result.run.id):
            self.tuner.record(trial_run, loss)

    def _line_up(self, count: int) -> None:
        while len(self._waiting) < count and (trial_run := self.tuner.next_trial_run()):
            run = self._run_of(trial_run)
            stored_id = self._stored_id(run)
            if run.id in self._out:
                self._out[run.id].append(trial_run)
            elif stored_id:
                self.tuner.record(trial_run, self._loss_function(run.problem).loss(self._stored_front()(stored_id)))
                self._reused += 1
            else:
                self._out[run.id] = [trial_run]
                self._waiting.append(run)

    def _run_of(self, trial_run: TrialRun) -> Run:
        graph_hash, budget, seed, limit = trial_run.block
        (variant,) = with_stored_versions([self.request.variant(trial_run.settings)], self._stored)
        variant = self._labels.labelled(self.request.job.seeded(variant, budget))
        return new_run(Problem(self.graphs_by_hash[graph_hash]).with_limit(limit), variant, budget, seed)

    def _stored_id(self, run: Run) -> str | None:
        """The id under which the study has a run that need not be made again."""
        entry = self._stored.find(run.id)
        if entry is None or entry["failed"] or self.settings.rerun:
            return None
        if revision_in(self._stored.variants[entry["variant"]].code) != revision_in(run.variant.code):
            raise InputError(
                f"the study has runs of {run.variant.name} that another release made. Tune in another study, or "
                "replace them with rerun=true."
            )
        return str(entry["stored_id"].decode())


def _front_reader(study: Path) -> Callable[[str], np.ndarray]:
    fronts = read_table(study, "fronts", ["run_id", "hops", "cost"])
    rows, points = fronts.groupby("run_id").indices, fronts[["hops", "cost"]].to_numpy(float)
    return lambda run_id: points[rows.get(run_id, [])]
