"""What a sweep prints when it ends."""

import math
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from harness.analysis.caveats import claim_notes, code_notes
from harness.analysis.fairness import speed_notes, timing_warnings
from harness.analysis.indicators import NO_GAP, comparable_gap
from harness.analysis.measurements import RUN_KEY, Measurements
from harness.ordering import natural_order
from harness.study.stored import StoredStudy
from harness.terminal import print_table, say
from harness.workflows.sweep.plan import Plan

_READ = [
    *RUN_KEY,
    "seeded",
    "status",
    "graph_hash",
    "problem",
    "diameter_limit",
    "hop_limit",
    "proven",
    "lower_bounds",
    "sweep",
    "details",
]
_VARIANT = ["algorithm_name", "params", "target", "code", "version"]
_TIMING = ["time_limit", "wall_seconds", "cpu_seconds", "cpu_model", "host", "speed", "reference_time"]
_OF_FRONTS = ["Q", "S", "H", "hypervolume"]
_MEDIANS = {"Q": "g", "S": ".3f", "H": ".3f", "hypervolume": ".4f", "cost": ".8g", "gap": ".3f", "wall_seconds": ".2f"}


def print_closing_table(path: Path, plan: Plan) -> None:
    """Print the medians of all runs on the sweep's instances, so that a new algorithm stands beside the old."""
    study = StoredStudy([path], _READ + _VARIANT + _TIMING)
    for warning in (*timing_warnings(study.runs), *speed_notes(study.runs)):
        say(f"warning: {warning}")
    measurements = Measurements(study.with_graphs([graph.content_hash for graph in plan.graphs]))
    runs = measurements.indicators(["hypervolume", "gap", "reached"])
    for note in (*claim_notes(measurements.runs), *code_notes(measurements.runs)):
        say(f"warning: {note}")
    runs = runs.assign(
        runs=1, proven=measurements.runs["proven"] & measurements.runs["believed"], gap=comparable_gap(runs)
    )
    costs = measurements.fronts.costs_within(np.array([np.inf]))[runs.index, 0]
    cells = runs.assign(cost=np.where(runs["bound"].notna(), costs, np.nan)).groupby(
        ["instance", "budget", "algorithm"]
    )
    table = cells[["runs", "failed", "proven"]].sum().join(cells[list(_MEDIANS)].median()).reset_index()
    table = table.sort_values(["hypervolume", "gap"], ascending=[False, True]).replace(math.inf, np.nan)
    has_fronts = runs["bound"].isna().any()
    if not has_fronts:
        table = table.drop(columns=list(_OF_FRONTS))
    if runs["bound"].isna().all():
        table = table.drop(columns="cost")
    records = table.to_dict("records")
    records.sort(key=lambda row: (natural_order(row["instance"]), natural_order(row["budget"])))
    rows = [
        ["-" if pd.isna(value) else format(value, _MEDIANS.get(column, "")) for column, value in row.items()]
        for row in records
    ]
    print_table(
        list(table.rename(columns={"gap": "gap %", "wall_seconds": "seconds"})), rows, text_columns=3, spaced=True
    )
    kinds = Counter(group.reference.kind for group in measurements.groups())
    advice = " Compare by hypervolume or gap: Q, S and H scale each front by its own extremes."
    say(f"Medians over seeds.{advice * bool(has_fronts)}", result=True)
    say(f"Gaps are to reference fronts: {', '.join(f'{n} {kind}' for kind, n in kinds.most_common())}.", result=True)
    if runs["gap"].isna().any():
        say(NO_GAP, result=True)
