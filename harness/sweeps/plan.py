"""Which runs a sweep asks for, and which of them its study lacks."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from algorithms import Budget
from harness.config.multirun import Job
from harness.runs.run import Run, new_run
from harness.runs.variant import Variant
from harness.study.contents import Contents
from instances import Graph, expand_instances, load_instance
from instances.options import ReadOptions

_PLANNED_RUN = np.dtype([("id", "S20"), ("cell", np.int32), ("seed", np.int64), ("part", np.int32)])


class Cell(NamedTuple):
    """Runs that differ only in their seed."""

    instance: str
    graph_hash: str
    variant: Variant
    budget: Budget


@dataclass(frozen=True)
class Plan:
    graphs: dict[str, Graph]  # by hash, under their names in the study
    cells: list[Cell]
    ids: np.ndarray  # of every run asked for
    missing: np.ndarray  # in the order to run; `part` is where an earlier attempt is stored, or -1
    notes: list[str]

    def missing_runs(self) -> Iterator[Run]:
        for planned in self.missing:
            cell: Cell = self.cells[planned["cell"]]
            yield new_run(*cell, int(planned["seed"]))

    def parts_to_replace(self) -> dict[str, int]:
        again = self.missing[self.missing["part"] >= 0]
        return {run_id.decode(): part for run_id, part in zip(again["id"], again["part"].tolist(), strict=True)}

    def time_limits(self) -> np.ndarray:
        """Of the missing runs; infinite where a run has none."""
        return _time_limits(self.cells)[self.missing["cell"]]


class Loaded(NamedTuple):
    graph: Graph
    budgets: list[Budget]


def load_graphs(jobs: Sequence[Job]) -> list[list[Loaded]]:
    """The graphs of each job. Bad input fails here, before a study is touched."""

    @cache
    def load(instance: str | Graph, name: str | None, reading: ReadOptions) -> list[Graph]:
        matches: Sequence[str | Graph] = expand_instances(instance) if isinstance(instance, str) else [instance]
        graphs = [load_instance(each, **asdict(reading)) for each in matches]
        return [replace(graph, name=name) for graph in graphs] if name else graphs

    return [
        [
            Loaded(graph, budgets)
            for instance, name, budgets in job.groups
            for graph in load(instance, name, job.reading)
        ]
        for job in jobs
    ]


def make_plan(jobs: Sequence[Job], loaded: list[list[Loaded]], stored: Contents, *, rerun: bool) -> Plan:
    notes: list[str] = []
    graphs = _named_graphs([graph for each in loaded for graph, _ in each], stored, notes)
    labels, cells, pieces = dict(stored.labels), list[Cell](), []
    for job, own_graphs in zip(jobs, loaded, strict=True):
        variant = _labelled(job.variant, labels, notes)
        seeds = job.seeds if variant.seeded else [0]
        for graph, budgets in own_graphs:
            for budget in budgets:
                cell = Cell(graphs[graph.content_hash].name, graph.content_hash, variant, budget)
                rows = ((new_run(*cell, seed).id, len(cells), seed, -1) for seed in seeds)
                pieces.append(np.fromiter(rows, _PLANNED_RUN, len(seeds)))
                cells.append(cell)
    asked = np.concatenate(pieces)
    # Ids are hashes, so this order is a shuffle: no algorithm gets the machine's quiet hours to itself.
    asked = asked[np.unique(asked["id"], return_index=True)[1]]
    missing = asked[_mark_stored(asked, cells, stored, rerun, notes)]
    missing = missing[np.argsort(-_time_limits(cells)[missing["cell"]], kind="stable")]
    return Plan(graphs, cells, asked["id"].copy(), missing, notes)


def _time_limits(cells: list[Cell]) -> np.ndarray:
    return np.array([cell.budget.seconds or math.inf for cell in cells])


def _mark_stored(asked: np.ndarray, cells: list[Cell], stored: Contents, rerun: bool, notes: list[str]) -> np.ndarray:
    """Fills in `part`, and returns which runs have to run."""
    if not len(stored.runs):
        return np.ones(len(asked), bool)
    nearest = stored.runs[np.minimum(np.searchsorted(stored.runs["id"], asked["id"]), len(stored.runs) - 1)]
    present = nearest["id"] == asked["id"]
    asked["part"][present] = nearest["part"][present]
    kept = present & ~nearest["failed"] & (not rerun)
    codes = {code: number for number, code in enumerate(stored.codes)}
    current = np.array([codes.get(cell.variant.code, -1) for cell in cells])[asked["cell"]]
    outdated = Counter(cells[cell].variant.label for cell in asked["cell"][kept & (nearest["code"] != current)])
    if outdated:
        notes.append(
            f"{outdated.total():,} stored runs ({', '.join(sorted(outdated))}) were made by other code than is "
            "installed now. They are kept; rerun=true replaces them."
        )
    return ~kept


def _named_graphs(graphs: list[Graph], stored: Contents, notes: list[str]) -> dict[str, Graph]:
    """In a study a graph has one name, and a name one graph."""
    names, named = dict(stored.graph_names), dict[str, Graph]()
    taken = set(names.values())
    for graph in sorted(dict.fromkeys(graphs), key=lambda graph: (graph.name, graph.content_hash)):
        notes += [f"{graph.name}: {note}." for note in graph.notes]
        graph_hash = graph.content_hash
        if graph_hash not in names:
            names[graph_hash] = graph.name if graph.name not in taken else f"{graph.name}~{graph_hash[:8]}"
            taken.add(names[graph_hash])
            if names[graph_hash] != graph.name:
                notes.append(f"another graph is already called {graph.name}; {graph.source} is {names[graph_hash]}.")
        elif names[graph_hash] != graph.name:
            notes.append(f"{graph.name} is the graph that the study calls {names[graph_hash]}.")
        named.setdefault(graph_hash, replace(graph, name=names[graph_hash]))
    return named


def _labelled(variant: Variant, labels: dict[str, str], notes: list[str]) -> Variant:
    """Two variants could share a label if a class's defaults changed between sweeps."""
    if variant.identity not in labels:
        label = variant.label
        if label in labels.values():
            label += "~" + hashlib.sha256(variant.identity.encode()).hexdigest()[:6]
            notes.append(f"the study has {variant.label} with other parameters; these runs are labelled {label}.")
        labels[variant.identity] = label
    return replace(variant, label=labels[variant.identity])
