"""Loading the problems that jobs name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from algorithms import Budget
from harness.config.jobs import Job
from harness.runs.reduction import require_fit
from instances import Graph, expand_instances
from instances.advice import advising
from instances.loading import load_graph, under_rules
from instances.options import ReadOptions
from instances.problem import Problem
from instances.rules.options import RULE_NAMES, RuleOptions

Cases = list[tuple[Problem, Budget]]  # of one job


@advising("key")
def load_problems(jobs: Sequence[Job]) -> list[Cases]:
    """The problems of each job, with their budgets. Bad input fails here, before a study is touched."""
    swept = _swept_rules(jobs)

    @cache
    def read(instance: str | Graph, reading: ReadOptions, connected: bool) -> list[Graph]:
        matches: Sequence[str | Graph] = expand_instances(instance) if isinstance(instance, str) else [instance]
        return [load_graph(each, reading, connected=connected) for each in matches]

    @cache
    def load(
        instance: str | Graph, name: str | None, family: str | None, reading: ReadOptions, rules: RuleOptions
    ) -> list[Graph]:
        graphs = [under_rules(graph, rules) for graph in read(instance, reading, not rules.given())]
        if family:
            graphs = [replace(graph, family=family) for graph in graphs]
        suffix = _shown(rules, swept[instance, name])
        if suffix:
            return [replace(graph, name=f"{name or graph.name}({suffix})") for graph in graphs]
        return [replace(graph, name=name) for graph in graphs] if name else graphs

    def cases_of(job: Job) -> Cases:
        return [
            (job.variant.problem(graph, diameter, hops), budget)
            for group in job.groups
            for graph in load(group.instance, group.name, group.family, job.reading, group.rules)
            for budget in group.budgets
            for diameter, hops in group.limits
        ]

    loaded, known = list[Cases](), dict[tuple[Any, ...], Cases]()
    for job in jobs:  # many may differ in nothing but a parameter
        key = id(job.groups), id(job.reading), job.variant.default_limit, job.variant.obeys_rules
        if key not in known:
            known[key] = cases_of(job)
            for problem, _ in known[key]:
                require_fit(job.variant, problem.graph)
        loaded.append(known[key])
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
        return "+".join(value) if name == "root" else f"{len(value)} {'rows' if name == 'roads' else 'links'}"

    return ", ".join(f"{name}={shown(name, value)}" for name, value in rules.given().items() if name in names)
