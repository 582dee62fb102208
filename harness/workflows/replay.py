"""Repeating a stored run in this process, and comparing the trees."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from algorithms import Budget
from algorithms.evolutionary.encoded_method import EncodedMethod
from algorithms.kernels.trees import Tree
from harness.runs.code_params import target_in
from harness.runs.constraints import with_constraint_loaded
from harness.runs.execution import execute
from harness.runs.journal import Report
from harness.runs.outcome import Outcome
from harness.runs.plugins import Plugin
from harness.runs.status import Status
from harness.runs.variant import IMPORTED, PROVER, Variant, is_ours, revision_in
from harness.runs.variant_maker import VariantMaker
from harness.study.one_run import FoundRun
from harness.study.plugin_sources import plugin_folder, read_plugin
from harness.study.reader import read_graphs
from harness.study.schema import limit_of
from instances import Graph, InputError
from instances.problem import Problem
from instances.rules.options import RuleOptions
from instances.rules.side_limits import Constraint
from instances.tolerance import least_equal


class Replay(NamedTuple):
    """The result of a replay."""

    budget: Budget
    outcome: Outcome
    missing: list[dict[str, Any]]  # the stored trees that it did not find
    further: list[Tree]  # its trees that beat the stored front
    by_clock: bool  # the stored run was stopped by the clock, and so in the middle of a step

    @property
    def agrees(self) -> bool:
        """Whether it found the same trees. It may complete the step that the clock had cut off."""
        return not self.missing and (self.by_clock or not self.further)


def variant_to_replay(study: Path, row: dict[str, Any], folders: Sequence[Path], *, stored_code: bool) -> Variant:
    """The variant of a stored run.

    Without `stored_code`, the study can name only our own solvers, or a plug-in in the user's `folders` that did
    not come with a study.
    """
    target, params, name = row["target"], json.loads(row["params"]), row["algorithm_name"]
    if target in (PROVER, IMPORTED, None):
        causes = {PROVER: "it is a proof, which verify --certificates checks", IMPORTED: "it was imported"}
        raise InputError(f"this run cannot be replayed: {causes.get(target, 'the study does not name its class')}.")
    config, folder = params | {"_target_": target, "diameter": limit_of(row)}, plugin_folder(study, row["code"])
    if stored_code:
        return VariantMaker(name, folders, plugin=read_plugin(folder) if folder else None).make(config)
    named = [target, *filter(None, (target_in(params.get(key)) for key in EncodedMethod.code_params))]
    foreign = []
    for each in named:
        plugin = Plugin.find(each.rpartition(".")[0], folders)
        if _came_with_a_study(plugin, study) if plugin else not (each == target and is_ours(target, "")):
            foreign.append(each)
    others = {key: value for key, value in params.items() if key not in EncodedMethod.code_params}
    if foreign or "command" in params or any("'_target_'" in repr(value) for value in others.values()):
        where = f"The study has its source in {folder}." if folder else "Treefront show prints what it names."
        raise InputError(
            f"this run needs code that is not ours: {', '.join(foreign) or target}. {where} "
            "If you trust that, give --run-stored-code. For your own copy of a plug-in, give --config-dir."
        )
    return VariantMaker(name, folders).make(config)


def _came_with_a_study(plugin: Plugin, study: Path) -> bool:
    """Whether a file of a plug-in lies in any study, or in a folder below the plug-in's own that holds this one."""
    for name, _ in plugin.sources:
        path = Path(plugin.folder, name)
        if any((folder / "runs.parquet").is_dir() for folder in (*path.parents, *path.resolve().parents)):
            return True
        if study.resolve().is_relative_to(Path(plugin.folder, Path(name).parts[0]).resolve()):
            return True
    return False


def code_note(variant: Variant, row: dict[str, Any]) -> str | None:
    """A sentence that says so, if the variant is not the code that made the run."""
    if (
        variant.version == row["version"] and revision_in(variant.code) == revision_in(row["code"])
    ) or variant.code == row["code"]:
        return None
    return f"the run was made by the code {row['code']}, and this is {variant.code}."


