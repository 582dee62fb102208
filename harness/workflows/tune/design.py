"""How a tuning spends its runs: which graphs are held out, and on which runs the candidates meet."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain, count, islice
from typing import NamedTuple

import numpy as np

from algorithms import Budget
from instances import InputError

LEAST_UNITS = 5  # with fewer pairs no one-sided rank test reaches 5%
THINNING = 3  # one candidate in so many passes a rung
_TEST_SHARE, _MOST_TEST_SEEDS, _WANTED_TEST_RUNS = 0.1, 20, 10
_LEAST_RACE, _LAST_RUNG_SHARE, _HIGHEST_RUNG = 12, 1 / 24, 60


class Block(NamedTuple):
    """A run, but for its parameters."""

    graph: str
    budget: Budget
    seed: int
    max_diameter: int | None = None


class Design(NamedTuple):
    """The blocks of a tuning's race and of its final test."""

    race: list[Block]  # every candidate takes them in this order
    rungs: list[int]  # after so many blocks a candidate is judged
    race_runs: int
    test: list[Block]
    tuned_on: list[str]
    held_out: list[str]


def lay_out(
    budgets: Mapping[str, Sequence[tuple[Budget, int | None]]],
    seeds: Sequence[int] | None,
    runs: int,
    holdout: float | None,
    seed: int,
) -> Design:
    """The design for a tuning of so many runs.

    `budgets` are by graph, each with a diameter limit. The `seeds` come first, and more follow; None for an
    algorithm that uses none.
    """
    generator = np.random.default_rng(seed)
    graphs = generator.permutation(sorted(budgets)).tolist()
    held = _held_out(len(graphs), holdout)
    held_out, tuned_on = graphs[:held], graphs[held:]

    def blocks(chosen: list[str], rounds: int, skipped: int = 0) -> list[Block]:
        """A round has each graph under each of its budgets and limits, and begins with each graph once."""
        own = islice(chain(seeds, count(max(seeds) + 1)), skipped, skipped + rounds) if seeds else [0]
        turns = range(max(len(budgets[graph]) for graph in chosen))
        cells = [
            (graph, budgets[graph][(turn + place) % len(budgets[graph])])
            for turn in turns
            for place, graph in enumerate(chosen)
            if turn < len(budgets[graph])
        ]
        return [Block(graph, budget, each, limit) for each in own for graph, (budget, limit) in cells]

    tested = held_out or tuned_on
    per_round = len(blocks(tested, 1))
    least = math.ceil(_WANTED_TEST_RUNS / per_round) if held < LEAST_UNITS else 1
    rounds = max(least, min(int(_TEST_SHARE * runs / 2 / per_round), _MOST_TEST_SEEDS))
    test = blocks(tested, rounds, 0 if held_out else _HIGHEST_RUNG) if held_out or seeds else []
    race_runs = runs - 2 * len(test)
    if race_runs < _LEAST_RACE:
        needed = 2 * len(test) + _LEAST_RACE
        raise InputError(f"tune.runs must be at least {needed}, since the final test takes {2 * len(test)}.")
    race, per_round = blocks(tuned_on, _HIGHEST_RUNG), len(blocks(tuned_on, 1))
    # All graphs weigh the same in the last rung, unless that would leave room for only a few finalists.
    last = max(int(_LAST_RUNG_SHARE * race_runs), 3)
    if per_round <= 2 * last and last > 3:
        last = max(last - last % per_round, per_round)
    rungs = [min(last, len(race), max(_HIGHEST_RUNG - _HIGHEST_RUNG % per_round, per_round))]
    while (lower := round(rungs[0] / THINNING)) >= 2:
        rungs.insert(0, lower)
    return Design(race[: rungs[-1]], rungs, race_runs, test, tuned_on, held_out)


def _held_out(graphs: int, holdout: float | None) -> int:
    if holdout is None:
        return max(graphs // 3, LEAST_UNITS if graphs >= 2 * LEAST_UNITS else min(graphs - 1, 1))
    held = math.ceil(round(holdout * graphs, 9)) if holdout < 1 else int(holdout)
    if held >= graphs:
        raise InputError(f"tune.holdout={holdout:g} leaves no graph to tune on: there are {graphs}.")
    return held
