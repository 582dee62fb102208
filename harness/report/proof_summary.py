"""The table of a study's proofs, for the report and for `treefront prove`."""

import numpy as np
import pandas as pd

from harness.report.table_formats import Entry, ReportTable, number
from harness.study.schema import limits_of


def proof_summary(data: pd.DataFrame, objective: str) -> ReportTable:
    """The table to show for the rows of `proof_table`."""
    rows = [
        [
            row.instance,
            "all" if pd.isna(limit) else f"≤ {limit:.0f}",
            row.result,
            number(row.cost, ".10g") if row.trees else "no tree",
            *(f"{count:,}" for count in (row.trees, row.proven, row.certified)),
            number(np.ceil(1000 * row.gap) / 1000, ".3f"),  # rounded up, because it is a guarantee
            f"{row.seconds:.1f}",
        ]
        for row, limit in zip(data.itertuples(), limits_of(data), strict=True)
    ]
    caption = (
        "Proven is the solver's word. Certified means that an independent checker has accepted a certificate in the "
        "study; treefront verify --certificates repeats that check. These runs are references, and are not ranked."
    )
    header = ["instance", objective, "result", "cost", "trees", "proven", "certified", "gap, %", "seconds"]
    return ReportTable("proofs", caption, header, [list(map(Entry, row)) for row in rows], data, text_columns=3)
