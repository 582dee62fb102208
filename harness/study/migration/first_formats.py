"""Parts of formats 1 and 2 in the columns of format 3."""

import json
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import yaml

from harness.runs.variant import identity_of

# What format 1's algorithms were, and what they counted as an evaluation and a generation.
_BREEDING, _EACH_BOUND = ("a tree", "a population's children"), ("a tree", "a tree for each bound")
_ALGORITHMS = {
    "anneal": ("annealing.Anneal", "a move", "a round of annealings"),
    "exact": ("exact.Exact", "a step of a proof", "a turn for each open bound"),
    "mtz": ("exact.Mtz", "a solve of a model", "a solve for each open bound"),
    "two_phase": ("exact.TwoPhase", "a solve of a model", "both phases"),
    "two_phase_bfs": ("exact.TwoPhaseBfs", "a solve of a model", "both phases"),
    "nsga2": ("evolutionary.Nsga2", *_BREEDING),
    "moea": ("evolutionary.Moea", *_BREEDING),
    "brkga": ("evolutionary.Brkga", *_BREEDING),
    "sms_emoa": ("external.PymooMethod", *_BREEDING),
    "moead": ("external.PymooMethod", *_BREEDING),
    "ott": ("constructive.Ott", *_EACH_BOUND),
    "rgh": ("constructive.Rgh", *_EACH_BOUND),
}
_UNITS = {f"algorithms.{target}": units for target, *units in _ALGORITHMS.values()}


def in_format_3(study: Path, table: str, rows: pa.Table) -> pa.Table:
    """Rows of any format, with the columns that formats 2 and 3 have added."""
    added: dict[str, pa.Array] = {}
    if table == "traces" and "members" not in rows.column_names:
        added |= _trace_columns(rows)
    if table in ("fronts", "traces") and "hops" not in rows.column_names:
        added["hops"] = rows["diameter"]
    if table == "instances" and "rules" not in rows.column_names:
        added["rules"] = pa.nulls(len(rows), pa.string())
    if table == "runs" and "target" not in rows.column_names:
        added |= _run_columns(study, rows)
    if table == "runs" and "output" not in rows.column_names:
        added |= dict.fromkeys(["traceback", "output"], pa.nulls(len(rows), pa.string()))
    for name, column in added.items():
        rows = rows.append_column(name, column)
    return rows


def _run_columns(study: Path, runs: pa.Table) -> dict[str, pa.Array]:
    keys = list(zip(*(runs[name].to_pylist() for name in ("sweep", "algorithm_name", "params", "code")), strict=True))
    found = {key: _target(study, *key) for key in set(keys)}
    targets = [found[key] for key in keys]
    units = [_UNITS.get(target or "", (None, None)) for target in targets]
    columns = {"target": targets, "evaluation_unit": [u[0] for u in units], "generation_unit": [u[1] for u in units]}
    return {name: pa.array(values, pa.string()) for name, values in columns.items()}


def _target(study: Path, sweep: int, name: str, params: str, code: str) -> str | None:
    """Format 1 has a run's class only in its sweep's config, beside the parameters. None if that leaves a doubt."""
    path = study.absolute() / "sweeps" / f"{sweep:04}.yaml"
    candidates = _targets(path, path.stat().st_mtime_ns).get(identity_of("", params, ""), []) if path.exists() else []
    usual = f"algorithms.{_ALGORITHMS[name][0]}" if name in _ALGORITHMS and "+" not in code else None
    if usual and (usual in candidates or not candidates):
        return usual
    candidates = [each for each in candidates if (each in _UNITS) == ("+" not in code)] or candidates
    return candidates[0] if len(candidates) == 1 else None


@lru_cache(maxsize=16)
def _targets(record: Path, version: int) -> dict[str, list[str]]:
    found = defaultdict[str, list[str]](list)
    with suppress(yaml.YAMLError, KeyError, TypeError):
        for config in (dict(job["algorithm"]) for job in yaml.safe_load(record.read_bytes())["jobs"]):
            target = config.pop("_target_")
            same = found[identity_of("", json.dumps(config), "")]
            if target not in same:
                same.append(target)
    return found


def _trace_columns(traces: pa.Table) -> dict[str, pa.Array]:
    """Format 1 dated trees by the end of a slice, and thinned by time alone. So a row may stand for any count since
    the last row of an earlier step of its clock."""
    steps, columns = traces.to_pandas(), {}
    moment = np.ceil(10 * np.log10(np.maximum(steps["seconds"], 1e-4)))
    for name in ("evaluations", "generations"):
        before = steps.groupby(["run_id", moment])[name].max().groupby(level=0).shift(fill_value=0)
        since = before.reindex([steps["run_id"], moment]).to_numpy() if len(steps) else 0
        columns[f"{name}_lag"] = pa.array(steps[name] - since, pa.int64())
    return columns | {"members": pa.nulls(len(steps), pa.int64())}
