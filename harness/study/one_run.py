"""Finding one run of a study by its id."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow.compute as pc

from harness.study.reader import read_part
from harness.study.run_checks import StoredRun
from harness.study.schema import check_format, stored_parts
from instances import InputError


class FoundRun(NamedTuple):
    """A stored run with its trace."""

    run: StoredRun
    trace: pd.DataFrame


def find_run(study: Path, run_id: str) -> FoundRun:
    """The run whose id begins like this."""
    check_format(study)
    found = [
        (part, each)
        for part in stored_parts(study, "runs")
        for each in read_part(study, "runs", part, ["run_id"])["run_id"].to_pylist()
        if each.startswith(run_id)
    ]
    if not found:
        raise InputError(f'{study} has no run "{run_id}". The ids are in the column run_id of its runs.parquet.')
    if len(found) > 1:
        raise InputError(f'the ids of {len(found):,} runs begin with "{run_id}". Give more of it.')
    part, whole_id = found[0]
    runs, fronts, traces = (
        read_part(study, table, part).filter(pc.field("run_id") == whole_id) for table in ("runs", "fronts", "traces")
    )
    return FoundRun(StoredRun(runs.to_pylist()[0], fronts.to_pylist()), traces.to_pandas())
