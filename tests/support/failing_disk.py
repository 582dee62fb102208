"""Fails each write of a small command in turn, as SQLite tests itself. `run_preloaded` starts it."""

import ctypes
import io
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from matplotlib.figure import Figure

import harness
from harness.cli.main import main
from harness.config.composer import hydra_session
from harness.config.multirun import expand_multirun
from harness.runs.provenance import ROOT
from harness.runs.variant import PROVER
from harness.study.heartbeat import read_heartbeat
from harness.study.proofs import ProofRecord
from harness.study.reader import read_table
from harness.workflows.prove.driver import run_proofs
from harness.workflows.prove.request import read_requests
from harness.workflows.sweep.driver import run_sweeps
from harness.workflows.tune.driver import run_tuning
from harness.workflows.tune.request import read_request
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool

KEYS = {
    "prove": "instance=random-n6-s1",
    "sweep": "instance=random-n6-s1 algorithm=rgh seed=range(3) max_evaluations=5",
    "tune": "instance=random-n6-s1 algorithm=nsga2 algorithm.population=4,6 max_evaluations=9 tune.runs=32",
}


def run_preloaded(folder, *arguments):
    """Runs this module with failing_disk.c preloaded, and returns what it printed."""
    library = folder / "failing_disk.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, Path(__file__).with_suffix(".c"), "-ldl"], check=True)
    command = [sys.executable, "-m", "tests.support.failing_disk", folder.resolve() / "study", *arguments]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"LD_PRELOAD": str(library)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def variable(name):
    return ctypes.c_long.in_dll(ctypes.CDLL(None), name)


def composed(kind, study):
    """The command as a function. Composing it once spares a third of a second for each failure."""
    keys = [*KEYS[kind].split(), f"study={study}", "ray.workers=1"]
    with hydra_session() as composer:
        if kind == "prove":
            requests = read_requests(composer, keys, {})
            return lambda _: list(run_proofs(requests, kind)) and 0
        if kind == "sweep":
            sweeps = expand_multirun(composer, keys)
            return lambda _: list(run_sweeps(sweeps, kind)) and 0
        request = read_request(composer, keys, {})
        return lambda _: run_tuning(request, kind) and 0


def quietly(*arguments):
    """The exit status of a command, its standard error and its output."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        return main(list(map(str, arguments))), err.getvalue(), out.getvalue()


def fail_each_write(study, kind):
    """A failure is either one write alone, or all from there on. Unless thorough, it tries every fifth."""
    chance, outcomes = random.Random(0), Counter()
    with (
        patch(f"harness.cli.{kind}.main", composed(kind, study)),
        patch("harness.workflows.tune.results.parameter_figure", lambda *_: Figure((0.1, 0.1))),
        patch("harness.workflows.prove.driver.Schedule", lambda: None),  # turns of annealing go by the clock
    ):
        assert quietly(kind)[0] == 0
        expected, total = summary(study), variable("writes").value
        for number in range(1, total + 1, 1 if THOROUGH else 8):
            for lasting in (False, True) if THOROUGH else [chance.random() < 0.5]:
                shutil.rmtree(study)
                variable("writes").value, variable("first_failure").value = 0, number
                variable("last_failure").value = 2**60 if lasting else number
                status, err, _ = quietly(kind)
                variable("last_failure").value = 0
                where = f"write {number}, {lasting=}: {err}"
                assert err.count("\n") == bool(status), where
                assert not status or (err.startswith("treefront: cannot write") and str(study) in err), where
                outcomes["stopped" if status else "went on"] += 1
                assert (again := quietly(kind))[0] == 0, (where, again)
                assert (verified := quietly("verify", study, "--certificates"))[0] == 0, (where, verified)
                assert summary(study) == expected, where
    print(
        f"{kind}: {total} writes; {outcomes['stopped']} failures stopped it, and after {outcomes['went on']} it went on"
    )


def summary(study):
    runs = read_table(study, "runs")
    assert all(ProofRecord.parse(details).certified for details in runs["details"][runs["target"] == PROVER])
    return sorted(runs["run_id"]), sorted(read_table(study, "fronts")["cost"]), sorted(runs["status"])


def fail_reads(study):
    assert quietly("sweep", *KEYS["sweep"].split(), f"study={study}")[0] == 0
    readers = [lambda: len(harness.load(study).runs), lambda: len(read_table(study, "runs"))]
    for read in [*readers, lambda: read_heartbeat(study).to_run["rgh"]]:
        variable("stale_reads").value = 2
        assert read() == 3 and variable("stale_reads").value == 0
    print("read despite stale handles")


if __name__ == "__main__":
    (ctypes.c_char * 4096).in_dll(ctypes.CDLL(None), "folder").value = sys.argv[1].encode()
    with inline_pool():
        if sys.argv[2] == "read":
            fail_reads(Path(sys.argv[1]))
        else:
            fail_each_write(Path(sys.argv[1]), *sys.argv[2:])
