"""What runs claim beyond their trees: lower bounds, proofs, and that there is no tree. Each is checked against
every tree that is known, since a bound is only its algorithm's word."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.analysis.fronts import Fronts, non_dominated
from harness.runs.status import Status
from harness.runs.variant import is_ours
from harness.study.known_trees import known_trees
from harness.study.schema import limits_of
from harness.study.stored import StoredStudy
from instances.arrays import BoolArray, FloatArray


class Claims(NamedTuple):
    """Which runs' lower bounds are believed, and which are refuted, by place in the runs."""

    believed: BoolArray  # the run is of one of our algorithms, and no tree refutes it
    refuted: dict[int, str]  # a sentence that names the run, its claim and the tree


def check_claims(runs: pd.DataFrame, reported: Fronts, study: StoredStudy) -> Claims:
    """Check the lower bounds of all runs against every known tree of their graphs."""
    believed, refuted = np.zeros(len(runs), bool), {}
    for (target, code), members in runs.groupby([runs["target"].fillna(""), "code"]).indices.items():
        believed[members] = is_ours(target, code)
    bounds = runs["lower_bounds"].to_numpy()
    claiming = np.array([each is not None and len(each) > 0 for each in bounds], bool)
    whole = ((runs["status"] == Status.OPTIMAL) & limits_of(runs).isna()).to_numpy()
    for (instance, graph_hash), members in runs.groupby(["instance", "graph_hash"]).indices.items():
        if not claiming[members].any():
            continue
        found = reported.select(members)
        others = known_trees(graph_hash, study.graph(instance) if (claiming & ~believed)[members].any() else None)
        trees = non_dominated(np.concatenate([found.points, *others.values()]))
        tolerance = study.tolerance(instance)
        for run in members[claiming[members]].tolist():
            claimed = [*enumerate(bounds[run]), *([(np.inf, reported[run][-1, 1])] if whole[run] else [])]
            places = tolerance.refutation(trees, claimed)
            if places:
                tree, lower = trees[places[0]], claimed[places[1]][1]
                finders = members[found.owner[(found.points == tree).all(axis=1)]]
                witness = _named(runs, finders[0]) if len(finders) else _holder(others, tree)
                claim = "no tree" if lower == np.inf else f"no tree cheaper than {lower:.12g}"
                believed[run] = False
                refuted[run] = (
                    f"On {instance}, {_named(runs, run)} claims that there is {claim} within diameter {tree[0]:.0f}, "
                    f"but {witness} has one of cost {tree[1]:.12g}."
                )
    return Claims(believed, refuted)


def _holder(trees: dict[str, FloatArray], point: FloatArray) -> str:
    return next(name for name, points in trees.items() if (points == point).all(axis=1).any())


def _named(runs: pd.DataFrame, place: int) -> str:
    run = runs.iloc[place]
    return f"run {run['run_id']} ({run['algorithm']}, seed {run['seed']})"
