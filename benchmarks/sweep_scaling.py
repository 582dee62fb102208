"""What a sweep costs beside its runs. Needs two otherwise idle cores."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.measuring import run_parts, treefront
from harness.terminal import print_table

HERE = Path(__file__).parent
TRIVIAL = ["--config-dir", HERE, "algorithm=star", "instance=euclidean-n10-s1", "ray.workers=2"]


def utilisation() -> None:
    with tempfile.TemporaryDirectory() as study:
        grid = ["algorithm=nsga2,moea", "instance=estein50-[1-5]", "seed=range(200)", "time_limit=0.1"]
        before = psutil.cpu_times().steal
        seconds = treefront("sweep", *grid, "ray.workers=2", f"study={study}").seconds
        stolen = (psutil.cpu_times().steal - before) / (2 * seconds)
        runs = pd.read_parquet(f"{study}/runs.parquet")
    shares = [runs[column].clip(upper=0.1).sum() / (2 * seconds) for column in ("wall_seconds", "cpu_seconds")]
    print(f"{len(runs):,} runs of 0.1 s in {seconds:.1f} s: {shares[0]:.1%} of two cores ({shares[1]:.1%} by CPU time)")
    print(f"the host of this virtual machine took {stolen:.1%} of the cores' time for others")


def speedup() -> None:
    """In alternating order, so that the machine's drift falls on both. Its own part shows in the time spent solving."""
    grid, sweeps = ["algorithm=nsga2", "instance=estein100-[1-5]", "seed=range(40)", "max_generations=6000"], []
    for workers in (1, 2, 2, 1, 1, 2):
        with tempfile.TemporaryDirectory() as study:
            seconds = treefront("sweep", *grid, f"ray.workers={workers}", f"study={study}").seconds
            solving = pd.read_parquet(f"{study}/runs.parquet")["wall_seconds"].sum()
        print(f"workers: {workers}, sweep {seconds:.1f} s, its runs {solving:.1f} s", flush=True)
        sweeps.append({"workers": workers, "seconds": seconds, "solving": solving})
    totals = pd.DataFrame(sweeps).groupby("workers").sum()
    measured, drift = totals.loc[1] / totals.loc[2]
    print(f"two workers are {measured:.2f} times as fast as one; {measured / drift:.2f} had the runs been equally fast")


def beside_hydra() -> None:
    grid, rows = ["algorithm=nsga2,moea", "instance=estein50-1,estein50-2", "seed=range(50)", "time_limit=0.1"], []
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        command = [sys.executable, "-m", "benchmarks.plain_multirun", "-m", *grid, f"hydra.sweep.dir={folder}/hydra"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        peer = time.perf_counter() - started
        rows.append(["Hydra, one job a run", f"{peer:.1f}", "1.00"])
        for workers in (1, 2):
            seconds = treefront("sweep", *grid, f"ray.workers={workers}", f"study={folder}/{workers}").seconds
            rows.append([f"treefront, workers: {workers}", f"{seconds:.1f}", f"{peer / seconds:.2f}"])
    print_table(["200 runs of 0.1 s", "seconds", "times Hydra"], rows, text_columns=1)


def many_runs() -> None:
    rows = []
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as study:
            sweep = ["sweep", *TRIVIAL, f"seed=range({count})", f"study={study}"]
            planning = treefront(*sweep, "dry_run=true").seconds
            seconds, cpu_seconds, *peaks = _watch_driver(sweep)
            assert pd.read_parquet(f"{study}/runs.parquet", columns=["run_id"])["run_id"].nunique() == count
            resume, files = treefront(*sweep).seconds, len(list(Path(study).rglob("part-*")))
        figures = f"{planning:.1f}", f"{seconds:.1f}", f"{1e6 * cpu_seconds / count:.0f}"
        rows.append(
            [f"{count:,}", *figures, " / ".join(f"{peak / 1e6:.0f}" for peak in peaks), f"{resume:.1f}", str(files)]
        )
    print_table(["runs", "plan, s", "sweep, s", "driver CPU µs/run", "driver peak MB", "resume, s", "files"], rows)


def long_runs() -> None:
    """What a run costs the driver when it has a Ray call of its own and a whole front. Start-up cancels out."""
    cpu_seconds, counts = [], (1000, 5000)
    for count in counts:
        with tempfile.TemporaryDirectory() as study:
            grid = ["algorithm=sleeper", "instance=estein100-1", f"seed=range({count})", "time_limit=0.6"]
            sweep = ["sweep", "--config-dir", HERE, *grid, "ray.workers=32", f"study={study}"]
            cpu_seconds.append(_watch_driver(sweep)[1])
            trees = len(pd.read_parquet(f"{study}/fronts.parquet", columns=["run_id"])) / count
    each = (cpu_seconds[1] - cpu_seconds[0]) / (counts[1] - counts[0])
    print(f"32 workers, {trees:.0f} trees a run: {1e3 * each:.2f} ms of the driver's CPU a run")


def _watch_driver(arguments: list) -> tuple[float, float, int, int]:
    """Wall seconds, the driver's own CPU seconds, and its peak memory while running and with the closing table."""
    started, cpu_seconds, running_peak, peak = time.perf_counter(), 0.0, 0, 0
    driver = psutil.Popen([sys.executable, "-m", "harness", *map(str, arguments)], stdout=subprocess.DEVNULL)
    while driver.poll() is None:
        cpu_seconds, peak = sum(driver.cpu_times()[:2]), max(peak, driver.memory_info().rss)
        running_peak = peak if driver.children() else running_peak
        time.sleep(0.05)
    return time.perf_counter() - started, cpu_seconds, running_peak, peak


if __name__ == "__main__":
    run_parts(utilisation, speedup, beside_hydra, many_runs, long_runs)
