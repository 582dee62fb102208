"""Solving one graph from Python."""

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
from harness.workflows.solve.one_run import solve_graph
from harness.workflows.solve.trees import tree_edges
from instances import Graph, InputError, load_instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Solution:
    """The result of `solve`. `front` is a DataFrame with a row for each tree, and `status` that of the run."""

    graph: Graph
    status: str
    front: pd.DataFrame = field(repr=False)  # in the columns of a study's `fronts`
    _result: Result = field(repr=False)

    def edges(self, diameter: int | None = None) -> pd.DataFrame:
        """The cheapest tree found, or the cheapest within a diameter, by the vertices' own names."""
        within = self.front if diameter is None else self.front[self.front["diameter"] <= diameter]
        if within.empty:
            raise InputError(f"no such tree was found; the front has the diameters {self.front['diameter'].tolist()}.")
        return tree_edges(self.graph, within["parent"].iloc[-1])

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
            title, self.front[["diameter", "cost", "lower_bound", "proven"]], "See front, edges() and figure()."
        )


def solve(
    graph: Any,
    algorithm: str | Algorithm = "anneal",
    *,
    time_limit: float | None = None,
    max_generations: int | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    read: Mapping[str, Any] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
    **params: Any,
) -> Solution:
    """Solve one graph, as `treefront solve` does.

    `graph` is anything that `instances.load_instance` takes with the options `read`. `algorithm` is a name or an
    object. Other keywords, such as `diameter`, are its parameters. A run that fails raises RuntimeError, with the
    algorithm's own exception as its cause.
    """
    budget = budget_or_default(time_limit, max_generations, max_evaluations)
    loaded = load_instance(graph, **(read or {}))
    folder, errors = None if config_dir is None else Path(config_dir), list[BaseException]()
    result = solve_graph(loaded, algorithm, params, budget, seed, folder, workers, on_error=errors.append)
    if result.outcome.error == INTERRUPTED:
        raise KeyboardInterrupt
    if result.outcome.status in FAILED:
        message = f"{result.run.variant.name} failed on {loaded.name}: {result.outcome.error}"
        raise RuntimeError(message) from next(iter(errors), None)
    return Solution(loaded, str(result.outcome.status), result_tables([result], sweep=0)["fronts"].to_pandas(), result)
