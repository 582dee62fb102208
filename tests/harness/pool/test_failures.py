"""Sweeps that their algorithms, the user or the disk get in the way of. `started` checks that no process is left."""

import json
import os
import resource
import signal
from pathlib import Path

import psutil

from tests.support.running import finished, marked_processes, started, treefront, wait_until
from tests.support.sweeping import assert_stored_once, stored, unruly_sweep

# Minutes of work until the test creates `finish`, so that a sweep cannot end before the test has interfered.
HELD = ["algorithm.until=finish", "seed=range(400)", "ray.workers=2"]


def test_runs_that_hang_crash_or_eat_memory_are_stored_with_their_trees_and_tried_again(tmp_path):
    acts = "algorithm.act=return,hang,crash,eat,raise,lie,exit"
    sweep = unruly_sweep(tmp_path, acts, "time_limit=2", "memory_limit=300MB", "ray.workers=2")
    printed = treefront(tmp_path, *sweep, status=1)
    runs = assert_stored_once(tmp_path, 7)
    by_act = {json.loads(run.params)["act"]: run for run in runs.itertuples()}
    for act, status, cause in [
        ("hang", "timeout", "2.1 s after its time limit"),
        ("crash", "error", "SIGSEGV"),
        ("eat", "out_of_memory", "memory_limit is 300 MB"),
        ("raise", "error", "ZeroDivisionError: [bold]on purpose (unruly.py, line"),
        ("lie", "error", "invalid tree"),
        ("exit", "error", "status 3: last words"),
    ]:
        assert by_act[act].status == status and cause in by_act[act].error and cause in printed.stderr
    assert by_act["return"].status == "ok"

    (tmp_path / "cured").touch()
    assert "1 already done, 6 to run" in treefront(tmp_path, *sweep).stdout
    runs = assert_stored_once(tmp_path, 7)
    assert set(runs["status"]) == {"ok"} and sorted(runs["sweep"]) == [1] + [2] * 6


def test_a_sweep_resumes_after_sigkill_and_after_ctrl_c(tmp_path):
    sweep = unruly_sweep(tmp_path, *HELD)
    with started(tmp_path, *sweep) as driver:
        wait_until(lambda: len(stored(tmp_path)) >= 4)
        second = finished_in_place(tmp_path, sweep)
        driver.kill()
    assert second.returncode == 2 and "in use by another sweep" in second.stderr
    after_kill = stored(tmp_path)

    with started(tmp_path, *sweep, "seed=range(500)") as driver:
        wait_until(lambda: len(stored(tmp_path)) >= len(after_kill) + 4)
        os.killpg(driver.pid, signal.SIGINT)
        printed = finished(driver)
    assert printed.returncode == 130 and "study=study" in printed.stderr and "Traceback" not in printed.stderr
    assert len(after_kill) < len(stored(tmp_path)) < 500

    (tmp_path / "finish").touch()
    treefront(tmp_path, *sweep, "seed=range(500)")
    runs = assert_stored_once(tmp_path, 500)
    assert set(after_kill["started"]) <= set(runs["started"])


def finished_in_place(folder, arguments):
    """A second command on the same files, whose processes are told apart from the first's."""
    (folder / "again").symlink_to(folder)
    with started(folder / "again", *arguments) as process:
        return finished(process)


def test_a_run_lost_with_its_runner_or_its_actor_is_run_again(tmp_path):
    def runner_of_a_new_run():
        known = set(tmp_path.glob("started-*"))
        pid = wait_until(lambda: max(map(Path.read_text, set(tmp_path.glob("started-*")) - known), default=""))
        return psutil.Process(int(pid))

    with started(tmp_path, *unruly_sweep(tmp_path, *HELD)) as driver:
        runner_of_a_new_run().kill()
        actor = runner_of_a_new_run().parent()
        assert actor in marked_processes(tmp_path)
        actor.kill()
        (tmp_path / "finish").touch()
        printed = finished(driver)
    assert printed.returncode == 0, printed.stderr
    assert set(assert_stored_once(tmp_path, 400)["status"]) == {"ok"}


def test_a_failing_write_stops_the_sweep_and_spoils_nothing(tmp_path):
    sweep = unruly_sweep(tmp_path, *HELD)
    with started(tmp_path, *sweep) as driver:
        wait_until(lambda: len(stored(tmp_path)) >= 2)
        resource.prlimit(driver.pid, resource.RLIMIT_FSIZE, (5000, 5000))
        printed = finished(driver)
    assert printed.returncode == 1 and "cannot write to study: File too large" in printed.stderr
    assert "Traceback" not in printed.stderr
    assert_stored_once(tmp_path, len(stored(tmp_path)))
    (tmp_path / "finish").touch()
    treefront(tmp_path, *sweep)
    assert_stored_once(tmp_path, 400)
