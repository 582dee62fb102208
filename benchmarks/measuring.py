"""What the benchmarks share."""

import csv
import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from algorithms import Algorithm, Budget
from harness.runs.execution import execute
from harness.runs.outcome import Outcome
from instances import load_instance
from instances.problem import Problem

TREEFRONT = str(Path(sys.executable).with_name("treefront"))


def timed(instance: str, algorithm: Algorithm, seconds: float, seed: int = 0, limit: int | None = None) -> Outcome:
    return execute(
        Problem(load_instance(instance), limit), algorithm, Budget(seconds=seconds), seed, raising=(BaseException,)
    )


def cost_within(outcome: Outcome, diameter: int) -> float:
    return min((point.cost for point in outcome.front if point.hops <= diameter), default=float("inf"))


def reference_rows(name: str) -> list[dict[str, str]]:
    """From the folder `reference` beside $TREEFRONT_DATA."""
    with (Path(os.environ["TREEFRONT_DATA"]).resolve().parent / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def peak_megabytes() -> float:
    """Of this process, so far."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


class Usage(NamedTuple):
    seconds: float
    peak_megabytes: float


def treefront(*arguments: object) -> Usage:
    """Run the command, silently. The peak is that of its main process."""
    started = time.perf_counter()
    process = subprocess.Popen([TREEFRONT, *map(str, arguments)], stdout=subprocess.DEVNULL)
    kilobytes = 0
    while process.poll() is None:  # not from getrusage, which would include what this process had at the fork
        peak = re.search(r"VmHWM:\s*([0-9]+)", Path(f"/proc/{process.pid}/status").read_text())
        kilobytes = int(peak[1]) if peak else kilobytes
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"treefront {arguments} failed")
    return Usage(time.perf_counter() - started, kilobytes * 1024 / 1e6)


def run_parts(*parts: object) -> None:
    """Run the functions named on the command line, or all."""
    for part in parts:
        if callable(part) and part.__name__ in (sys.argv[1:] or [part.__name__]):
            print(f"\n== {part.__name__}", flush=True)
            part()
