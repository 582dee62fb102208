"""Optuna proposes candidates, and successive halving drops the poor ones. Nobody waits for a rung to fill.

Only a few candidates are open at a time. Workers that they leave idle run ahead into those candidates' next rungs.
"""

import json
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np
import optuna
from optuna.trial import Trial, TrialState

from harness.workflows.tune.design import THINNING, Design
from harness.workflows.tune.space import Space, contains, drawn, settings_at, size
from instances import InputError

_RIVALS = 9
# TPE learns only from candidates that have ended, so however many workers there are, they come in so many waves.
_WAVES, _LEAST_OPEN = 12, 6
_AHEAD_SHARE = 0.05  # of the runs, the most that spare workers may spend on rungs that a candidate has yet to earn
_PROPOSALS, _DRAWS = 3, 300  # before the space counts as used up


@dataclass
class Candidate:
    """A setting of the parameters, with its losses so far."""

    point: dict[str, Any]  # as Optuna writes it
    settings: dict[str, Any]
    trial: Trial
    blocks: int  # that it has been granted
    started: int  # blocks handed out or waiting; more than `blocks` if spare workers have run ahead
    ended: bool = False
    losses: dict[int, float] = field(default_factory=dict)  # by block

    def loss(self, blocks: int) -> float | None:
        """Its mean loss on the first so many blocks; None until it has run them all."""
        if blocks > len(self.losses) or any(block not in self.losses for block in range(blocks)):
            return None
        return fmean(self.losses[block] for block in range(blocks))


