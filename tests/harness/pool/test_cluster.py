"""A real cluster on loopback: a head without CPUs, and nodes that come and go."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import pytest

from harness.runs.provenance import PACKAGES, ROOT
from tests.support.running import finished, started, treefront, wait_until
from tests.support.sweeping import assert_stored_once, stored, unruly_sweep, without_private_parts


class Cluster:
    def __init__(self, home):
        # The same measures as the product's local start, without which Ray would contact the outside.
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.env = {
            "HOME": str(home),
            "RAY_TMPDIR": str(home),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_health_check_period_ms": "500",
            "RAY_health_check_initial_delay_ms": "0",
        }
        script = ROOT / "tests" / "support" / "cluster_host.py"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.host = subprocess.Popen([sys.executable, "-P", script], env=os.environ | self.env, cwd=home, **pipes)
        self.address = self._answer()[1]

    def tell(self, *words):
        print(*words, file=self.host.stdin, flush=True)
        self._answer()

    def _answer(self):
        return next(line for line in self.host.stdout if line.startswith("ready")).split()


@pytest.fixture(scope="module")
def cluster():
    with tempfile.TemporaryDirectory(dir="/tmp") as home:  # Ray's socket paths must be short
        running = Cluster(Path(home))
        yield running
        running.host.communicate(timeout=120)


def nodes_used(folder):
    return {json.loads(details)["node"] for details in stored(folder).get("details", [])}


def test_a_sweep_follows_a_cluster_that_loses_one_node_and_gains_another(tmp_path, cluster):
    cluster.tell("add", "a")
    cluster.tell("add", "b")
    sweep = unruly_sweep(tmp_path, "algorithm.until=finish", "seed=range(400)", "time_limit=60")
    with started(tmp_path, *sweep, f"ray.address={cluster.address}", env=cluster.env) as driver:
        wait_until(lambda: nodes_used(tmp_path) == {"a", "b"})
        shutil.rmtree(tmp_path / "plugins")  # so the new node has to be sent the code
        cluster.tell("remove", "a")
        cluster.tell("add", "c")
        wait_until(lambda: "c" in nodes_used(tmp_path))
        (tmp_path / "finish").touch()
        printed = finished(driver)
    cluster.tell("remove", "b")
    cluster.tell("remove", "c")
    assert printed.returncode == 0, printed.stderr
    assert set(assert_stored_once(tmp_path, 400)["status"]) == {"ok"}


def test_a_worker_with_another_version_is_refused(tmp_path, cluster):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / "other" / package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "other" / "algorithms" / "newer.py").touch()
    cluster.tell("add", "other", tmp_path / "other")
    printed = treefront(tmp_path, "sweep", "study=study", "ray.address=auto", env=cluster.env, status=2)
    cluster.tell("remove", "other")
    assert "Install the same version on every node" in printed.stderr and stored(tmp_path).empty


def test_a_worker_without_treefront_is_refused(tmp_path, cluster):
    (tmp_path / "bare").mkdir()
    (tmp_path / "bare" / "harness.py").write_text("raise ModuleNotFoundError('No module named harness')")
    cluster.tell("add", "bare", tmp_path / "bare")
    printed = treefront(tmp_path, "sweep", "study=study", "ray.address=auto", env=cluster.env, status=2)
    cluster.tell("remove", "bare")
    assert "Install it on every node" in printed.stderr


def test_another_version_of_ray_is_named_with_the_command_that_fixes_it(tmp_path, cluster):
    (record := tmp_path / "ray-2.52.9.dist-info").mkdir()
    (record / "METADATA").write_text("Name: ray\nVersion: 2.52.9\n")
    environment = cluster.env | {"PYTHONPATH": str(tmp_path)}
    printed = treefront(tmp_path, "sweep", f"ray.address={cluster.address}", env=environment, status=2)
    (line,) = printed.stderr.splitlines()
    assert "this is Ray 2.52.9" in line and line.endswith(f"Run: pip install ray=={version('ray')}")


def test_a_cluster_can_be_joined_without_rays_private_parts(tmp_path, cluster):
    cluster.tell("add", "a")
    environment = cluster.env | without_private_parts(tmp_path)
    treefront(tmp_path, "sweep", "algorithm=ott", "study=study", "ray.address=auto", env=environment)
    cluster.tell("remove", "a")
    assert (tmp_path / "asked").exists() and set(stored(tmp_path)["status"]) == {"ok"}


@pytest.mark.parametrize("token", [{"RAY_AUTH_TOKEN": ""}, {"RAY_AUTH_TOKEN": "wrong"}, {"RAY_AUTH_MODE": "disabled"}])
def test_a_missing_or_wrong_token_is_named(tmp_path, cluster, token):
    printed = treefront(tmp_path, "sweep", f"ray.address={cluster.address}", env=cluster.env | token, status=2)
    assert "needs its token" in printed.stderr.splitlines()[-1] and "Traceback" not in printed.stderr


def test_an_unreachable_cluster_is_named_and_nothing_runs_locally(tmp_path, cluster):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        printed = treefront(tmp_path, "sweep", "study=study", f"ray.address={address}", env=cluster.env, status=2)
    assert f"no Ray cluster answers at {address}" in printed.stderr and stored(tmp_path).empty
