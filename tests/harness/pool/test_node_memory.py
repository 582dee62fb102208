"""The memory guard under cgroups as Slurm and containers make them."""

import pytest

from harness.pool.worker import node_memory
from harness.pool.worker.node_memory import NodeMemory

GB = 10**9
FILES = {1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"), 2: ("memory.max", "memory.current", "")}


@pytest.mark.parametrize("version", FILES)
def test_the_limit_of_a_job_above_our_own_cgroup_is_kept(tmp_path, monkeypatch, version):
    limit, usage, prefix = FILES[version]
    controller = "memory" if version == 1 else ""
    for process, job in (("self", "job_1"), ("11", "job_1"), ("12", "job_1"), ("13", "job_2")):
        (tmp_path / "proc" / process).mkdir(parents=True)
        (tmp_path / "proc" / process / "cgroup").write_text(f"0:{controller}:/slurm/{job}/step_0\n")
    job = tmp_path / "cgroup" / controller / "slurm/job_1"
    (job / "step_0").mkdir(parents=True)
    (job / "step_0" / limit).write_text("max\n" if version == 2 else "9223372036854771712\n")
    (job / limit).write_text(f"{GB}\n")
    (job / usage).write_text(f"{GB * 95 // 100}\n")
    monkeypatch.setattr(node_memory, "_runner_sizes", lambda: {11: GB // 2, 12: GB // 4, 13: 5 * GB})
    memory = NodeMemory(tmp_path / "cgroup", tmp_path / "proc")

    assert memory.is_to_blame(11, GB // 2) and not memory.is_to_blame(12, GB // 4)
    (job / "memory.stat").write_text(f"{prefix}inactive_file {GB // 4}\n")
    assert not memory.is_to_blame(11, GB // 2)
