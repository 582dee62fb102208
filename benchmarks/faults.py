"""One sweep under 100 seeded faults, against an undisturbed one: `test-hosts 3 python -m benchmarks.faults [SEED]`."""

import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from harness.pool.worker.runner_process import LAUNCHER
from harness.study.verification import verify_study
from tests.support.hosts import IMPATIENT, Hosts, kill_with_descendants
from tests.support.running import wait_until

FAULTS = 100
KINDS = {"runner": 3, "actor": 3, "node": 1.3, "link": 1.7, "driver": 1}
WORKERS = (2, 3)
GRID = ["algorithm=paced", "instance=euclidean-n20-s1,cycle-n20-m50-s1", "seed=range(1000)", "max_evaluations=400"]


class Saboteur:
    def __init__(self, hosts: Hosts, seed: int) -> None:
        self._hosts, self._random, self._mend_at = hosts, random.Random(seed), dict[int, float]()
        self.driver = start_sweep(hosts, "disturbed")

    def strike(self) -> str:
        """Waits until a run is under way, so that every fault hits a sweep at work."""
        kind, host = self._random.choices(list(KINDS), list(KINDS.values()))[0], self._random.choice(WORKERS)
        pause, cut, lot = self._random.uniform(0, 2), self._random.uniform(1, 10), self._random.random()
        time.sleep(pause)
        runners = wait_until(self._busy_runners)
        if kind in ("runner", "actor"):
            with suppress(psutil.NoSuchProcess):
                runner = runners[int(lot * len(runners))]
                (runner if kind == "runner" else runner.parent()).kill()
        elif kind == "node":
            kill_with_descendants(self._hosts.nodes[host])
        elif kind == "link":
            self._hosts.set_link(host, "down")
            self._mend_at[host] = time.monotonic() + cut
        else:
            self.driver.kill()
            self.driver.wait()
            self.driver = start_sweep(self._hosts, "disturbed")
        return kind

    def mend(self) -> bool:
        """Links come back when their time is up, and a dead node is started again. Returns whether all links are up."""
        for host in WORKERS:
            if self._mend_at.get(host, float("inf")) <= time.monotonic():
                self._hosts.set_link(host, "up")
                del self._mend_at[host]
            if host not in self._mend_at and self._hosts.nodes[host].poll() is not None:
                self._hosts.start_node(host, 1, wait=False)
        return not self._mend_at

    def _busy_runners(self) -> list[psutil.Process]:
        assert self.driver.poll() is None, self.driver.output()
        self.mend()
        runners = []
        for mark in sorted(self._hosts.folder.glob("busy-*")):
            with suppress(psutil.Error):
                if str(LAUNCHER) in (runner := psutil.Process(int(mark.name[5:]))).cmdline():
                    runners.append(runner)
        return runners


def start_sweep(hosts: Hosts, study: str):
    return hosts.sweep(1, "sweep", "--config-dir", Path(__file__).parent, *GRID, f"study={study}")


def trees(study: Path) -> list[tuple]:
    rows = pd.read_parquet(study / "fronts.parquet").itertuples()
    return sorted((row.run_id, row.diameter, row.cost, tuple(row.parent)) for row in rows)


def main(seed: int = 1) -> None:
    with tempfile.TemporaryDirectory() as name, Hosts(folder := Path(name), **IMPATIENT) as hosts:
        for host in (1, *WORKERS):
            hosts.start_node(host, 1)
        assert start_sweep(hosts, "calm").wait() == 0
        (folder / "slowly").touch()
        started, saboteur = time.monotonic(), Saboteur(hosts, seed)
        kinds = Counter(saboteur.strike() for _ in range(FAULTS))
        meanwhile = len(pd.read_parquet(folder / "disturbed/runs.parquet", columns=["run_id"]))
        print(f"{dict(kinds)} in {time.monotonic() - started:.0f} s, with {meanwhile:,} runs stored meanwhile")
        wait_until(saboteur.mend)
        (folder / "slowly").unlink()
        assert saboteur.driver.wait() == 0, saboteur.driver.output()
        calm, disturbed = (pd.read_parquet(folder / study / "runs.parquet") for study in ("calm", "disturbed"))
        front = {
            "every run is stored once": sorted(disturbed["run_id"]) == sorted(set(calm["run_id"])),
            "none failed": set(disturbed["status"]) == {"ok"},
            "the trees are the same": trees(folder / "calm") == trees(folder / "disturbed"),
            "the study verifies": not verify_study(folder / "disturbed").faults,
        }
    print(f"{len(disturbed):,} runs:", front)
    sys.exit(not all(front.values()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
