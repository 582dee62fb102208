"""Studies written without Ray, for tests of what reads them."""

from dataclasses import replace
from functools import cache

from algorithms import Budget
from harness.study.writer import StudyWriter
from harness.workflows.solve.one_run import Solver, variant_of
from instances import load_instance


@cache
def result_of(instance, algorithm, seed=0, params=(), **budget):
    variant = variant_of(algorithm, dict(params), None)
    return Solver(variant, seed).run(variant.problem(load_instance(instance)), Budget(**budget))


def write_study(path, results):
    graphs = {result.run.problem.graph.content_hash: result.run.problem.graph for result in results}
    with StudyWriter(path) as study:
        study.begin_sweep("command: treefront sweep\n", sorted(graphs.values(), key=lambda graph: graph.name))
        for result in results:
            study.add(result)
    return path


def called(result, name):
    """A result on the same graph under another name."""
    problem = result.run.problem
    return result._replace(run=result.run._replace(problem=replace(problem, graph=replace(problem.graph, name=name))))
