"""A tuning from start to end: plan, run, store."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms import Budget
from harness.config.problems import Cases, load_problems
from harness.config.settings import Settings
from harness.pool.session import fill_studies
from harness.runs.variant import revision_in
from harness.study.contents import Contents
from harness.study.environments import require_same_environment
from harness.study.naming import named_graphs
from harness.terminal import say
from harness.workflows.tune.design import Design, lay_out
from harness.workflows.tune.race import Race
from harness.workflows.tune.request import TuningRequest
from harness.workflows.tune.results import Tuning, check_output, write_results
from harness.workflows.tune.space import point_of, value_in
from harness.workflows.tune.trial_queue import STATE, TrialQueue
from harness.workflows.tune.tuner import Tuner
from instances import Graph, InputError


def run_tuning(request: TuningRequest, command: str) -> Tuning | None:
    """Run or resume a tuning, and write its results. Returns None for a dry run."""
    (cases,) = load_problems([request.job])
    design = _design(request, cases)
    check_output(request.output)

    def plan(settings: Settings, stored: Contents) -> TrialQueue:
        require_same_environment(settings.study, dict(settings.environment), [request.job.variant.name])
        graphs = named_graphs((problem.graph for problem, _ in cases), stored)
        _announce(request, design, graphs)
        folder = settings.study / "tunings" / _identity(request, design)
        return TrialQueue(replace(request, settings=settings), _tuner(request, design, folder), graphs, stored, folder)

    (trials,) = fill_studies([(request.settings, plan)], command, "Finished runs")
    if request.settings.dry_run:
        return None
    trials.save()
    refusals = trials.tuner.race.refusals
    if trials.failed:
        say(f"note: {trials.failed:,} runs failed, and count against their candidates. The study has their causes.")
    if refusals:
        say(f"note: {len(refusals):,} settings were refused, and not run. The first: {refusals[0]}")
    return write_results(trials.request, trials.tuner, trials.graphs_by_hash, trials.folder)


def _design(request: TuningRequest, cases: Cases) -> Design:
    job, budgets = request.job, defaultdict[str, list[tuple[Budget, int | None]]](list)
    for graph_hash, budget, limit in dict.fromkeys((p.graph.content_hash, budget, p.limit) for p, budget in cases):
        budgets[graph_hash].append((budget, limit))
    is_seeded = all(job.seeded(job.variant, budget).seeded for _, budget in cases)
    seeds = list(dict.fromkeys(job.seeds)) if is_seeded else None
    return lay_out(budgets, seeds, request.runs, request.holdout, request.seed)


def _announce(request: TuningRequest, design: Design, graphs: Mapping[str, Graph]) -> None:
    held_out = ", ".join(sorted(graphs[graph].name for graph in design.held_out)) or "none"
    limits = [block.budget.seconds for block in design.race]
    hours = f", about {request.runs * np.mean(np.array(limits)) / 3600:.3g} CPU hours" if all(limits) else ""
    say(
        f"Tuning {', '.join(request.space)} of {request.job.variant.label} on {len(design.tuned_on):,} of "
        f"{len(graphs):,} graphs, in at most {request.runs:,} runs{hours}. Held out: {held_out}.",
        result=True,
    )


def _identity(request: TuningRequest, design: Design) -> str:
    """The same for a repeated command."""
    variant = request.job.variant
    described = repr((variant.identity, revision_in(variant.code), request.space, design, request.seed))
    return hashlib.sha256(described.encode()).hexdigest()[:12]


def _tuner(request: TuningRequest, design: Design, folder: Path) -> Tuner:
    space, config, path = request.space, request.job.variant.config(), folder / STATE
    try:
        begun = path.exists() and not request.settings.rerun
        state = json.loads(path.read_bytes()) if begun else {"candidates": [], "winner": None}
        race = Race(space, design, request.variant, request.seed, point_of(space, config), state["candidates"])
        if state["winner"] is not None and (
            type(state["winner"]) is not int or state["winner"] not in range(len(race.candidates))
        ):
            raise ValueError("its winner is none of its candidates")
        tuner = Tuner(race, design, {name: value_in(config, name) for name in space}, state["winner"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} cannot be read: {error}. Remove it to begin the race again; the runs are kept."
        ) from None
    if begun:
        say(f"Going on from {len(race.candidates):,} candidates.", result=True)
    return tuner
