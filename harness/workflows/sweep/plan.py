"""Which runs a sweep asks for, and which of them its study lacks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product, repeat
from typing import NamedTuple

import numpy as np

from algorithms import Budget
from harness.config.graphs import Loaded
from harness.config.jobs import Job
from harness.runs.run import Run, new_run, run_ids
from harness.runs.variant import Variant
from harness.study.contents import Contents
from harness.study.naming import Labels, named_graphs, told_apart, with_distinct_labels
from instances import Graph
from instances.process import collector_paused

_PLANNED_RUN = np.dtype([("id", "S20"), ("cell", np.int32), ("seed", np.int64), ("part", np.int32)])


class SeedGroup(NamedTuple):
    """Runs that differ only in their seed."""

    instance: str
    graph_hash: str
    variant: Variant
    budget: Budget


@dataclass(frozen=True)
class Plan:
    """The runs that a sweep asks for, and those of them that its study lacks."""

    graphs: dict[str, Graph]  # by hash, under their names in the study
    cells: list[SeedGroup]
    ids: np.ndarray  # of every run asked for
    missing: np.ndarray  # in the order to run; `part` is where an earlier attempt is stored, or -1
    notes: list[str]

    def missing_run(self, place: int) -> Run:
        """The run at a place in `missing`."""
        _, cell, seed, _ = self.missing[place].item()
        return new_run(*self.cells[int(cell)], seed)

    def missing_by_label(self) -> dict[str, int]:
        """The number of missing runs of each algorithm."""
        counts: Counter[str] = Counter()
        for cell, count in zip(self.cells, np.bincount(self.missing["cell"]).tolist(), strict=False):
            counts[cell.variant.label] += count
        return dict(+counts)

    def parts_to_replace(self) -> dict[str, int]:
        """The part that holds the earlier attempt at each run that is made again."""
        again = self.missing[self.missing["part"] >= 0]
        return {run_id.decode(): part for run_id, part in zip(again["id"], again["part"].tolist(), strict=True)}

    def time_limits(self) -> np.ndarray:
        """The time limits of the missing runs; infinite where a run has none."""
        return _time_limits(self.cells)[self.missing["cell"]]


@collector_paused()
def make_plan(jobs: Sequence[Job], loaded: list[list[Loaded]], stored: Contents, *, rerun: bool) -> Plan:
    """The plan for some jobs and their graphs, given what the study holds."""
    notes: list[str] = []
    graphs = named_graphs((graph for each in loaded for graph, *_ in each), stored, notes)
    cells: list[SeedGroup] = []

    def rows() -> Iterator[tuple[str, int, int, int]]:
        for job, by_limit, own_graphs in zip(jobs, _variants(jobs, stored, notes), loaded, strict=True):
            for graph, budgets, limits in own_graphs:
                for budget, limit in product(budgets, limits):
                    variant = by_limit[limit]
                    repeated = job.repeat_timed and budget.seconds and not variant.seeded
                    used = replace(variant, seeded=True) if repeated else variant
                    cells.append(SeedGroup(graphs[graph.content_hash].name, graph.content_hash, used, budget))
                    seeds = job.seeds if used.seeded else [0]
                    ids = run_ids(graph.content_hash, used.identity, budget, seeds)
                    yield from zip(ids, repeat(len(cells) - 1), seeds, repeat(-1))

    asked = np.fromiter(rows(), _PLANNED_RUN)
    # Ids are hashes, so this order is a shuffle: no algorithm gets the machine's quiet hours to itself.
    asked = asked[np.unique(asked["id"], return_index=True)[1]]
    missing = asked[_mark_stored(asked, cells, stored, rerun, notes)]
    missing = missing[np.argsort(-_time_limits(cells)[missing["cell"]], kind="stable")]
    kept = np.unique(stored.runs["variant"][~np.isin(stored.runs["id"], missing["id"])])
    labels = Labels((stored.variants[number] for number in kept), notes)
    for number in np.unique(missing["cell"]).tolist():
        if (variant := labels.labelled(cells[number].variant)) is not cells[number].variant:
            cells[number] = cells[number]._replace(variant=variant)
    return Plan(graphs, cells, asked["id"].copy(), missing, notes)


def _variants(jobs: Sequence[Job], stored: Contents, notes: list[str]) -> list[dict[int | None, Variant]]:
    """The variant of each job under each of its diameter limits."""
    limits = [dict.fromkeys(limit for group in job.groups for limit in group.limits) for job in jobs]
    labelled = with_distinct_labels(_as_begun(jobs, stored, notes))
    limited = [variant.with_limit(limit) for variant, own in zip(labelled, limits, strict=True) for limit in own]
    distinct = iter(told_apart(limited, stored))
    return [{limit: next(distinct) for limit in own} for own in limits]


def _as_begun(jobs: Sequence[Job], stored: Contents, notes: list[str]) -> list[Variant]:
    """The jobs' variants. A study from before an experiment had `front` goes on with the runs that it began."""
    begun = {variant.identity for variant in stored.variants} if stored.begun_in_format_1 else set()
    if not any(job.in_format_1 and job.in_format_1.identity in begun for job in jobs):
        return [job.variant for job in jobs]
    notes.append("this study was begun with archive fronts, and goes on with those. front=population adds the others.")
    return [job.in_format_1 or job.variant for job in jobs]


def _time_limits(cells: list[SeedGroup]) -> np.ndarray:
    return np.array([cell.budget.seconds or math.inf for cell in cells])


def _mark_stored(
    asked: np.ndarray, cells: list[SeedGroup], stored: Contents, rerun: bool, notes: list[str]
) -> np.ndarray:
    """Fills in `part`, and returns which runs have to run."""
    if not len(stored.runs):
        return np.ones(len(asked), bool)
    nearest = stored.runs[np.minimum(np.searchsorted(stored.runs["id"], asked["id"]), len(stored.runs) - 1)]
    present = nearest["id"] == asked["id"]
    asked["part"][present] = nearest["part"][present]
    kept = present & ~nearest["failed"] & (not rerun)
    codes = {code: number for number, code in enumerate({variant.code for variant in stored.variants})}
    made_by = np.array([codes[variant.code] for variant in stored.variants])[nearest["variant"]]
    current = np.array([codes.get(cell.variant.code, -1) for cell in cells])[asked["cell"]]
    outdated = Counter(stored.variants[number].label for number in nearest["variant"][kept & (made_by != current)])
    if outdated:
        notes.append(
            f"{outdated.total():,} stored runs ({', '.join(sorted(outdated))}) were made by other code than is "
            "installed now. They are kept; rerun=true replaces them. To compare the two, sweep into another study "
            "and report both."
        )
    return ~kept
