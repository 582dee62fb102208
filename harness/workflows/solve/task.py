"""What `solve` and `score` are asked, from the command line or from Python, and the answer."""

from typing import TYPE_CHECKING, Any, NamedTuple

from algorithms import Budget
from harness.config.groups import the_limit
from harness.runs.result import Result
from harness.terminal import say_notes
from harness.workflows.solve.choice import Choice, run_with_choice
from harness.workflows.solve.one_run import Solver, require_feasible
from instances import Graph, InputError
from instances.advice import option
from instances.loading import load_graph
from instances.options import ReadOptions
from instances.rules.options import Links, RuleOptions, as_links

if TYPE_CHECKING:
    from harness.workflows.solve.own_network import OwnNetwork


class RuledNetwork(NamedTuple):
    """A graph as it was read, and under its rules."""

    read: Graph
    rules: RuleOptions
    graph: Graph

    @classmethod
    def load(cls, instance: Any, reading: ReadOptions, rules: RuleOptions, own: Links | None = None) -> "RuledNetwork":
        """Read a graph, apply the rules, and say how it was read. Roots and existing links may join its parts.

        The user's `own` links join the candidate links, if it has only those, so that a search can start from them.
        """
        read = load_graph(instance, reading, connected=not rules.given())
        if own is not None and read.has_candidate_links:
            from harness.workflows.solve.own_network import with_own_links

            read = with_own_links(read, own)
        graph = read
        if rules.given():
            from instances.rules.applying import with_rules  # it imports the readers of tables, which takes a while

            graph = with_rules(read, rules)
        say_notes(graph.remarks())
        return cls(read, rules, graph)

    def examine(self, name: str, links: Any, limit: int | None) -> "OwnNetwork":
        """Measure the user's own links, which the option `name` gives."""
        from harness.workflows.solve.own_network import examine

        return examine(self.read, self.graph, self.rules, name, as_links(name, links), limit)


class Answer(NamedTuple):
    """The run that was asked for; after a choice, the run for the whole front too; and the network it started from."""

    result: Result
    whole: Result | None = None
    start: "OwnNetwork | None" = None


def answer(
    network: RuledNetwork, solver: Solver, budget: Budget, hops: Any, choice: Choice, start: Any = None
) -> Answer:
    """Solve for the front, within a limit, for a choice, or from a start.

    The variant has any diameter limit. `hops` replaces it, since it may be only the default of a plug-in.
    """
    own_limit = solver.variant.max_diameter if hops is None else None
    limit = the_limit(own_limit, hops, network.graph.root is not None)
    if choice.given and (start is not None or limit is not None):
        limit_name = "hops" if own_limit is None else "diameter"
        other = limit_name if start is None else "start"
        raise InputError(f"{option(choice.given[0])} chooses the tree itself, so it cannot go with {option(other)}.")
    if choice.given:
        whole, result = run_with_choice(solver, budget, choice)
        return Answer(result, whole)
    own = None if start is None else network.examine("start", start, limit)
    if own and not solver.variant.obeys_rules:
        raise InputError(f"{solver.variant.name} cannot start from a tree. Choose anneal or exact.")
    hops = own.hops if own and limit is None else hops
    if own and limit is None and hops is None:
        raise InputError(
            f"{option('start')} is no tree: {'; '.join(own.broken)}. "
            f"To solve anyway, give {option(network.graph.objective)}."
        )
    result = solver.run(budget, hops, () if own is None or own.parent is None else (own.parent,))
    require_feasible(network.graph, result.outcome)
    return Answer(result, start=own)
