"""Time and memory of a dry run on a CSV file of links, beside pandas, which only parses it; and a large sparse solve.

Both run as processes of their own, so the times include starting Python. Each is the least of three.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks.measuring import run_parts, treefront
from harness.terminal import print_table
from instances import load_instance


def write_links(path: Path, rows: int, prefix: str) -> None:
    ends, costs = load_instance(f"path-n{rows // 5}-m{rows}-s1").edges()
    table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "cost": costs / 8}).sample(frac=1, random_state=0)
    table.assign(**{end: prefix + table[end].astype(str) for end in ("source", "target")}).to_csv(path, index=False)


def pandas_seconds(path: Path) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path], check=True)
    return time.perf_counter() - started


def loading() -> None:
    table = []
    for vertices, prefix in (("numbered", ""), ("named", "site ")):
        for rows in (1_000, 1_000_000, 2_000_000, 4_000_000):
            with tempfile.TemporaryDirectory() as folder:
                write_links(path := Path(folder, "links.csv"), rows, prefix)
                dry_run = "sweep", f"instance={path}", f"study={folder}/study", "dry_run=true"
                seconds, megabytes = min(treefront(*dry_run) for _ in range(3))
                peer = min(pandas_seconds(path) for _ in range(3))
            figures = f"{seconds:.2f}", f"{megabytes:.0f}", f"{peer:.2f}", f"{seconds / peer:.1f}"
            table.append([vertices, f"{rows:,}", *figures])
    print_table(["vertices", "links", "seconds", "peak MB", "pandas", "ratio"], table, text_columns=1)


def rome() -> None:
    with tempfile.TemporaryDirectory() as folder:
        usage = treefront("solve", "rome99", "--time-limit", 30, "--output", f"{folder}/front.parquet")
        diameters = pd.read_parquet(f"{folder}/front.parquet")["diameter"]
    print(f"{len(diameters)} points from diameter {diameters.min()} to {diameters.max()}; {usage}")


if __name__ == "__main__":
    run_parts(loading, rome)
