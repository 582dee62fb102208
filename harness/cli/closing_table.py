"""What a sweep prints when it ends."""

from pathlib import Path

import pandas as pd

from harness.analysis import fairness, summary
from harness.study.reader import read_table
from harness.sweeps.plan import Plan
from harness.terminal import print_table, say

_FORMATS = {"Q": "g", "S": ".3f", "H": ".3f", "hypervolume": ".4f", "seconds": ".2f"}


def print_closing_table(study: Path, plan: Plan) -> None:
    """Covers all that the study has on the sweep's instances, so that a new algorithm stands beside the old."""
    runs = read_table(study, "runs", sorted({*summary.RUN_COLUMNS, *fairness.RUN_COLUMNS}))
    for warning in fairness.timing_warnings(runs):
        say(f"warning: {warning}")
    runs = runs[runs["instance"].isin([graph.name for graph in plan.graphs.values()])]
    table = summary.summarise(runs, read_table(study, "fronts", ["run_id", "diameter", "cost"]))
    rows = [
        ["-" if pd.isna(value) else format(value, _FORMATS.get(column, "")) for column, value in row.items()]
        for row in table.to_dict("records")
    ]
    say("", result=True)
    print_table(list(table.columns), rows, text_columns=3)
    say("", result=True)
    say(
        "Medians over seeds. Compare by hypervolume: Q, S and H scale each front by its own extremes.",
        result=True,
    )
