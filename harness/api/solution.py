"""Solving one graph from Python."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from algorithms import Algorithm
from harness.api.display import as_html
from harness.runs.execution import INTERRUPTED
from harness.runs.result import Result
from harness.runs.run import budget_or_default
from harness.runs.status import FAILED
from harness.study.rows import result_tables
from harness.workflows.solve import map_files
from harness.workflows.solve.choice import Choice
from harness.workflows.solve.one_run import Solver, variant_of
from harness.workflows.solve.own_network import OwnNetwork, changes
from harness.workflows.solve.request import answer, load_network
from harness.workflows.solve.scoring import Scorecard, score_network
from harness.workflows.solve.trees import LinkSchedule, tree_edges
from instances import Graph, InputError
from instances.advice import advising
from instances.options import ReadOptions
from instances.parameters import require_choice
from instances.problem import Problem
from instances.rules.options import RULE_NAMES, RuleOptions, as_links

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CHOICES = ("budget", "within", "pick")
_OF_THE_PROBLEM = (*RULE_NAMES, *_CHOICES, "diameter", "hops", "start")


@dataclass(frozen=True)
class Solution:
    """The result of `solve`. `front` is a DataFrame with a row for each tree, and `status` that of the run."""

    graph: Graph
    status: str
    front: pd.DataFrame = field(repr=False)  # in the columns of a study's `fronts`
    _result: Result = field(repr=False)
    _start: OwnNetwork | None = field(default=None, repr=False)

    def edges(self, diameter: int | None = None, *, hops: int | None = None) -> pd.DataFrame:
        """The cheapest tree found, or the cheapest within a diameter or some hops, by the vertices' own names."""
        return tree_edges(self.graph, self._parent(diameter, hops))

    def links(self, hops: int | None = None) -> pd.DataFrame:
        """The same tree as a link schedule: parent, child, cost, length, depth, root, sites downstream and load."""
        schedule = self._schedule(hops)
        return schedule.with_own_ids(schedule.links)

    def sites(self, hops: int | None = None) -> pd.DataFrame:
        """Its sites, with their parent, root, depth, degree and path length, and your own columns."""
        schedule = self._schedule(hops)
        return schedule.with_own_ids(schedule.sites)

    def changes(self) -> pd.DataFrame:
        """The links to add to the `start`, and those to remove from it."""
        if self._start is None:
            raise InputError("there is nothing to compare with. Give solve a start.")
        return changes(self._start.links, self.edges())

    def to_networkx(self, hops: int | None = None) -> "nx.Graph":
        """The tree as a NetworkX graph on your own ids, with the columns of `sites` and `links`, and `weight`."""
        import networkx as nx

        network = nx.Graph()
        network.add_nodes_from((row.pop("name"), row) for row in self.sites(hops).to_dict("records"))
        links = self.links(hops).to_dict("records")
        network.add_edges_from((row["parent"], row["child"], row | {"weight": row["cost"]}) for row in links)
        return network

    def to_geodataframe(self, hops: int | None = None, *, layer: str = "links") -> Any:
        """The tree's `links` as lines, or its `sites` as points, with your own ids. It needs the extra `geo`."""
        require_choice("layer", layer, "links", "sites")
        schedule = self._schedule(hops)
        return schedule.with_own_ids(map_files.layer(schedule, layer))

    def _schedule(self, hops: int | None) -> LinkSchedule:
        return LinkSchedule(self.graph, self._parent(None, hops))

    def _parent(self, diameter: int | None, hops: int | None) -> Any:
        front = self.front
        for column, limit in (("diameter", diameter), ("hops", hops)):
            front = front if limit is None else front[front[column] <= limit]
        if front.empty:
            column = "diameter" if hops is None else "hops"
            raise InputError(
                f"no such tree was found; the front has the {column.removesuffix('s')}s {self.front[column].tolist()}."
            )
        return front["parent"].iloc[-1]

    def figure(self, *diameters: int, ax: "Axes | None" = None, size: tuple[float, float] | None = None) -> "Figure":
        """The front, with the trees of these diameters or else four along it.

        On `ax`, or at the `size` of a column, there is room only for the front or for one tree.
        """
        from harness.workflows.solve.output import front_figure

        return front_figure(self.graph, self._result, diameters, ax, size)

    def _repr_html_(self) -> str:
        run, outcome = self._result.run, self._result.outcome
        title = f"{self.graph.name}: {run.variant.label}, {outcome.wall_seconds:.2f} s, {self.status}"
        return as_html(
            title,
            self.front[[self.graph.objective, "cost", "lower_bound", "proven"]],
            "See front, edges(), links(), sites() and figure().",
        )


@advising("keyword")
def solve(
    graph: Any,
    algorithm: str | Algorithm = "anneal_bounds",
    *,
    time_limit: float | None = None,
    max_generations: int | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    read: Mapping[str, Any] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
    **params: Any,
) -> Solution:
    """Solve one graph, as `treefront solve` does.

    `graph` is anything that `instances.load_instance` takes with the options `read`. `algorithm` is a name or an
    object. The keywords `diameter`, `root`, `hops`, `keep`, `existing`, `forbid`, `max_link`, `unreachable`, `roads`,
    `max_degree`, `capacity`, `demand`, `max_path` and `constraint` state the problem, and `budget`, `within`, `pick`
    and `start` choose one tree. Links may be a file, a DataFrame or pairs.
    Other keywords are the algorithm's parameters. A run that fails raises RuntimeError, with the algorithm's own
    exception as its cause.
    """
    budget = budget_or_default(time_limit, max_generations, max_evaluations)
    folder, errors = None if config_dir is None else Path(config_dir), list[BaseException]()
    asked = {name: params.pop(name) for name in _OF_THE_PROBLEM if name in params}
    variant = variant_of(algorithm, params, folder)
    both = sorted(asked.keys() & json.loads(variant.params))
    if both:
        raise InputError(
            f"{both[0]} is a keyword of solve, and also a parameter of {variant.name}. Rename that parameter, or leave "
            "the keyword out and set the parameter in the algorithm's object or config."
        )
    rules, choice = ({name: asked.get(name) for name in names} for names in (RULE_NAMES, _CHOICES))
    own = None if asked.get("start") is None else as_links("start", asked["start"])
    loaded = load_network(graph, ReadOptions(**(read or {})), RuleOptions(**rules), folder)
    problem = variant.problem(loaded, asked.get("diameter"), asked.get("hops"))
    solver = Solver(variant, seed, workers, on_error=errors.append)
    result, _, start = answer(problem, solver, budget, Choice(**choice), own)
    if result.outcome.error == INTERRUPTED:
        raise KeyboardInterrupt
    if result.outcome.status in FAILED:
        message = f"{result.run.variant.name} failed on {loaded.name}: {result.outcome.error}"
        raise RuntimeError(message) from next(iter(errors), None)
    return Solution(
        loaded, str(result.outcome.status), result_tables([result], sweep=0)["fronts"].to_pandas(), result, start
    )


@advising("keyword")
def score(
    graph: Any,
    tree: Any,
    *,
    diameter: int | None = None,
    hops: int | None = None,
    time_limit: float = 5.0,
    seed: int = 0,
    read: Mapping[str, Any] | None = None,
    **rules: Any,
) -> Scorecard:
    """Measure the links in `tree`, as `treefront score` does. The other keywords are the roots and rules of `solve`."""
    links = as_links("tree", tree)
    loaded = load_network(graph, ReadOptions(**(read or {})), RuleOptions(**rules))
    return score_network(Problem(loaded, diameter, hops), links, time_limit, seed)
