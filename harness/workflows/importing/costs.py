"""Published costs without trees."""

import numpy as np
import pandas as pd

from harness.study.published import PUBLISHED_FIGURES
from harness.workflows.importing.results_file import ResultsFile, limits_in
from instances import Graph


def published_rows(file: ResultsFile, graphs: list[Graph], algorithm: str, stored: pd.DataFrame) -> pd.DataFrame:
    """A file's rows in the columns of the table `published`. `graphs` are by row, and `stored` is that table now."""
    if "diameter" not in file and "hops" not in file:
        raise file.header_error('published costs need a column "diameter" or "hops", with the limit.')
    columns = {name: name for name in PUBLISHED_FIGURES}
    columns["seconds_to_best"] = "seconds_to_best" if "seconds_to_best" in file else "seconds"
    rows = pd.DataFrame({name: file.numbers(column, whole=name == "runs") for name, column in columns.items()})
    rows = rows.assign(
        instance=[graph.name for graph in graphs],
        graph_hash=[graph.content_hash for graph in graphs],
        diameter=limits_in(file, graphs),
        algorithm=algorithm,
    )
    key = ["graph_hash", "diameter"]
    earlier = pd.MultiIndex.from_frame(stored.loc[stored["algorithm"] == algorithm, key].astype({"diameter": float}))
    faults = {
        "the diameter is empty.": rows["diameter"].isna(),
        "it has neither a best nor a mean cost.": rows["best"].isna() & rows["mean"].isna(),
        "the best cost is above the mean. Are the columns swapped?": rows["best"] > rows["mean"] * (1 + 2e-3),
        "this instance and diameter are in an earlier row too.": rows.duplicated(key),
        f"the study has this cost of {algorithm} already. Drop it first.": pd.MultiIndex.from_frame(rows[key]).isin(
            earlier
        ),
    }
    for complaint, is_faulty in faults.items():
        if np.any(is_faulty):
            raise file.error(int(np.argmax(is_faulty)), complaint)
    if columns["seconds_to_best"] == "seconds" and "seconds" in file:
        file.source.notes.append("its times are taken for the seconds until the best tree was found")
    file.note_unused(["instance", "diameter", "hops", "root", *columns.values()])
    return rows.astype({"diameter": int})
