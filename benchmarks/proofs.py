"""`treefront prove` on two cores, and the checking of its certificates. The studies stay in outputs/proofs."""

import shutil
import statistics
import time
from pathlib import Path

import numpy as np
import pandas as pd

import harness
from benchmarks.measuring import reference_rows, run_parts, treefront
from harness.study.certification import CheckedProof, check_claims
from harness.study.verification import verify_study
from harness.terminal import print_table
from instances import load_instance

FOLDER = Path("outputs/proofs")


def _prove(name: str, *keys: str, commands: int = 1) -> tuple[Path, list[float]]:
    """The new study, and each command's seconds. A key may have `{}` for the command's number."""
    shutil.rmtree(study := FOLDER / name, ignore_errors=True)
    each = ([key.format(number) for key in keys] for number in range(1, commands + 1))
    return study, [treefront("prove", *own, f"study={study}").seconds for own in each]


def _check(study: Path) -> None:
    rows, began, proofs = [], time.perf_counter(), harness.load(study).proofs().set_index("run_id")
    for checked in check_claims(study, verify_study(study, keep_claims=True)):
        if not isinstance(checked, CheckedProof):
            continue
        (run, _), finding, faults, size = checked
        seconds, proof = time.perf_counter() - began, proofs.loc[run["run_id"]]
        assert finding and not faults, faults
        shown = f"{float(finding.tolerance):.1e}" if finding.complete else f"open: {float(finding.gap):.3%}"
        figures = run["wall_seconds"], run["cpu_seconds"], seconds, seconds / run["wall_seconds"], size / 1e6
        rows.append([run["instance"], shown, f"{proof['cost']:.6f}", *(f"{each:.2f}" for each in figures)])
        began = time.perf_counter()
    header = ["instance", "certified to", "cost", "proof, s", "CPU s", "check, s", "check / proof", "MB"]
    print_table(header, rows, text_columns=2)


def reference() -> None:
    expected: dict[str, list[tuple[int, float]]] = {}
    for row in reference_rows("optimal-fronts.csv"):
        expected.setdefault(row["instance"], []).append((int(row["diameter"]), float(row["cost"])))
    study, (seconds,) = _prove("reference", f"instance={','.join(expected)}")
    checking, loaded = treefront("verify", study, "--certificates").seconds, harness.load(study)
    proofs, fronts = loaded.proofs().set_index("run_id"), dict(list(loaded.fronts.groupby("run_id")))
    run_of = dict(zip(loaded.runs["graph_hash"], loaded.runs["run_id"], strict=True))  # two names share a graph
    equal = certified = 0
    for name, points in expected.items():
        found = fronts[run_id := run_of[load_instance(name).content_hash]][["diameter", "cost"]].to_numpy()
        equal += len(found) == len(points) and np.allclose(found, points, rtol=0, atol=1e-6)
        certified += proofs["result"][run_id] == "certified"
    print(
        f"{len(expected)} fronts, {equal} equal, {certified} certified: prove {seconds:.0f} s, verify {checking:.0f} s"
    )
    _check(study)


def hundred() -> None:
    study, seconds = _prove("hundred", "instance=estein100-{}", commands=5)
    print("whole commands:", *(f"{each:.0f} s" for each in seconds))
    _check(study)


def two_hundred_fifty() -> None:
    study, seconds = _prove("250", "instance=estein250-{}", "diameter=15", commands=15)
    print(f"whole commands: median {statistics.median(seconds):.0f} s, at most {max(seconds):.0f} s")
    _check(study)


def five_hundred() -> None:
    study, (seconds,) = _prove("500", "instance=estein500-1", "diameter=20", "time_limit=3600")
    print(f"the whole command: {seconds:.0f} s")
    _check(study)


def _speed_up(instances: list[str], *keys: str) -> None:
    """A pair of commands for each. The machine's speed drifts, so their order alternates, and the totals count."""
    _prove("compiling", "instance=euclidean-n100-s1")
    pairs = []
    for pair, instance in enumerate(instances):
        taken = {}
        for count in (2, 1) if pair % 2 else (1, 2):
            study, (seconds,) = _prove(f"workers-{count}", f"instance={instance}", *keys, f"ray.workers={count}")
            run = harness.load(study).runs.iloc[0]
            assert run["status"] == "optimal"
            taken[count] = pd.Series({"command": seconds, "proof": run["wall_seconds"], "cpu_used": run["cpu_seconds"]})
        pairs.append((instance, taken[1], taken[2]))
    _, ones, twos = zip(*pairs, strict=True)
    rows = []
    for name, one, two in [*pairs, ("total", sum(ones), sum(twos))]:
        ratios = one.command / two.command, one.proof / two.proof, two.cpu_used / one.cpu_used
        rows.append([name, f"{one.command:.1f}", f"{two.command:.1f}", *(f"{each:.2f}" for each in ratios)])
    print_table(["instance", "one worker, s", "two, s", "speed-up", "on the proof's clock", "CPU, two / one"], rows)


def speed_up_of_long_fronts() -> None:
    _speed_up([f"estein250-{number}" for number in (1, 2, 3)])


def speed_up_of_a_short_front() -> None:
    _speed_up(["euclidean-n200-s1"] * 4)


def speed_up_of_one_bound() -> None:
    _speed_up(["estein500-1"] * 4, "diameter=20")


if __name__ == "__main__":
    speed_ups = speed_up_of_long_fronts, speed_up_of_a_short_front, speed_up_of_one_bound
    run_parts(reference, hundred, two_hundred_fifty, five_hundred, *speed_ups)
