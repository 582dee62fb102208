"""A sweep that starts before its node has registered, as in a batch script."""

from types import SimpleNamespace

import pytest

from harness.pool.cluster import joining
from instances.errors import InputError


@pytest.fixture
def cluster(monkeypatch, tmp_path):
    """Sets up a head whose nodes register at the given seconds of a clock that only sleeping moves."""
    clock = SimpleNamespace(now=0)
    clock.monotonic = lambda: clock.now
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(joining, "time", clock)

    def set_up(ours_at, head_at):
        def node(head, socket):
            return SimpleNamespace(
                state=0, ALIVE=0, is_head_node=head, raylet_socket_name=socket, node_manager_address="127.0.0.1"
            )

        arrivals = {head_at: node(True, tmp_path / "elsewhere"), ours_at: node(ours_at == head_at, tmp_path)}
        client = SimpleNamespace(
            get_all_node_info=lambda timeout: {at: each for at, each in arrivals.items() if at <= clock.now}
        )
        monkeypatch.setattr("ray._raylet.GcsClient", lambda address: client)
        monkeypatch.setattr(
            "ray._private.authentication.authentication_token_setup.ensure_token_if_auth_enabled", lambda **_: None
        )
        return clock

    return set_up


@pytest.mark.parametrize(("ours_at", "head_at"), [(0, 0), (60, 60), (3, 0)])
def test_a_node_that_is_still_starting_is_waited_for(cluster, ours_at, head_at):
    clock = cluster(ours_at, head_at)
    assert joining._own_node("127.0.0.1:6379") == "127.0.0.1"
    assert ours_at <= clock.now < ours_at + 1


@pytest.mark.parametrize(("head_at", "longest"), [(0, 10), (9999, 150)])
def test_a_machine_that_never_joins_is_refused(cluster, head_at, longest):
    clock = cluster(9999, head_at)
    with pytest.raises(InputError, match="is no node of the Ray cluster"):
        joining._own_node("127.0.0.1:6379")
    assert clock.now < longest
