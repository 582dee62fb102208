"""A sweep whose driver, worker or head is somewhere unusual, or goes away."""

from tests.support.hosts import HEAD
from tests.support.running import TREEFRONT, wait_until
from tests.support.sweeping import assert_stored_once, stored, unruly_sweep


def hosts_used(folder, since=0):
    runs = stored(folder)
    return set(runs.sort_values("started")["host"][since:]) if len(runs) else set()


def test_a_sweep_survives_a_cut_and_a_dead_head(tmp_path, hosts):
    sweep = unruly_sweep(tmp_path, "algorithm.until=finish", "seed=range(600)")
    hosts.start_node(1, 1)
    hosts.start_node(2, 1)

    outside = hosts.run(3, TREEFRONT, *sweep, f"ray.address={HEAD}", status=2)
    assert "host3, is no node" in outside and f"ray start --address {HEAD} --num-cpus 0" in outside
    assert len(outside.splitlines()) == 2

    hosts.start_node(3, 0)
    driver = hosts.sweep(3, *sweep)
    wait_until(lambda: hosts_used(tmp_path) == {"host1", "host2"})
    assert "has 3 nodes with 2 CPUs" in driver.output()
    assert "is running on host3" in hosts.run(1, TREEFRONT, "status", "study")

    hosts.set_link(2, "down")
    wait_until(lambda: "host2 left" in driver.output())
    hosts.set_link(2, "up")
    hosts.kill_node(2)
    so_far = len(stored(tmp_path))
    hosts.start_node(2, 1)
    wait_until(lambda: "host2" in hosts_used(tmp_path, so_far + 1))

    hosts.kill_node(1)
    assert driver.wait(120) == 1
    assert "To resume, on this cluster or a new one, repeat the command with study=study" in driver.output()
    assert "Traceback" not in driver.output() and "StackTrace" not in driver.output()
    before = stored(tmp_path)
    assert "has stopped" in hosts.run(1, TREEFRONT, "status", "study")

    for host in (2, 3):
        hosts.kill_node(host)
    hosts.start_node(1, 1)
    (tmp_path / "finish").touch()
    hosts.run(1, TREEFRONT, *sweep, "ray.address=auto")
    runs = assert_stored_once(tmp_path, 600)
    assert set(runs["status"]) == {"ok"} and set(before["started"]) <= set(runs["started"])
