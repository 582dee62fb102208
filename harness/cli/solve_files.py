"""The files that `treefront solve` is asked to write."""

import argparse

from harness.runs.result import Result
from harness.terminal import say
from harness.workflows.solve.output import (
    PLOT_SUFFIXES,
    check_companion,
    check_fits,
    check_output,
    companion,
    holds_one_tree,
    write_output,
    write_plot,
)
from instances import Graph
from instances.loading import home_expanded, split_position


class SolveFiles:
    """The files of `--output` and `--plot`. Raises InputError if one cannot be written without a loss."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._named = [home_expanded(str(path)) for path in options.output]
        self._outputs = list(dict.fromkeys(each for path in self._named for each in (path, companion(path)) if each))
        self._plot, self._drawn = options.plot and home_expanded(str(options.plot)), options.draw
        inputs = (
            options.instance,
            options.nodes,
            options.keep,
            options.existing,
            options.forbid,
            options.roads,
            options.start,
        )
        self._inputs = [split_position(given)[0] for given in inputs if given]
        self._check()

    def _check(self) -> None:
        for path in self._outputs:
            check_output(path, self._inputs)
        for path in self._named:
            edges = companion(path)
            if edges and edges not in self._named:
                check_companion(path, edges)
        if self._plot:
            check_output(self._plot, self._inputs, PLOT_SUFFIXES)

    def check_fit(self, graph: Graph) -> None:
        """Raise InputError if a file's format cannot hold the graph."""
        for path in self._outputs:
            check_fits(path, graph)

    def write(self, graph: Graph, result: Result) -> None:
        """Write them all, and say so."""
        self._check()  # again, since the user may have edited one during the run
        front = result.outcome.front
        for path in self._outputs:
            if holds_one_tree(path) and not front:
                say(f"note: {path} is not written, since there is no tree.")
                continue
            if holds_one_tree(path) and len(front) > 1:
                others = f"--{graph.objective}, --budget, --within or --pick"
                say(f"note: {path} gets the cheapest tree. Choose another with {others}.")
            write_output(path, graph, result)
            say(f"wrote {path}")
        if self._plot:
            write_plot(self._plot, graph, result, self._drawn)
            say(f"wrote {self._plot}")
