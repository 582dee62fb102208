"""Runs keep the ids that they were stored with. Up to format 3 those left out the version, and mostly the class."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from harness.runs.run import Run, run_id
from harness.runs.variant import PROVER, identity_of
from harness.study.proofs import proof_folder
from harness.study.schema import limit_of

EARLIER_PROVER = "harness.proving.prove"
_BUDGET = ("time_limit", "max_generations", "max_evaluations")
ID_COLUMNS = ["graph_hash", "algorithm_name", "params", "version", "diameter_limit", "hop_limit", "seed", *_BUDGET]


def present_ids(runs: pa.Table) -> list[str]:
    """The id that each of some rows of `runs` would get if it were planned now."""
    identity = cache(identity_of)
    return [
        run_id(graph_hash, identity(name, params, version, hops if diameter is None else diameter), *rest)
        for graph_hash, name, params, version, diameter, hops, *rest in zip(
            *(runs[column].to_pylist() for column in ID_COLUMNS), strict=True
        )
    ]


def earlier_ids(row: Mapping[str, Any]) -> list[str]:
    """The ids that the run in a row may have had: with its class among its parameters, and without."""
    target = EARLIER_PROVER if row["target"] == PROVER else row["target"]
    forms = [json.dumps(json.loads(row["params"]) | {"_target_": each}) for each in (target, None)]
    identities = [identity_of(row["algorithm_name"], params, "", limit_of(row)) for params in forms]
    return [run_id(row["graph_hash"], each, row["seed"], *(row[name] for name in _BUDGET)) for each in identities]


def begun_proof_id(study: Path, run: Run) -> str:
    """The id for a proof that has no row: its earlier one if a killed command has left its work under that."""
    identity = identity_of("prove", json.dumps({"_target_": EARLIER_PROVER}), "", run.problem.limit)
    earlier = run_id(run.problem.graph.content_hash, identity, 0, None, None, None)
    return earlier if proof_folder(study, earlier).exists() else run.id
