"""Loading the graphs that jobs name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from algorithms import Budget
from harness.config.jobs import Job
from harness.runs.reduction import require_fit
from instances import Graph, expand_instances
from instances.advice import advising
from instances.loading import load_graph
from instances.options import ReadOptions
from instances.rules.options import RULE_NAMES, RuleOptions


class Loaded(NamedTuple):
    """A graph of a job, with the budgets and diameter limits of its runs."""

    graph: Graph
    budgets: list[Budget]
    limits: list[int | None]


@advising("key")
def load_graphs(jobs: Sequence[Job]) -> list[list[Loaded]]:
    """The graphs of each job. Bad input fails here, before a study is touched."""

    swept = _swept_rules(jobs)

    @cache
    def read(instance: str | Graph, reading: ReadOptions, connected: bool) -> list[Graph]:
        matches: Sequence[str | Graph] = expand_instances(instance) if isinstance(instance, str) else [instance]
        return [load_graph(each, reading, connected=connected) for each in matches]

    @cache
    def load(instance: str | Graph, name: str | None, reading: ReadOptions, rules: RuleOptions) -> list[Graph]:
        graphs = read(instance, reading, not rules.given())
        if rules.given():
            from instances.rules.applying import with_rules  # it needs the readers, which are slow to load

            graphs = [with_rules(graph, rules) for graph in graphs]
        if suffix := _shown(rules, swept[instance, name]):
            return [replace(graph, name=f"{name or graph.name}({suffix})") for graph in graphs]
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
                    for each in load(group.instance, group.name, job.reading, group.rules)
                ]
            )
        if any(group.rules.given() or isinstance(group.instance, Graph) for group in job.groups):
            for each in loaded[-1]:
                for limit in each.limits:
                    require_fit(job.variant, each.graph, limit)
    return loaded


def _swept_rules(jobs: Sequence[Job]) -> dict[tuple[str | Graph, str | None], list[str]]:
    """For each instance and its given name, the rules that take several values, by which its graphs are told apart."""
    options = defaultdict[tuple[str | Graph, str | None], set[RuleOptions]](set)
    for groups in {id(job.groups): job.groups for job in jobs}.values():
        for group in groups:
            options[group.instance, group.name].add(group.rules)
    return {
        key: [rule for rule in RULE_NAMES if len({getattr(each, rule) for each in own}) > 1]
        for key, own in options.items()
    }


def _shown(rules: RuleOptions, names: list[str]) -> str:
    def shown(name: str, value: Any) -> str:
        if not isinstance(value, tuple):
            return Path(value).name if value in rules.files() else str(value)
        return "+".join(value) if name == "root" else f"{len(value)} links"

    return ", ".join(f"{name}={shown(name, value)}" for name, value in rules.given().items() if name in names)
