"""A tuning from start to end: plan, run, store."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from algorithms import Budget
from harness.config.graphs import Loaded, load_graphs
from harness.errors import SweepError
from harness.files import replacing
from harness.pool.pool import Pool
from harness.pool.progress import RunProgress
from harness.pool.session import Folders, opened_pool, polling, sweep_record
from harness.runs.status import FAILED
from harness.runs.variant import version_of
from harness.study.contents import Contents, read_contents
from harness.study.environments import require_same_environment
from harness.study.heartbeat import HeartbeatWriter
from harness.study.naming import named_graphs
from harness.study.writer import StudyWriter
from harness.terminal import say
from harness.workflows.tune.design import Design, lay_out
from harness.workflows.tune.race import Race
from harness.workflows.tune.request import TuningRequest
from harness.workflows.tune.results import Tuning, check_output, write_results
from harness.workflows.tune.space import point_of, value_in
from harness.workflows.tune.trial_queue import TrialQueue
from harness.workflows.tune.tuner import Tuner
from instances import Graph, InputError

_STATE = "race.json"
_FAILURES_TO_GIVE_UP = 30  # without a single success


def run_tuning(request: TuningRequest, command: str) -> Tuning | None:
    """Run or resume a tuning, and write its results. Returns None for a dry run."""
    (loaded,) = load_graphs([request.job])
    design = _design(request, loaded)
    check_output(request.output)
    with Folders(1, "Finished runs").entered(request.settings) as settings:
        request = replace(request, settings=settings)
        require_same_environment(settings.study, dict(settings.environment), [request.job.variant.name])
        if settings.dry_run:
            _announce(request, design, _named(loaded, read_contents(settings.study)))
            return None
        with StudyWriter(settings.study) as writer:
            graphs = _named(loaded, stored := read_contents(settings.study))
            _announce(request, design, graphs)
            folder = settings.study / "tunings" / _identity(request, design)
            trials = TrialQueue(request, tuner := _tuner(request, design, folder), graphs, stored)
            if trials.unfinished:
                with opened_pool(trials, settings, [request.job.variant], request.runs) as pool:
                    new_graphs = [graph for key, graph in graphs.items() if key not in stored.graph_names]
                    writer.begin_sweep(
                        sweep_record(command, settings, [request.job]), new_graphs, [request.job.variant]
                    )
                    _work(request, tuner, trials, writer, pool, folder)
            _save(tuner, folder)
            if refusals := tuner.race.refusals:
                say(f"note: {len(refusals):,} settings were refused, and not run. The first: {refusals[0]}")
            return write_results(request, tuner, graphs, folder)


def _design(request: TuningRequest, loaded: list[Loaded]) -> Design:
    job, budgets = request.job, defaultdict[str, list[tuple[Budget, int | None]]](list)
    for graph, own, limits in loaded:
        budgets[graph.content_hash] = list(dict.fromkeys([*budgets[graph.content_hash], *product(own, limits)]))
    timed = job.repeat_timed and all(budget.seconds for each in budgets.values() for budget, _ in each)
    seeds = list(dict.fromkeys(job.seeds)) if job.variant.seeded or timed else None
    return lay_out(budgets, seeds, request.runs, request.holdout, request.seed)


def _named(loaded: list[Loaded], stored: Contents) -> dict[str, Graph]:
    graphs = named_graphs((graph for graph, *_ in loaded), stored, notes := list[str]())
    for note in notes:
        say(f"note: {note}")
    return graphs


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
    described = repr((variant.identity, variant.target, version_of(variant.code), request.space, design, request.seed))
    described = described.replace(", max_diameter=None", "")  # as in tunings from before a block had a limit
    return hashlib.sha256(described.encode()).hexdigest()[:12]


def _tuner(request: TuningRequest, design: Design, folder: Path) -> Tuner:
    space, config, path = request.space, request.job.variant.config(), folder / _STATE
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


def _save(tuner: Tuner, folder: Path) -> None:
    with replacing(folder / _STATE) as draft:
        draft.write_text(json.dumps({"candidates": tuner.race.state(), "winner": tuner.winner}))


def _work(
    request: TuningRequest, tuner: Tuner, trials: TrialQueue, writer: StudyWriter, pool: Pool, folder: Path
) -> None:
    """Candidates are stored before their runs, so that after a kill the study has no run that the race forgot."""
    limits = np.resize([block.budget.seconds or np.inf for block in tuner.design.race], request.runs - trials.reused)
    failed = 0
    with (
        polling(pool) as polls,
        RunProgress(limits) as progress,
        HeartbeatWriter(writer.path, writer.sweep, {}) as heartbeat,
    ):
        try:
            for results in polls:
                for result in results:
                    writer.add(result, trials.parts.pop(result.run.id, None))
                if writer.due:
                    _save(tuner, folder)
                    writer.flush()
                while trials.notes:
                    say(f"note: {trials.notes.pop(0)}")
                progress.update(results, pool.pool_status)
                heartbeat.to_run["tuning, at most"] = (len(limits) - progress.statuses.total()) * bool(
                    trials.unfinished
                )
                heartbeat.beat(progress.line, progress.workers)
                failed = sum(progress.statuses[status] for status in FAILED)
                if failed >= _FAILURES_TO_GIVE_UP and failed == progress.statuses.total() and not trials.reused:
                    raise SweepError(f"the first {failed} runs all failed. Fix the cause, and repeat the command.")
        finally:
            _save(tuner, folder)
    if failed:
        say(f"note: {failed:,} runs failed, and count against their candidates. The study has their causes.")
