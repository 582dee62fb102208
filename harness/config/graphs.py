"""Loading the graphs that jobs name."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from typing import NamedTuple

from algorithms import Budget
from harness.config.jobs import Job
from instances import Graph, expand_instances, load_instance
from instances.options import ReadOptions


class Loaded(NamedTuple):
    """A graph of a job, with the budgets and diameter limits of its runs."""

    graph: Graph
    budgets: list[Budget]
    limits: list[int | None]


def load_graphs(jobs: Sequence[Job]) -> list[list[Loaded]]:
    """The graphs of each job. Bad input fails here, before a study is touched."""

    @cache
    def load(instance: str | Graph, name: str | None, reading: ReadOptions) -> list[Graph]:
        matches: Sequence[str | Graph] = expand_instances(instance) if isinstance(instance, str) else [instance]
        graphs = [load_instance(each, **asdict(reading)) for each in matches]
        return [replace(graph, name=name) for graph in graphs] if name else graphs

    loaded: list[list[Loaded]] = []
    for before, job in zip([None, *jobs], jobs, strict=False):
        if before and before.groups is job.groups and before.reading is job.reading:
            loaded.append(loaded[-1])
        else:
            loaded.append(
                [
                    Loaded(each, group.budgets, group.limits)
                    for group in job.groups
                    for each in load(group.instance, group.name, job.reading)
                ]
            )
    return loaded
