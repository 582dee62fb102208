"""What runs claim beyond their trees: lower bounds, proofs, and that there is no tree. Each is checked against
every tree that is known, since a bound is only its algorithm's word."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts, non_dominated
from harness.runs.status import Status
from harness.runs.variant import is_ours
from harness.study.stored import StoredStudy
from harness.study.witnesses import outside_trees
from instances.arrays import BoolArray, FloatArray


class Claims(NamedTuple):
    """By place in the runs."""

    believed: BoolArray  # the run is of one of our algorithms, and no tree refutes it
    refuted: dict[int, str]  # a sentence that names the run, its claim and the tree


def check_claims(runs: pd.DataFrame, reported: Fronts, study: StoredStudy) -> Claims:
    believed, refuted = np.zeros(len(runs), bool), {}
    for (target, code), members in runs.groupby([runs["target"].fillna(""), "code"]).indices.items():
        believed[members] = is_ours(target, code)
    bounds = runs["lower_bounds"].to_numpy()
    claiming = np.array([each is not None and len(each) > 0 for each in bounds], bool)
    whole = ((runs["status"] == Status.OPTIMAL) & runs["diameter_limit"].isna()).to_numpy()
    for (instance, graph_hash), members in runs.groupby(["instance", "graph_hash"]).indices.items():
        if not claiming[members].any():
            continue
        found = reported.select(members)
        others = outside_trees(graph_hash, study.graph(instance) if (claiming & ~believed)[members].any() else None)
        trees = non_dominated(np.concatenate([found.points, *others.values()]))
        diameters = trees[:, 0].astype(int)
        tolerance = study.tolerance(instance)
        for run in members[claiming[members]].tolist():
            beyond = reported[run][-1, 1] if whole[run] else -np.inf
            lower = np.append(bounds[run], beyond)[np.minimum(diameters, len(bounds[run]))]
            if (beaten := tolerance.refutes(trees[:, 1], lower)).any():
                tree = trees[beaten][0]
                finders = members[found.owner[(found.points == tree).all(axis=1)]]
                witness = _named(runs, finders[0]) if len(finders) else _holder(others, tree)
                claim = "no tree" if lower[beaten][0] == np.inf else f"no tree cheaper than {lower[beaten][0]:.10g}"
                believed[run] = False
                refuted[run] = (
                    f"On {instance}, {_named(runs, run)} claims that there is {claim} within diameter {tree[0]:.0f}, "
                    f"but {witness} has one of cost {tree[1]:.10g}."
                )
    return Claims(believed, refuted)


def _holder(trees: dict[str, FloatArray], point: FloatArray) -> str:
    return next(name for name, points in trees.items() if (points == point).all(axis=1).any())


def _named(runs: pd.DataFrame, place: int) -> str:
    run = runs.iloc[place]
    return f"run {run['run_id']} ({run['algorithm']}, seed {run['seed']})"
