"""A node that lacks a library, and one that runs out of memory."""

import json

import pytest
from ray._common.utils import get_system_memory
from ray._private.utils import get_used_memory

from tests.support.sweeping import assert_stored_once, unruly_sweep


@pytest.mark.parametrize("needed", ["on loading", "in a run"])
def test_a_node_without_a_library_is_set_aside(tmp_path, hosts, needed):
    sweep = unruly_sweep(tmp_path, "algorithm.until=never", "seed=range(40)")
    (library := tmp_path / "library").mkdir()
    (library / "only_here.py").touch()
    source = tmp_path / "plugins" / "unruly.py"
    before = "@dataclass" if needed == "on loading" else "sink.offer([-1]"
    indent = "\n" if needed == "on loading" else "\n        "
    source.write_text(source.read_text().replace(before, f"import only_here{indent}{before}"))
    hosts.start_node(1, 1, env={"PYTHONPATH": str(library)})
    hosts.start_node(2, 2)
    hosts.environment["PYTHONPATH"] = str(library)
    driver = hosts.sweep(1, *sweep)
    assert driver.wait(200) == 0, driver.output()
    runs = assert_stored_once(tmp_path, 40)
    assert set(runs["status"]) == {"ok"} and set(runs["host"]) == {"host1"}
    assert driver.output().count("host2 is set aside for unruly") == 1 and "only_here" in driver.output()


def test_the_run_that_fills_a_node_is_the_one_that_is_ended(tmp_path, hosts):
    """Ray's monitor is told that the node is full at 3 GB more than it holds now."""
    threshold = (get_used_memory() + 3e9) / get_system_memory()
    hosts.start_node(1, 2, env={"RAY_memory_usage_threshold": f"{threshold:.4f}"})
    driver = hosts.sweep(1, *unruly_sweep(tmp_path, "algorithm.act=gorge,idle", "time_limit=30"))
    assert driver.wait(200) == 1, driver.output()
    by_act = {json.loads(run.params)["act"]: run for run in assert_stored_once(tmp_path, 2).itertuples()}
    assert (by_act["gorge"].status, by_act["idle"].status) == ("out_of_memory", "ok")
    assert "largest run on a node that was full" in by_act["gorge"].error
