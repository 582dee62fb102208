"""A sweep that starts before its node has registered, as in a batch script."""

from types import SimpleNamespace

import pytest

from harness.pool.cluster import joining
from harness.pool.cluster.ray_internals import RegisteredNode
from instances.errors import InputError


@pytest.fixture
def cluster(monkeypatch, tmp_path):
    """Makes a client of a head whose nodes register at the given seconds of a clock that only sleeping moves."""
    clock = SimpleNamespace(now=0)
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(joining, "time", clock)

    def set_up(ours_at, head_at):
        arrivals = {
            head_at: RegisteredNode("127.0.0.1", tmp_path / "elsewhere", is_head=True, is_alive=True),
            ours_at: RegisteredNode("127.0.0.1", tmp_path, is_head=ours_at == head_at, is_alive=True),
        }
        return clock, SimpleNamespace(nodes=lambda: [each for at, each in arrivals.items() if at <= clock.now])

    return set_up


@pytest.mark.parametrize(("ours_at", "head_at"), [(0, 0), (60, 60), (3, 0)])
def test_a_node_that_is_still_starting_is_waited_for(cluster, ours_at, head_at):
    clock, client = cluster(ours_at, head_at)
    assert joining._own_node("127.0.0.1:6379", client) == "127.0.0.1"
    assert ours_at <= clock.now < ours_at + 1


@pytest.mark.parametrize(("head_at", "longest"), [(0, 10), (9999, 150)])
def test_a_machine_that_never_joins_is_refused(cluster, head_at, longest):
    clock, client = cluster(9999, head_at)
    with pytest.raises(InputError, match="is no node of the Ray cluster"):
        joining._own_node("127.0.0.1:6379", client)
    assert clock.now < longest
