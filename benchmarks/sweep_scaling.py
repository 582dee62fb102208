"""What a sweep costs beside its runs. Needs two otherwise idle cores."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.measuring import TREEFRONT, run_parts, treefront
from harness.terminal import print_table

HERE = Path(__file__).parent
TRIVIAL = ["--config-dir", HERE, "algorithm=star", "instance=euclidean-n10-s1", "ray.workers=2"]
WITHOUT_BATCHES = "import harness.pool.pool as pool; pool._LARGEST_BATCH = 1; import harness.__main__"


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
    for count in (100_000, 1_000_000):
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


def own_calls() -> None:
    """What a run with a whole front costs when it has a Ray call of its own: at a slow pace, and flat out."""
    _pace(workers=16, seconds=0.6)
    _pace(workers=4, seconds=0.01)


def _pace(workers: int, seconds: float) -> None:
    with tempfile.TemporaryDirectory() as study:
        grid = ["algorithm=sleeper", "instance=estein100-1", "seed=range(100000)", f"time_limit={seconds}"]
        grid += [f"ray.workers={workers}", f"study={study}"]
        command = [sys.executable, "-c", WITHOUT_BATCHES, "sweep", "--config-dir", HERE, *grid]
        driver, runs = (
            psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL),
            Path(study, "runs.parquet"),
        )
        while not any(runs.glob("part-*")) or pd.read_parquet(runs, columns=["worker"])["worker"].nunique() < workers:
            time.sleep(2)
        processes, began = [driver, *driver.children()], pd.Timestamp.now("UTC")
        before = [sum(each.cpu_times()[:2]) for each in processes]
        time.sleep(40)
        used = [sum(each.cpu_times()[:2]) - earlier for each, earlier in zip(processes, before, strict=True)]
        driver.terminate()
        driver.wait()
        started = pd.read_parquet(runs, columns=["started"])["started"]
        trees = len(pd.read_parquet(f"{study}/fronts.parquet", columns=["run_id"])) / len(started)
    count = started.between(began - pd.Timedelta(seconds=1), began + pd.Timedelta(seconds=39)).sum()
    each = " + ".join(f"{1e3 * seconds / count:.2f}" for seconds in used)
    print(f"{count / 40:.0f} runs a second, of {trees:.0f} trees: the driver and its relay take {each} ms a run")


def _watch_driver(arguments: list) -> tuple[float, float, int, int]:
    """Wall seconds; and of the driver with its relay, CPU seconds and peak memory while running and afterwards."""
    started, cpu_seconds, running_peak, peak = time.perf_counter(), {}, 0, 0
    driver = psutil.Popen([TREEFRONT, *map(str, arguments)], stdout=subprocess.DEVNULL)
    processes = [driver]
    while driver.poll() is None:
        with suppress(psutil.Error):
            processes += [] if len(cpu_seconds) > 1 else driver.children()
            alive = [each for each in processes if each.is_running()]
            if len(alive) > 1:  # the closing table comes after the relay has ended
                cpu_seconds |= {each.pid: sum(each.cpu_times()[:2]) for each in alive}
            peak = max(peak, sum(each.memory_info().rss for each in alive))
            running_peak = peak if len(alive) > 1 else running_peak
        time.sleep(0.1)
    return time.perf_counter() - started, sum(cpu_seconds.values()), running_peak, peak


if __name__ == "__main__":
    run_parts(utilisation, speedup, beside_hydra, many_runs, own_calls)
