"""`ray job submit` against a real jobs server, and KubeRay's probes. Needs the extra `cluster`, and wget."""

import shutil
from pathlib import Path

import pytest

from tests.support.hosts import RAY
from tests.support.running import wait_until
from tests.support.sweeping import assert_stored_once, unruly_sweep

pytest.importorskip("aiohttp_cors", reason="the extra `cluster` is not installed")

# From KubeRay's ray-operator/controllers/ray/common/pod.go. The last is what it asks of a recent rayVersion.
PROBES = {
    "localhost:52365/api/local_raylet_healthz": (1, 2),
    "localhost:8265/api/gcs_healthz": (1,),
    "localhost:52365/api/healthz": (1, 2),
}


def test_a_job_finds_its_files_and_its_study_outlives_it(tmp_path, hosts):
    hosts.start_node(1, 0, "--include-dashboard=true", "--dashboard-host=0.0.0.0")
    hosts.start_node(2, 1)
    for address, asking in PROBES.items():
        for host in asking:
            probe = ["sh", "-c", f"wget --tries 1 -T 2 -q -O- http://{address} | grep success"]
            wait_until(lambda host=host, probe=probe: hosts.start(host, *probe).wait() == 0, 30)

    (project := tmp_path / "project").mkdir()
    (project / "mine.csv").write_text("source,target,cost\na,b,1\na,c,2\na,d,2\nb,c,1\n")
    sweep = unruly_sweep(project, "instance=mine.csv", "seed=0,1,2")
    # As on real machines, the nodes cannot see the user's folder.
    hidden = ["sh", "-c", 'mount -t tmpfs none "$0"', project]
    for host in (1, 2):
        hosts.run(host, *hidden)
    submit = [RAY, "job", "submit", "--address=http://10.77.0.1:8265", "--working-dir=.", "--", "treefront", *sweep]
    first, again = (hosts.run(3, *submit, cwd=project) for _ in range(2))
    assert f"The study is kept on host1, in {Path.home() / 'study'}" in first and "3 already done" in again
    for host in (1, 2):
        hosts.kill_node(host)
    runs = assert_stored_once(Path.home(), 3)
    assert set(runs["host"]) == {"host2"} and set(runs["status"]) == {"ok"} and set(runs["instance"]) == {"mine"}
    shutil.rmtree(Path.home() / "study")
