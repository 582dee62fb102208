"""The shipped script on a real Slurm of two nodes. Needs slurmctld, slurmd, slurm-client and munge."""

import os
import shutil

import psutil
import pytest

from harness.runs.provenance import ROOT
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
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/controller.pid
SlurmdSpoolDir={folder}/spool-%n
SlurmdPidFile={folder}/%n.pid
SlurmdLogFile={folder}/%n.log
NodeName=host[1-2] CPUs=2 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


@pytest.fixture
def slurm(tmp_path, hosts):
    (folder := tmp_path / "slurm").mkdir()
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    hosts.environment["SLURM_CONF"] = str(folder / "slurm.conf")
    files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed", "log"))
    hosts.start(1, "munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
    wait_until((folder / "munge.socket").exists)
    hosts.start(1, "slurmctld", "-D")
    for host in (1, 2):
        hosts.start(host, "slurmd", "-D")
    wait_until(lambda: "2 idle" in hosts.run(1, "sinfo", "--format=%D %t"))
    return hosts


def test_the_script_uses_both_nodes_is_cancelled_and_resumes(tmp_path, slurm):
    def submit():
        script, sizes = ROOT / "examples/cluster/sweep.sbatch", ["--nodes=2", "--cpus-per-task=2", "--time=10"]
        keys = unruly_sweep(tmp_path, "algorithm.until=finish", "seed=range(600)")[1:]
        return slurm.run(1, "sbatch", "--parsable", *sizes, script, *keys).strip()

    def output_at_its_end(job):
        wait_until(lambda: not slurm.run(1, "squeue", "--noheader"), 200)
        wait_until(
            lambda: (
                not {"raylet", "gcs_server"}
                & {each.name() for each in psutil.process_iter() if each.status() != "zombie"}
            )
        )
        return (tmp_path / f"slurm-{job}.out").read_text()

    job = submit()
    wait_until(lambda: set(stored(tmp_path).get("host", [])) == {"host1", "host2"})
    slurm.run(1, "scancel", job)
    assert "Finished runs are stored. To resume" in output_at_its_end(job)
    before = stored(tmp_path)
    assert len(before) < 600

    (tmp_path / "finish").touch()
    job = submit()
    assert f"{len(before)} already done" in output_at_its_end(job)
    assert "JobState=COMPLETED" in slurm.run(1, "scontrol", "show", "job", job)
    assert set(assert_stored_once(tmp_path, 600)["status"]) == {"ok"}
