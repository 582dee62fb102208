"""The files that `treefront solve` is asked to write."""

import argparse
from pathlib import Path

from harness.runs.result import Result
from harness.terminal import say
from harness.workflows.solve.output import (
    PLOT_SUFFIXES,
    check_fits,
    check_output,
    holds_one_tree,
    output_paths,
    write_output,
    write_plot,
)
from instances import Graph


class SolveFiles:
    """The files of `--output` and `--plot`. Raises InputError if one cannot be written, or is among the inputs."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._outputs = [path for given in options.output for path in output_paths(given)]
        self._plot, self._drawn = options.plot, options.draw
        inputs = options.instance, options.nodes, options.keep, options.existing, options.forbid, options.start
        for path in self._outputs:
            for given in filter(None, inputs):
                check_output(path, Path(given))
        if self._plot:
            check_output(self._plot, Path(options.instance), PLOT_SUFFIXES)

    def check_fit(self, graph: Graph) -> None:
        """Raise InputError if a file's format cannot hold the graph."""
        for path in self._outputs:
            check_fits(path, graph)

    def write(self, graph: Graph, result: Result) -> None:
        """Write them all, and say so."""
        front = result.outcome.front
        for path in self._outputs:
            if holds_one_tree(path) and not front:
                say(f"note: {path} is not written, since there is no tree.")
                continue
            if holds_one_tree(path) and len(front) > 1:
                say(f"note: {path} gets the cheapest tree. Choose another with --hops, --budget, --within or --pick.")
            write_output(path, graph, result)
            say(f"wrote {path}")
        if self._plot:
            write_plot(self._plot, graph, result, self._drawn)
            say(f"wrote {self._plot}")
