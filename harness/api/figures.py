"""From the arguments of `Study.figure` to a figure."""

import inspect
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison
from harness.analysis.measurements import Measurements
from harness.report.figures.canvas import Canvas
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.kinds import ACROSS_INSTANCES, OF_ONE_INSTANCE
from harness.study.selection import as_list
from instances import InputError
from instances.phrases import first_few


class FigureRequest(NamedTuple):
    """What a figure is to show."""

    kind: str
    instance: str | None
    budget: str | None
    diameter: int | None
    algorithms: Sequence[str] | None
    choices: dict[str, Any]


def draw(canvas: Canvas, measurements: Measurements, comparisons: list[Comparison], request: FigureRequest) -> Figure:
    """Draw a figure of one of the comparisons."""
    kinds = ACROSS_INSTANCES | OF_ONE_INSTANCE
    function = kinds[_chosen("kind", request.kind, list(kinds))]
    comparison = _comparison(comparisons, request)
    known = comparison.runs["algorithm"].unique().tolist()
    algorithms = None
    if request.algorithms is not None:
        algorithms = [_chosen("algorithms", name, known) for name in as_list(request.algorithms) or [""]]
    if request.kind in ACROSS_INSTANCES:
        runs = comparison.runs
        runs = runs if request.instance is None else runs[runs["instance"] == request.instance]
        subject: tuple[Any, ...] = measurements, replace(comparison, runs=runs).of(algorithms)
    else:
        subject = (_instance_runs(measurements, comparison, request.instance, algorithms),)
    own = [name for name in list(inspect.signature(function).parameters)[1 + len(subject) :] if name != "rows"]
    unknown = sorted(request.choices.keys() - set(own))
    if unknown:
        name = unknown[0]
        raise InputError(f'the figure {request.kind} has no choice "{name}". It has: {", ".join(own) or "none"}.')
    with canvas.style():
        return function(canvas, *subject, **request.choices)


def _comparison(comparisons: list[Comparison], request: FigureRequest) -> Comparison:
    """A budget may be named with its limits, with one of them, or alone."""
    if request.instance is not None:
        _chosen(
            "instance",
            request.instance,
            list(dict.fromkeys(name for each in comparisons for name in each.runs["instance"].unique())),
        )
    if request.diameter is not None:
        comparisons = [each.at_limit(request.diameter) for each in comparisons if request.diameter in each.limits]
    comparisons = [each for each in comparisons if request.instance in (None, *each.runs["instance"].unique())]
    named = {each.budget: each for each in comparisons}
    for each in comparisons if request.budget not in (None, *named) else ():
        for part in map(each.at_limit, each.limits):
            if request.budget in (part.budget, part.plain_budget):
                return part if request.budget == part.budget else each
    return named[_chosen("budget", request.budget, list(named))]


def _instance_runs(
    measurements: Measurements, comparison: Comparison, instance: str | None, algorithms: list[str] | None
) -> InstanceRuns:
    runs = comparison.of(algorithms).runs
    instance = _chosen("instance", instance, runs["instance"].unique().tolist())
    limits = sorted(map(int, runs["bound"][runs["instance"] == instance].dropna().unique()))
    if len(limits) > 1:
        raise InputError(f"{instance} has several limits. Give diameter, one of: {', '.join(map(str, limits))}.")
    return InstanceRuns(measurements, comparison.at_limit(limits[0]) if limits else comparison, instance, algorithms)


def _chosen(what: str, given: str | None, known: list[str]) -> str:
    if given is None and len(known) == 1:
        return known[0]
    if given is None or given not in known:
        raise InputError(f"{what} must be one of: {first_few(known, 30)}; got {given!r}")
    return given