class Race:
    """Asynchronous successive halving over the candidates that Optuna's TPE proposes."""

    def __init__(
        self,
        space: Space,
        design: Design,
        check: Callable[[dict[str, Any]], object],
        seed: int,
        first: Mapping[str, Any] | None = None,
        stored: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        """`check` raises InputError for settings that cannot run. `first` is a point to begin with.

        It goes on from the `stored` candidates, and asks for all their runs again.
        """
        self.space, self._check, self._room = space, check, design.race_runs
        # Where every setting can have all the runs, none is dropped.
        is_exhaustive = size(space) * design.rungs[-1] <= design.race_runs
        self.rungs = design.rungs[-1:] if is_exhaustive else design.rungs
        expected_candidates = design.race_runs / (self.rungs[0] + self._ahead(self.rungs[0]))
        self._most_open = int(size(space)) if is_exhaustive else max(_LEAST_OPEN, round(expected_candidates / _WAVES))
        self._room_ahead = int(_AHEAD_SHARE * design.race_runs)
        self._generator = np.random.default_rng([seed, len(stored)])
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        # The constant liar would count open candidates as bad, and it is the good ones that stay open longest.
        sampler = optuna.samplers.TPESampler(seed=int(self._generator.integers(2**32)), constant_liar=False)
        self._study = optuna.create_study(sampler=sampler)
        self.candidates: list[Candidate] = []
        self.refusals: list[str] = []
        self._open: dict[int, Candidate] = {}
        self._waiting = deque[tuple[int, int]]()
        self._seen, self._first = set[str](), None if stored else first
        self.closed = False  # to new candidates
        for each in stored:
            self._restore(**each)

    def _restore(self, point: Mapping[str, Any], blocks: int, ended: bool, started: int = 0) -> None:
        """Enter a stored candidate. Raises ValueError, or another error of a wrong type, if it is damaged."""
        inside = point.keys() == self.space.keys() and all(contains(self.space[name], point[name]) for name in point)
        if not inside or type(blocks) is not int or blocks not in self.rungs or not 0 <= started <= self.rungs[-1]:
            raise ValueError(f"its candidate {len(self.candidates) + 1} does not belong to this race")
        self._enter(self._ask_for(point), blocks).ended = bool(ended)
        self._start_blocks(len(self.candidates) - 1, max(blocks, started))
        self._room_ahead -= max(0, started - blocks)

    @property
    def ready(self) -> int:
        """The rough number of runs that could start now."""
        newcomers = min(self._newcomers(), max(0, self._most_open - len(self._open)))
        ahead = sum(self._next_rung(each) - each.started for each in self._promising().values())
        return len(self._waiting) + newcomers * self.rungs[0] + min(ahead, self._room_ahead)

    @property
    def over(self) -> bool:
        """Whether all candidates have ended, and there is no room for another."""
        return not self._open and not self._newcomers()

    @property
    def winner(self) -> Candidate:
        """The best of the candidates that came furthest."""
        return min(self.candidates, key=lambda each: (-each.blocks, each.loss(each.blocks)))

    def state(self) -> list[dict[str, Any]]:
        """The candidates as JSON values, from which a later race can go on."""
        return [
            {name: getattr(each, name) for name in ("point", "blocks", "ended", "started")} for each in self.candidates
        ]

    def next_run(self) -> tuple[int, int] | None:
        """The numbers of a candidate and of a block to run, if there is any now."""
        if not self._waiting and self._newcomers() and len(self._open) < self._most_open:
            self._propose()
        if not self._waiting and (promising := self._promising()):
            number = min(promising, key=lambda each: (-promising[each].blocks, each))
            self._start_blocks(number, promising[number].started + 1)
            self._room_ahead -= 1
        return self._waiting.popleft() if self._waiting else None

    def record(self, number: int, block: int, loss: float) -> None:
        """Take a run's loss, and promote or end its candidate if that completes a rung."""
        candidate = self.candidates[number]
        candidate.losses[block] = loss
        while number in self._open and (mean := candidate.loss(candidate.blocks)) is not None:
            if not candidate.ended and self._earns_next_rung(candidate, mean):
                self._room_ahead += candidate.started - candidate.blocks
                candidate.blocks = self._next_rung(candidate)
                self._start_blocks(number, candidate.blocks)
            else:
                self._end(number, mean)

    def _end(self, number: int, mean: float) -> None:
        candidate = self.candidates[number]
        candidate.ended = True
        del self._open[number]
        if candidate.blocks == self.rungs[-1]:
            self._study.tell(candidate.trial, mean)
        else:  # Optuna ranks these by how far they came, and then by their loss
            candidate.trial.report(mean, candidate.blocks)
            self._study.tell(candidate.trial, state=TrialState.PRUNED)

    def _earns_next_rung(self, candidate: Candidate, mean: float) -> bool:
        """Whether it is among the best on its rung, and there are runs left for the next. A tie goes to the earlier.

        It meets only the latest rivals: proposals keep improving, so nearly all would beat the early ones.
        """
        rivals = [each.loss(candidate.blocks) for each in self.candidates if each is not candidate]
        losses = [loss for loss in rivals if loss is not None][-_RIVALS:]
        passes = sum(loss <= mean for loss in losses) < max(1, (len(losses) + 1) // THINNING)
        further = self._next_rung(candidate) - candidate.started
        return passes and candidate.blocks < self.rungs[-1] and further <= self._room

    def _next_rung(self, candidate: Candidate) -> int:
        return next((rung for rung in self.rungs if rung > candidate.blocks), self.rungs[-1])

    def _promising(self) -> dict[int, Candidate]:
        """The open candidates whose next rung spare workers may begin."""
        if self._room_ahead <= 0 or self._room <= self.rungs[-1]:
            return {}
        return {
            number: each
            for number, each in self._open.items()
            if not each.ended and each.started < self._next_rung(each)
        }

    def _start_blocks(self, number: int, blocks: int) -> None:
        """Line up a candidate's runs on the first so many blocks."""
        candidate = self.candidates[number]
        self._waiting += ((number, block) for block in range(candidate.started, blocks))
        self._room -= blocks - candidate.started
        candidate.started = blocks

    def _newcomers(self) -> int:
        """How many may start. Runs are kept back for the rungs that those under way are likely to reach."""
        spare = self._room - self.rungs[-1] - sum(self._ahead(each.blocks) for each in self._open.values())
        return 0 if self.closed or spare < 0 else 1 + int(spare // (self.rungs[0] + self._ahead(self.rungs[0])))

    def _ahead(self, blocks: int) -> float:
        steps = (high - low for low, high in pairwise(self.rungs) if low >= blocks)
        return sum(step / THINNING**height for height, step in enumerate(steps, 1))

    def _propose(self) -> None:
        for trial in self._trials():
            if self._is_new(trial.params):
                self._enter(trial, self.rungs[0])
                return
            self._study.tell(trial, state=TrialState.FAIL)
        self.closed = True

    def _trials(self) -> Iterator[Trial]:
        """Among whole numbers and choices Optuna soon repeats itself. Then points are drawn at random."""
        first = self._first
        if first:
            self._first = None
            yield self._ask_for(first)
        for _ in range(_PROPOSALS):
            yield self._study.ask(self.space)
        points = (drawn(self.space, self._generator) for _ in range(_DRAWS))
        yield from map(self._ask_for, filter(self._is_new, points))

    def _ask_for(self, point: Mapping[str, Any]) -> Trial:
        self._study.enqueue_trial(dict(point))
        return self._study.ask(self.space)

    def _is_new(self, point: Mapping[str, Any]) -> bool:
        settings = settings_at(self.space, point)
        key = json.dumps(settings)
        if key in self._seen:
            return False
        try:
            self._check(settings)
        except InputError as error:
            self._seen.add(key)
            self.refusals.append(str(error))
            return False
        return True

    def _enter(self, trial: Trial, blocks: int) -> Candidate:
        candidate = Candidate(trial.params, settings_at(self.space, trial.params), trial, blocks, started=0)
        self._seen.add(json.dumps(candidate.settings))
        number = len(self.candidates)
        self._open[number] = candidate
        self.candidates.append(candidate)
        self._start_blocks(number, blocks)
        return candidate
