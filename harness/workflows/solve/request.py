"""What `solve` and `score` are asked, from the command line or from Python, and the answer."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from algorithms import Budget
from harness.runs.constraints import with_constraint_loaded
from harness.runs.plugins import plugin_folders
from harness.runs.result import Result
from harness.terminal import say_notes
from harness.workflows.solve.choice import Choice, run_with_choice
from harness.workflows.solve.one_run import Solver, require_feasible
from instances import Graph, InputError
from instances.advice import option
from instances.loading import load_graph, under_rules
from instances.options import ReadOptions
from instances.problem import Problem
from instances.rules.options import RuleOptions

if TYPE_CHECKING:
    from harness.workflows.solve.own_network import OwnNetwork


def load_network(instance: Any, reading: ReadOptions, rules: RuleOptions, config_dir: Path | None = None) -> Graph:
    """Read a graph, apply the rules, and say how it was read."""
    graph = load_graph(instance, reading, connected=not rules.given())
    graph = under_rules(graph, with_constraint_loaded(rules, plugin_folders(config_dir)))
    say_notes(graph.remarks())
    return graph


class Answer(NamedTuple):
    """The run that was asked for; after a choice, the run for the whole front too; and the network it started from."""

    result: Result
    whole: Result | None = None
    start: "OwnNetwork | None" = None


def answer(problem: Problem, solver: Solver, budget: Budget, choice: Choice, start: Any = None) -> Answer:
    """Solve for the front, within a limit, for a choice, or from a start."""
    if choice.given and (start is not None or problem.limit is not None):
        other = problem.graph.objective if start is None else "start"
        raise InputError(f"{option(choice.given[0])} chooses the tree itself, so it cannot go with {option(other)}.")
    if choice.given:
        whole, result = run_with_choice(solver, problem, budget, choice)
        require_feasible(problem, whole.outcome)
        return Answer(result, whole)
    own = None
    if start is not None:
        problem, own = _from_start(problem, solver, start)
    result = solver.run(problem, budget)
    require_feasible(problem, result.outcome)
    return Answer(result, start=own)


def _from_start(problem: Problem, solver: Solver, start: Any) -> "tuple[Problem, OwnNetwork]":
    """The problem of improving on some links, within their own hops unless it has a limit."""
    from harness.workflows.solve.own_network import examine

    own = examine(problem, "start", start)
    if not solver.variant.obeys_rules:
        raise InputError(f"{solver.variant.name} cannot start from a tree. Choose anneal or exact.")
    if problem.limit is None and own.hops is None:
        advice = f"To solve anyway, give {option(problem.graph.objective)}"
        raise InputError(f"{option('start')} is no tree: {'; '.join(own.broken)}. {advice}.")
    if problem.limit is None:
        problem = problem.with_limit(own.hops)
    return replace(problem, start=() if own.parent is None else (own.parent,)), own
