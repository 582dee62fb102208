"""The shipped script on a real Slurm of two nodes. Needs slurmctld, slurmd, slurm-client and munge."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from harness.runs.provenance import ROOT
from tests.support.hosts import RAY
from tests.support.running import wait_until
from tests.support.sweeping import assert_stored_once, stored, unruly_sweep

pytestmark = pytest.mark.skipif(not shutil.which("slurmctld"), reason="Slurm is not installed")

CONFIGURATION = """
ClusterName=test
SlurmctldHost=host1
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MpiDefault=none
ReturnToService=2
SlurmdTimeout=10
KillWait=10
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
SlurmdLogFile={folder}/%n.log
NodeName=host[1-2] CPUs=2 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


GUEST = 4321  # a second user, who exists only on the test hosts


@pytest.fixture
def folder():
    """Unlike pytest's own, one that any user can enter."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        yield Path(name)


@pytest.fixture
def slurm(folder, hosts):
    hosts.folder = folder
    add_guest(hosts)
    (state := folder / "slurm").mkdir()
    (state / "slurm.conf").write_text(CONFIGURATION.format(folder=state))
    (state / "munge.key").write_bytes(os.urandom(128))
    hosts.environment["SLURM_CONF"] = str(state / "slurm.conf")
    files = (f"--{kind}-file={state}/munge.{kind}" for kind in ("key", "pid", "seed", "log"))
    hosts.start(1, "munged", "--foreground", "--force", f"--socket={state}/munge.socket", *files)
    wait_until((state / "munge.socket").exists)
    hosts.start(1, "slurmctld", "-D")
    for host in (1, 2):
        hosts.start(host, "slurmd", "-D")
    wait_until(lambda: "2 idle" in hosts.run(1, "sinfo", "--format=%D %t"))
    return hosts


def add_guest(hosts):
    """In the hosts' own mount namespaces. Its home is the test hosts' HOME, which keeps Ray from asking a cloud."""
    home = Path.home()
    if f"guest:*:{GUEST}" in hosts.run(1, "cat", "/etc/passwd"):
        return
    home.parent.chmod(0o755)
    home.chmod(0o777)
    (home / ".profile").write_text(f"export PATH={Path(RAY).parent}:$PATH\n")
    passwd = home / "passwd"
    passwd.write_text(Path("/etc/passwd").read_text() + f"guest:*:{GUEST}:{GUEST}::{home}:/bin/bash\n")
    python = Path(sys.base_prefix).resolve()
    closed = next((each for each in reversed(python.parents) if not each.stat().st_mode & 0o001), None)
    for host in (1, 2):
        hosts.run(host, "mount", "--bind", passwd, "/etc/passwd")
        hosts.run(host, "chmod", "755", "/tmp/ray")  # as another user's Ray leaves it
        if closed:  # the interpreter lies in root's home; show the guest that folder alone
            script = 'set -e; mount --bind "$0" "$2"; mount -t tmpfs none "$1"; mkdir -p "$0"; mount --move "$2" "$0"'
            hosts.run(host, "sh", "-c", script, python, closed, tempfile.mkdtemp(dir=home))


def submit(slurm, *options, user=()):
    script, sizes = ROOT / "examples/cluster/sweep.sbatch", ["--nodes=2", "--cpus-per-task=2", "--time=10"]
    keys = unruly_sweep(slurm.folder, "algorithm.until=finish", "seed=range(600)")[1:]
    return slurm.run(1, *user, "sbatch", "--parsable", *sizes, *options, script, *keys).strip()


def wait_for_both_nodes(folder):
    wait_until(lambda: set(stored(folder).get("host", [])) == {"host1", "host2"})


def output_at_its_end(slurm, job):
    def rays():
        return [
            each for each in psutil.process_iter(["name", "status"]) if each.info["name"] in ("raylet", "gcs_server")
        ]

    wait_until(lambda: not slurm.run(1, "squeue", "--noheader", "--states=PENDING,RUNNING"), 200)
    wait_until(lambda: all(each.info["status"] == "zombie" for each in rays()))
    return (slurm.folder / f"slurm-{job}.out").read_text()


def ray_folders(job):
    return list(Path("/tmp").glob(f"treefront-{job}-*"))


def test_the_script_uses_both_nodes_is_cancelled_and_resumes(folder, slurm):
    job = submit(slurm)
    wait_for_both_nodes(folder)
    assert len(ray_folders(job)) == 2
    slurm.run(1, "scancel", job)
    assert "Finished runs are stored. To resume" in output_at_its_end(slurm, job)
    wait_until(lambda: not ray_folders(job) and not slurm.run(1, "squeue", "--noheader"), 30)
    before = stored(folder)
    assert len(before) < 600

    (folder / "finish").touch()
    job = submit(slurm)
    assert f"{len(before)} already done" in output_at_its_end(slurm, job)
    assert "JobState=COMPLETED" in slurm.run(1, "scontrol", "show", "job", job) and not ray_folders(job)
    assert set(assert_stored_once(folder, 600)["status"]) == {"ok"}


def test_a_second_user_runs_it_with_no_exported_environment(folder, slurm):
    guest = ["setpriv", f"--reuid={GUEST}", f"--regid={GUEST}", "--clear-groups"]
    slurm.run(1, *guest, "sbatch", "--wait", "--export=NONE", "--output=home", "--wrap=echo $HOME $RAY_AUTH_TOKEN")
    assert (folder / "home").read_text().split() == [str(Path.home())]  # before any Ray starts
    job = submit(slurm, "--export=NONE", user=guest)
    wait_for_both_nodes(folder)
    (folder / "finish").touch()
    assert "600 to run" in output_at_its_end(slurm, job)
    assert "JobState=COMPLETED" in slurm.run(1, "scontrol", "show", "job", job) and not ray_folders(job)
    assert set(assert_stored_once(folder, 600)["status"]) == {"ok"} and (folder / "study").stat().st_uid == GUEST


def test_the_job_outlives_a_lost_node(folder, slurm):
    job = submit(slurm)
    wait_for_both_nodes(folder)
    slurm.crash(2)
    try:
        wait_until(lambda: "down" in slurm.run(1, "sinfo", "--nodes=host2", "--format=%t"))
        assert "JobState=RUNNING" in slurm.run(1, "scontrol", "show", "job", job)
        (folder / "finish").touch()
        assert "host2 left" in output_at_its_end(slurm, job)
        assert "JobState=COMPLETED" in slurm.run(1, "scontrol", "show", "job", job)
        assert set(assert_stored_once(folder, 600)["status"]) == {"ok"}
    finally:
        slurm.set_link(2, "up")
        for left_on_the_dead_node in ray_folders(job):
            shutil.rmtree(left_on_the_dead_node)
