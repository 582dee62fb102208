"""Time and memory to load an edge list, beside pandas or json, which only parse it; and a large sparse solve."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.measuring import run_parts, treefront
from harness.terminal import print_table
from instances import load_instance

# In a process of its own, after a small file has brought in all the imports.
MEASURE = """
import json, sys, time, psutil, pandas
from instances import load_instance
peers = {"csv": pandas.read_csv, "txt": lambda path: pandas.read_csv(path, sep=" "), "parquet": pandas.read_parquet}
peer = peers.get(sys.argv[2].rpartition(".")[2], lambda path: json.load(open(path)))
load = load_instance if sys.argv[1] == "treefront" else peer
load(sys.argv[2].replace("large", "small"))
before, started = psutil.Process().memory_info().rss, time.perf_counter()
load(sys.argv[2])
seconds = time.perf_counter() - started
peak = next(int(line.split()[1]) * 1024 for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(seconds, (peak - before) / 1e6)
"""


def write_edges(path: Path, rows: int) -> None:
    ends, costs = load_instance(f"path-n{rows // 5}-m{rows}-s1").edges()
    table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "cost": costs / 8}).sample(frac=1, random_state=0)
    named = table.assign(**{end: "site " + table[end].astype(str) for end in ("source", "target")})
    if path.suffix == ".csv":
        named.to_csv(path, index=False)
    elif path.suffix == ".parquet":
        named.to_parquet(path, index=False)
    elif path.suffix == ".json":
        nodes = pd.DataFrame({"id": range(rows // 5)}).to_json(orient="records")
        path.write_text(f'{{"nodes": {nodes}, "edges": {table.to_json(orient="records")}}}')
    else:
        path.write_text(f"{rows // 5} {rows}\n" + table.to_csv(sep=" ", header=False, index=False))


def loading() -> None:
    table = []
    for suffix in (".csv", ".txt", ".parquet", ".json"):
        for rows in (50_000, 500_000, 5_000_000):
            with tempfile.TemporaryDirectory() as folder:
                write_edges(Path(folder, f"small{suffix}"), 100)
                write_edges(path := Path(folder, f"large{suffix}"), rows)
                (seconds, megabytes), (peer, _) = (
                    map(float, subprocess.check_output([sys.executable, "-c", MEASURE, reader, path]).split())
                    for reader in ("treefront", "pandas")
                )
            table.append([suffix, f"{rows:,}", f"{seconds:.2f}", f"{megabytes:.0f}", f"{seconds / peer:.1f}"])
    print_table(["file", "rows", "seconds", "MB added", "times parsing"], table, text_columns=1)


def rome() -> None:
    with tempfile.TemporaryDirectory() as folder:
        usage = treefront("solve", "rome99", "--time-limit", 30, "--output", f"{folder}/front.parquet")
        diameters = pd.read_parquet(f"{folder}/front.parquet")["diameter"]
    print(f"{len(diameters)} points from diameter {diameters.min()} to {diameters.max()}; {usage}")


if __name__ == "__main__":
    run_parts(loading, rome)
