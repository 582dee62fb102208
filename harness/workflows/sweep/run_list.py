"""What a dry run lists."""

import sys
from itertools import groupby

import numpy as np

from harness.terminal import print_table, say
from harness.workflows.sweep.plan import Plan
from instances.process import collector_paused

_ROWS_ON_A_TERMINAL = 200


@collector_paused()
def print_run_list(plan: Plan) -> None:
    """A row for the runs still to be made that differ only in their seed."""
    runs = plan.missing[np.lexsort((plan.missing["seed"], plan.missing["cell"]))]
    rows = []
    for number, same in groupby(zip(runs["cell"].tolist(), runs["seed"].tolist(), strict=True), lambda run: run[0]):
        cell, seeds = plan.cells[number], [seed for _, seed in same]
        shown = _spans(seeds) if cell.variant.seeded else "-"
        rows.append([cell.variant.label, cell.problem.name, str(cell.budget), shown, str(len(seeds))])
    most = _ROWS_ON_A_TERMINAL if sys.stdout.isatty() else len(rows)
    if rows:
        print_table(["algorithm", "problem", "budget", "seeds", "runs"], rows[:most], text_columns=4)
    if len(rows) > most:
        say(f"and {len(rows) - most:,} more rows, which a file or a pipe gets too", result=True)


def _spans(seeds: list[int]) -> str:
    """Such as 0-4,7."""
    if len(seeds) == 1:
        return str(seeds[0])
    spans = [[seed for _, seed in span] for _, span in groupby(enumerate(seeds), lambda pair: pair[1] - pair[0])]
    return ",".join(f"{span[0]}-{span[-1]}" if len(span) > 2 else ",".join(map(str, span)) for span in spans)
