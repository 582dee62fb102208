"""Which runs a sweep asks for, and which of them its study lacks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np

from algorithms import Budget
from harness.config.jobs import Job
from harness.config.problems import Cases
from harness.runs.run import Run, ids_of, new_run
from harness.runs.variant import Variant
from harness.study.contents import Contents
from harness.study.naming import Labels, named_problems, with_stored_versions, with_telling_labels
from harness.terminal import say
from instances import Graph
from instances.problem import Problem
from instances.process import collector_paused

_PLANNED_RUN = np.dtype([("id", "S20"), ("cell", np.int32), ("seed", np.int64)])


class SeedGroup(NamedTuple):
    """Runs that differ only in their seed."""

    problem: Problem
    variant: Variant
    budget: Budget


@dataclass(frozen=True)
class Plan:
    """The runs that a sweep asks for, and those of them that its study lacks."""

    graphs: list[Graph]  # under their names in the study
    cells: list[SeedGroup]
    ids: np.ndarray  # of every run asked for
    missing: np.ndarray  # in the order to run

    def missing_run(self, place: int) -> Run:
        """The run at a place in `missing`."""
        _, cell, seed = self.missing[place].item()
        return new_run(*self.cells[int(cell)], seed)

    def missing_by_label(self) -> dict[str, int]:
        """The number of missing runs of each algorithm."""
        counts: Counter[str] = Counter()
        for cell, count in zip(self.cells, np.bincount(self.missing["cell"]).tolist(), strict=False):
            counts[cell.variant.label] += count
        return dict(+counts)

    def time_limits(self) -> np.ndarray:
        """The time limits of the missing runs; infinite where a run has none."""
        return _time_limits(self.cells)[self.missing["cell"]]


@collector_paused()
def make_plan(jobs: Sequence[Job], loaded: list[Cases], stored: Contents, *, rerun: bool) -> Plan:
    """The plan for some jobs and their problems, given what the study holds."""
    distinct = {id(cases): cases for cases in loaded}.values()
    named = named_problems((problem for cases in distinct for problem, _ in cases), stored)
    variants = with_telling_labels(with_stored_versions((job.variant for job in jobs), stored))
    cells: list[SeedGroup] = []

    def rows() -> Iterator[tuple[str, int, int]]:
        for job, variant, cases in zip(jobs, variants, loaded, strict=True):
            for problem, budget in cases:
                cells.append(SeedGroup(named[problem], job.seeded(variant, budget), budget))
                seeds = job.seeds if cells[-1].variant.seeded else [0]
                yield from zip(ids_of(*cells[-1], seeds), repeat(len(cells) - 1), seeds)

    asked = np.fromiter(rows(), _PLANNED_RUN)
    # Ids are hashes, so this order is a shuffle: no algorithm gets the machine's quiet hours to itself.
    asked = asked[np.unique(asked["id"], return_index=True)[1]]
    missing = asked if rerun else asked[~_are_done(asked, cells, stored)]
    # Seed by seed, so that a sweep that is stopped early is balanced. Within a seed, long runs go first.
    missing = missing[np.lexsort((-_time_limits(cells)[missing["cell"]], missing["seed"]))]
    kept = np.unique(stored.runs["variant"][~np.isin(stored.runs["id"], missing["id"])])
    labels = Labels([*(stored.variants[number] for number in kept), *stored.dropped])
    for number in np.unique(missing["cell"]).tolist():
        variant = labels.labelled(cells[number].variant)
        if variant is not cells[number].variant:
            cells[number] = cells[number]._replace(variant=variant)
    return Plan(list(dict.fromkeys(problem.graph for problem in named.values())), cells, asked["id"].copy(), missing)


def _time_limits(cells: list[SeedGroup]) -> np.ndarray:
    return np.array([cell.budget.seconds or math.inf for cell in cells])


def _are_done(asked: np.ndarray, cells: list[SeedGroup], stored: Contents) -> np.ndarray:
    """Which runs the study has, and not as failed. Says if another build of Treefront made some."""
    places = stored.places(asked["id"])
    is_done = np.append(~stored.runs["failed"], False)[places]
    pairs = Counter(zip(stored.runs["variant"][places[is_done]].tolist(), asked["cell"][is_done].tolist(), strict=True))
    outdated: Counter[str] = Counter()
    for (number, cell), count in pairs.items():
        if stored.variants[number].code.partition("+")[0] != cells[cell].variant.code.partition("+")[0]:
            outdated[stored.variants[number].label] += count
    if outdated:
        say(
            f"note: {outdated.total():,} stored runs ({', '.join(sorted(outdated))}) were made by another build of "
            "Treefront. They are kept; rerun=true replaces them. To compare the two, sweep into another study and "
            "report both."
        )
    return is_done
