"""Studies written without Ray, for tests of what reads them."""

from functools import cache

from algorithms import Budget
from harness.study.contents import read_contents
from harness.study.writer import StudyWriter
from harness.workflows.solve.one_run import Solver, variant_of
from instances import load_instance


@cache
def result_of(instance, algorithm, seed=0, params=(), **budget):
    return Solver(load_instance(instance), variant_of(algorithm, dict(params), None), seed).run(Budget(**budget))


def write_study(path, results, graphs=None):
    graphs = graphs or [load_instance(name) for name in sorted({result.run.instance for result in results})]
    with StudyWriter(path) as study:
        known = read_contents(path).graph_names
        study.begin_sweep("command: treefront sweep\n", [graph for graph in graphs if graph.content_hash not in known])
        for result in results:
            study.add(result)
    return path
