"""Makes the baselines in harness/baselines anew, and adds their best trees to the best known values.

The sweeps resume where they were stopped. Give the machine nothing else to do meanwhile.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml

import harness
from benchmarks.measuring import run_parts
from harness.cli.main import main
from harness.study.baselines import BASELINES
from harness.study.reader import read_table
from harness.study.schema import FORMAT_VERSION, SCHEMAS, part_path
from instances.best_known import BEST_KNOWN_FILE

STUDIES = Path("outputs/baselines")
SWEEPS = {
    "leaderboard": [["experiment=tuned_leaderboard"], ["experiment=leaderboard"]],
    "bdmst": [["experiment=bdmst", "seed=0,1"]],
}
MOST_BYTES = 5_000_000
MOMENTS_PER_DECADE = 3  # of a trace
COUNTS = ("evaluations", "generations")


def run() -> None:
    for name, sweeps in SWEEPS.items():
        for overrides in sweeps:
            harness.sweep(*overrides, study=STUDIES / name)


def pack() -> None:
    if main(["records", *(str(STUDIES / name) for name in SWEEPS), "--output", str(BEST_KNOWN_FILE)]):
        raise SystemExit("the runs do not verify")
    for name in SWEEPS:
        _pack(STUDIES / name, BASELINES / name)
    size = sum(path.stat().st_size for path in BASELINES.rglob("*") if path.is_file())
    print(f"The baselines take {size:,} of {MOST_BYTES:,} bytes.")


def _pack(study: Path, baseline: Path) -> None:
    """Leave out the graphs, most of the traces, and all that names this machine."""
    runs, fronts, traces, graphs = (read_table(study, name) for name in ("runs", "fronts", "traces", "instances"))
    runs = runs.sort_values(["instance", "algorithm", "time_limit", "seed"]).assign(
        sweep=1, host="reference", worker=None, commit=None, output=None, traceback=None
    )
    traces = _thinned(traces)
    graphs = graphs.assign(**dict.fromkeys(["labels", "coordinates", "metric", "u", "v", "cost"]))

    shutil.rmtree(baseline, ignore_errors=True)
    places = pd.Series(range(len(runs)), runs["run_id"])
    for name, rows in {"runs": runs, "fronts": fronts, "traces": traces, "instances": graphs}.items():
        if name in ("fronts", "traces"):
            rows = rows.iloc[np.argsort(rows["run_id"].map(places), kind="stable")]
        _write(part_path(baseline, name, 0), pa.Table.from_pandas(rows, SCHEMAS[name], preserve_index=False))
    (baseline / "sweeps").mkdir()
    record = {"format": FORMAT_VERSION, "command": "python -m benchmarks.baselines"}
    (baseline / "sweeps" / "0001.yaml").write_text(yaml.safe_dump(record))


def _thinned(traces: pd.DataFrame) -> pd.DataFrame:
    """The last row of each diameter in each interval. All but the very last of a diameter are rounded up."""
    moment = np.ceil(MOMENTS_PER_DECADE * np.log10(np.maximum(traces["seconds"], 1e-3)))
    cells = [traces["run_id"], traces["hops"], moment]
    kept = traces[~pd.concat(cells, axis=1).duplicated(keep="last")].copy()
    last = kept.groupby(["run_id", "hops"])[[*COUNTS, "seconds", "cost"]].transform("last")
    for name in COUNTS:
        earliest = (traces[name] - traces[f"{name}_lag"]).groupby(cells).transform("min")[kept.index]
        kept[name] = np.minimum(_rounded_up(kept[name], 5), last[name]).astype(int)
        kept[f"{name}_lag"] = np.minimum(_rounded_up(kept[name] - earliest, 3), kept[name]).astype(int)
    return kept.assign(
        seconds=np.minimum(_rounded_up(kept["seconds"], 5), _rounded_up(last["seconds"], 12)),
        cost=kept["cost"].where(kept["cost"] == last["cost"], _rounded_up(kept["cost"], 16)),
    )


def _rounded_up(values: pd.Series, bits: int) -> np.ndarray:
    mantissa, exponent = np.frexp(values.to_numpy(float))
    return np.ldexp(np.ceil(mantissa * 2**bits), exponent - bits)


def _write(path: Path, table: pa.Table) -> None:
    path.parent.mkdir(parents=True)
    pq.write_table(table, path, compression="zstd", compression_level=19, use_dictionary=False, data_page_size=1 << 26)


if __name__ == "__main__":
    run_parts(run, pack)