def replay(
    study: Path, found: FoundRun, variant: Variant, folders: Sequence[Path], on_error: Callable[[BaseException], None]
) -> Replay:
    """Repeat a run up to its stored counts. A constraint of its problem has to be in one of the user's `folders`."""
    (row, front), trace = found
    graph = next((graph for _, graph in read_graphs(study, only=[row["graph_hash"]])), None)
    if graph is None:
        raise InputError(f"{study} lacks the graph of this run.")
    graph = _with_own_constraint(graph, study, folders)
    by_clock = row["status"] == Status.TIMEOUT or (row["wall_seconds"] or 0) >= (row["time_limit"] or np.inf)
    by_clock &= row["status"] != Status.ERROR
    problem, seen = Problem(graph, row["diameter_limit"], row["hop_limit"]), _TreeLog(graph)

    def attempt(budget: Budget) -> Outcome:
        return execute(problem, variant.build(), budget, row["seed"], journal=seen, on_error=on_error)

    budget = _budget(row, trace if by_clock else None)
    outcome = attempt(budget)
    # The clock may have cut off the offers of the last step. A tree that one of those replaces needs an earlier stop.
    tried = {budget}
    while by_clock and (missing := seen.lacking(front)):
        earlier = _budget(row, trace.merge(pd.DataFrame(missing)[["hops", "cost"]]))
        if earlier in tried:
            break
        tried.add(earlier)
        attempt(earlier)
    further = [
        Tree(*point[:3])
        for point in outcome.front
        if not any(each["hops"] <= point.hops and point.cost >= least_equal(each["cost"]) for each in front)
    ]
    return Replay(budget, outcome, seen.lacking(front), further, by_clock)


def _with_own_constraint(graph: Graph, study: Path, folders: Sequence[Path]) -> Graph:
    """A stored graph with the function of its constraint, from the user's own copy of the same code."""
    limits = graph.rules.side_limits
    if not limits.constraint:
        return graph
    name = limits.constraint.name
    plugin = Plugin.find(name.rpartition(".")[0], folders)
    if plugin and not _came_with_a_study(plugin, study):
        own = with_constraint_loaded(RuleOptions(constraint=name), folders).constraint
        if isinstance(own, Constraint) and own == limits.constraint:
            return graph.under(replace(graph.rules, side_limits=replace(limits, constraint=own)))
    raise InputError(
        f"this run needs the constraint {name} as it was then. {study / 'plugins'} has its source. "
        "If you trust that, copy it to the working folder."
    )


def _budget(row: dict[str, Any], steps: pd.DataFrame | None) -> Budget:
    """The counts that the `steps` of a trace took, or without those all that the run took.

    A run that counts nothing has only its time limit to go by.
    """
    counts = {"evaluations": row["max_evaluations"], "generations": row["max_generations"]}
    counted = next((name for name in counts if row[name]), "evaluations" if row["evaluation_unit"] else None)
    if row["time_limit"] is None or counted is None:
        return Budget(seconds=row["time_limit"], **counts)
    needed = row[counted] + 1 if steps is None else int(steps[counted].to_numpy().max(initial=1))
    return Budget(**counts | {counted: min(needed, counts[counted] or needed)})


class _TreeLog:
    """A `Reporter` that keeps every tree that was on a run's front."""

    def __init__(self, graph: Graph) -> None:
        self._rules = graph.rules
        self._trees: set[int] = set()

    def append(self, report: Report) -> None:
        if report.kind in ("offer", "population"):
            trees = report.arguments[0] if report.kind == "population" else report.arguments
            self._trees |= {_edge_hash(self._rules.forest(tree.parent)) for tree in trees}

    def lacking(self, front: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [point for point in front if _edge_hash(np.array(point["parent"])) not in self._trees]


def _edge_hash(parent: np.ndarray) -> int:
    """The same for any root."""
    below = np.flatnonzero(parent >= 0)
    return hash(np.sort(np.minimum(below, parent[below]) * len(parent) + np.maximum(below, parent[below])).tobytes())
