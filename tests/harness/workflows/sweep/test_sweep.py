"""Real sweeps on the product's own local Ray."""

import ipaddress
import json
import re
import socket
import threading
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest
import yaml

from harness.study.reader import read_graphs
from instances import load_instance
from tests.support.oracle import measure
from tests.support.running import finished, marked_processes, started, treefront
from tests.support.sweeping import without_private_parts

GRID = ["instance=euclidean-n25-s1,cycle-n20-m50-s1", "algorithm=nsga2,moea,ott", "seed=0,1", "max_generations=200"]


class RequestRecorder:
    """Stands in for an HTTP proxy, so that even a request that should not happen stays on this machine."""

    def __init__(self):
        self.requests, self._server = [], socket.create_server(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{self._server.getsockname()[1]}"
        proxies = {"http_proxy": address, "https_proxy": address, "no_proxy": ""}
        self.environment = proxies | {name.upper(): value for name, value in proxies.items()}
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        while True:
            with self._server.accept()[0] as connection:
                self.requests.append(connection.recv(200))


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """One sweep on two workers, with every socket that it held, every HTTP request that it made, and its processes."""
    folder = tmp_path_factory.mktemp("sweep")
    hook = {"RAY_RUNTIME_ENV_HOOK": "meant.for_another_ray", "RAY_REDIS_ADDRESS": "127.0.0.1:1"}
    return watch(folder, ["-m", *GRID, "study=two", "ray.workers=2"], hook)


def watch(folder, arguments, environment):
    recorder, sockets, names = RequestRecorder(), set(), set()
    with started(folder, "sweep", *arguments, env=recorder.environment | environment) as sweep:
        while sweep.poll() is None:
            for process in marked_processes(folder):
                with suppress(psutil.Error):
                    sockets |= {(held.status, held.laddr, held.raddr) for held in process.net_connections()}
                    names.add(" ".join(process.cmdline()[:3]))
            time.sleep(0.3)
        done = finished(sweep)
    assert done.returncode == 0, done.stderr
    return folder, done, sockets, recorder.requests, names


def test_a_local_sweep_listens_only_on_loopback_and_makes_no_http_request(watched):
    assert_kept_to_loopback(watched)


def test_so_does_one_without_rays_private_parts(tmp_path):
    assert_kept_to_loopback(watch(tmp_path, ["algorithm=ott", "study=study"], without_private_parts(tmp_path)))
    assert (tmp_path / "asked").exists()


def assert_kept_to_loopback(watched):
    _, _, sockets, requests, _ = watched
    assert sum(status == psutil.CONN_LISTEN for status, _, _ in sockets) >= 3
    addresses = {ipaddress.ip_address(end.ip) for _, *ends in sockets for end in ends if end}
    assert all((getattr(address, "ipv4_mapped", None) or address).is_loopback for address in addresses), sockets
    assert requests == []


def test_a_local_sweep_starts_none_of_rays_idle_services(watched):
    names = watched[4]
    assert any("raylet" in name for name in names)
    idle = re.compile(r"ray::\w*Agent|ray/dashboard|runtime_env/agent|monitor.py")
    assert list(filter(idle.search, names)) == []


def test_plain_pandas_reads_the_four_tables(watched):
    study = watched[0] / "two"
    runs, fronts, traces, instances = (
        pd.read_parquet(study / f"{table}.parquet") for table in ("runs", "fronts", "traces", "instances")
    )
    assert runs["algorithm"].value_counts().to_dict() == {"nsga2": 4, "moea": 4, "ott": 2}
    assert runs["run_id"].is_unique and set(runs["status"]) == {"ok"}
    assert set(fronts["run_id"]) == set(traces["run_id"]) == set(runs["run_id"])
    assert json.loads(runs.query("algorithm == 'nsga2'")["params"].iloc[0])["ranking"] == "count"
    assert sorted(instances["vertices"]) == [20, 25]
    for row in fronts.itertuples():
        assert measure(load_instance(row.instance), row.parent) == (row.diameter, row.cost)
    assert len(fronts.merge(traces, on=["run_id", "diameter", "cost"])) == len(fronts)


def test_the_study_holds_its_graphs_and_its_config(watched):
    study = watched[0] / "two"
    assert {graph.content_hash for _, graph in read_graphs(study)} == {
        load_instance(name).content_hash for name in ("euclidean-n25-s1", "cycle-n20-m50-s1")
    }
    record = yaml.safe_load((study / "sweeps" / "0001.yaml").read_text())
    assert [job["algorithm"]["_target_"].rpartition(".")[2] for job in record["jobs"]] == ["Nsga2", "Moea", "Ott"]


def test_a_sweep_ends_with_its_table_and_path_and_is_otherwise_quiet(watched):
    done = watched[1]
    lines = done.stdout.splitlines()
    assert {"Q", "S", "H", "hypervolume"} <= set(lines[2].split())
    assert sum("200 generations" in line for line in lines) == 6
    assert lines[-2:] == ["Gaps are to reference fronts: 2 best of this study.", "Study: two"]
    assert re.fullmatch(r"(\d+/10 runs, .*\n)*", done.stderr)  # a line a minute, if compiling takes that long


def test_fronts_are_the_same_in_solve_and_with_any_number_of_workers(watched):
    def trees(path):
        rows = pd.read_parquet(folder / path).itertuples()
        return {(row.run_id, row.diameter, row.cost, tuple(row.parent)) for row in rows}

    folder = watched[0]
    treefront(folder, "sweep", *reversed(GRID), "study=one", "ray.workers=1")
    assert trees("one/fronts.parquet") == trees("two/fronts.parquet")
    options = ["--algorithm=moea", "--seed=1", "--max-generations=200", "--output=solved.parquet"]
    treefront(folder, "solve", "cycle-n20-m50-s1", *options)
    solved = trees("solved.parquet")
    assert solved == {tree for tree in trees("two/fronts.parquet") if tree[0] == min(solved)[0]}
