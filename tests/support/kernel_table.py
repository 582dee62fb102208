"""Records harness/compiling/signatures.json from small runs. `make reference` runs this module."""

import importlib
import json
import multiprocessing
import pkgutil
import tempfile
from functools import partial
from unittest.mock import patch

import numpy as np

import algorithms
import harness
from algorithms.encodings.variation import ENCODINGS, encoding_class, keeps_trees
from algorithms.kernels.forests import preorder
from harness.analysis.rank_sums import sample_sum_chances
from harness.compiling import signatures
from harness.compiling.signatures import TABLE, algorithm_key, spelled
from harness.runs.shipped import config_names, read_config
from harness.runs.speed import measure_speed
from harness.runs.variant import PROVER
from harness.workflows.solve.one_run import variant_of
from instances import limits, load_instance
from instances.compiling.cache import KERNELS
from tests.support.inline_pool import inline_pool

# By config; the others get `SHORT`. Each is just long enough to call what a run of some seconds would.
SHORT = "euclidean-n30-s1", 300
LONGER = {
    "anneal": ("euclidean-n60-s1", 3_000_000),
    "anneal_bounds": ("euclidean-n60-s1", 3_000_000),
    "exact": ("euclidean-n100-s1", 10**12),
    "lbsa": ("euclidean-n30-s1", 3000),
    **dict.fromkeys(("flow", "mtz", "two_phase", "two_phase_bfs"), ("euclidean-n6-s1", 10**12)),
}


def solve(graph, algorithm, evaluations, **options):
    variant = variant_of(algorithm, {key: options[key] for key in options.keys() & {"encoding"}}, None)
    harness.solve(graph, algorithm, max_evaluations=evaluations, **options)
    return algorithm_key(variant.config())


def prove():
    with tempfile.TemporaryDirectory() as folder, inline_pool():
        harness.prove(instance="euclidean-n100-s1", diameter=8, study=folder)
    return PROVER


def many_sites():
    """The kernels for an implicit graph, and for a dense one."""
    sites = load_instance("euclidean-n30-s1")
    with patch.object(limits, "MAX_LISTED_LINKS", 100):
        for rules in ({}, {"root": [0, 1], "keep": [(2, 3)], "max_link": 0.7}, {"max_link": 0.35}):
            solve("euclidean-n30-s1", "anneal_bounds", 3_000_000, **rules)
    with patch.object(limits, "MAX_SPARSE_EDGES", 0):
        return solve(sites, "anneal", 300, forbid=[(0, 1)])


def first_is_a_leaf(problem, parent):
    return np.count_nonzero(parent == 0) + (parent[0] >= 0) == 1


def typical_runs():
    """Functions that each make one run, and return its algorithm's key."""
    for name in config_names():
        graph, evaluations = LONGER.get(name, SHORT)
        yield partial(solve, graph, name, evaluations, **{"diameter": 8} if name == "exact" else {})
        for encoding in ENCODINGS if "encoding" in read_config(name) else ():
            if name != "memetic" or keeps_trees(encoding):
                yield partial(solve, graph, name, evaluations, encoding=encoding)
    for name in ("anneal", "anneal_bounds"):  # these reach recombination
        yield partial(solve, "euclidean-n30-s1", name, 5_000_000, diameter=6)
    yield prove


def other_runs():
    """Functions that call the other kernels, such as those of sparse graphs, rules and other operators."""
    sparse = "cycle-n30-m70-s1"
    for algorithm in ("anneal_bounds", "exact", "ott", "rgh", "brkga", "lbsa", "level_ea", "memetic", "moea", "nsga2"):
        yield partial(solve, sparse, algorithm, 300_000 if algorithm in ("anneal_bounds", "exact") else 300)
    yield partial(solve, "euclidean-n30-s1", "anneal_bounds", 300_000, root=[0, 1], keep=[(2, 3), (3, 4)])
    yield partial(solve, "euclidean-n9-s1", "exact", 10**12, root=[0, 1], max_degree=2, capacity=4, max_path=9)
    yield partial(solve, "euclidean-n9-s1", "anneal", 30_000, constraint=first_is_a_leaf)
    yield many_sites
    yield partial(preorder, np.array([-1, 0, 0], np.int32))  # for graphs of thousands of vertices
    yield partial(solve, "euclidean-n30-s1", "memetic", 40, moves_per_vertex=20_000)
    yield measure_speed
    yield partial(sample_sum_chances, (1, 2, 1), 2)
    for encoding in ENCODINGS:
        kind = encoding_class(encoding)
        for role, names in (("crossover", kind.crossovers), ("mutation", kind.mutations)):
            for name in names:
                yield partial(solve, sparse, "nsga2", 300, encoding=encoding, **{role: name})


def import_all_kernels():
    for module in pkgutil.walk_packages(algorithms.__path__, "algorithms."):
        importlib.import_module(module.name)
    for name in ("harness.analysis.rank_sums", "harness.checker.proof", "instances.spatial.forests"):
        importlib.import_module(name)


def _calls_of(run):
    """The key of a run, and the signatures of the kernels that Python calls in it, in that order.

    It needs a process of its own. Compiling a kernel also loads its callees, so then there is no answer.
    """
    calls = {}

    def noting(name, compile_kernel, signature):
        calls.setdefault(name, []).append(signature)
        return compile_kernel(signature)

    for name, kernel in KERNELS.items():
        kernel.compile = partial(noting, name, kernel.compile)
    with patch.object(signatures, "_table", lambda: {"algorithms": {}, "kernels": {}}):
        key = run()
    return None if any(kernel.stats.cache_misses for kernel in KERNELS.values()) else (key, calls)


def _with_callees(calls):
    """The signatures of all kernels, once some have been compiled without the cache. It needs a process of its own."""
    for kernel in KERNELS.values():
        kernel._cache.load_overload = lambda signature, context: None
        kernel._cache.save_overload = lambda signature, compiled: None
    for name, signature in calls:
        KERNELS[name].compile(signature)
    return {name: kernel.signatures for name, kernel in KERNELS.items() if kernel.signatures}


def record():
    """The text of the table."""
    import_all_kernels()
    assert harness.solve and harness.prove  # imported once, before the forks
    by_algorithm, called, tuples = {}, [], {}
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for is_typical, runs in ((True, typical_runs()), (False, other_runs())):
            for run in runs:
                key, calls = pool.apply(_calls_of, [run]) or pool.apply(_calls_of, [run])
                called += [(name, signature) for name, own in calls.items() for signature in own]
                if is_typical:
                    by_algorithm[key] = list(dict.fromkeys([*by_algorithm.get(key, ()), *calls]))
        found = pool.apply(_with_callees, [called])
    kernels = {name: [[spelled(kind, tuples) for kind in each] for each in own] for name, own in found.items()}
    table = {"algorithms": by_algorithm, "kernels": kernels, "tuples": tuples}
    return "{\n" + ",\n".join(f'"{part}": {_by_line(entries)}' for part, entries in table.items()) + "\n}\n"


def _by_line(entries):
    return "{\n" + ",\n".join(f"  {json.dumps(key)}: {json.dumps(entries[key])}" for key in sorted(entries)) + "\n}"


if __name__ == "__main__":
    TABLE.write_text(record())
