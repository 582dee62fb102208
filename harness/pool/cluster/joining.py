"""Joining a Ray cluster that is already running."""

import logging
import os
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

from harness.pool.cluster.ray_internals import HeadClient, head_client, node_option, running_head
from harness.pool.cluster.versions import version_mismatch, versions_in
from instances.errors import InputError

_CONNECT_SECONDS = 5
# A head answers before any node has registered, even its own, so a script may start the sweep too early.
_HEAD_START_SECONDS = 120
_NODE_START_SECONDS = 5


@contextmanager
def joined_cluster(address: str) -> Iterator[dict[str, str | None]]:
    """A context that is connected to a running cluster.

    Like `local_ray`, yields the runners' environment changes: none. Never starts a Ray of its own.
    """
    os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
    import ray

    head = _find_head(address)
    try:
        own_address = None
        if head != "auto" and (client := head_client(head)):
            versions = client.versions()
            if versions and (mismatch := version_mismatch(head, *versions)):
                raise mismatch
            own_address = _own_node(head, client)
        # Ray puts the working directory on its workers' import path, where it could shadow our packages.
        with tempfile.TemporaryDirectory() as empty, chdir(empty):
            ray.init(address=head, log_to_driver=False, logging_level=logging.ERROR, **node_option(own_address))
    except InputError:
        raise
    except Exception as error:
        ray.shutdown()
        raise _refusal(head, error) from None
    try:
        yield {}
    finally:
        ray.shutdown()


def _refusal(head: str, error: Exception) -> InputError:
    """The error for an exception from Ray."""
    versions = versions_in(error)
    if versions and (mismatch := version_mismatch(head, *versions)):
        return mismatch
    if "AuthenticationError" in type(error).__name__:
        return InputError(
            f"the Ray cluster at {head} needs its token, which is missing or wrong. Set RAY_AUTH_MODE=token, "
            "and RAY_AUTH_TOKEN or RAY_AUTH_TOKEN_PATH as on the head node."
        )
    return InputError(f"cannot join the Ray cluster at {head}: {error}")


def _find_head(address: str) -> str:
    """HOST:PORT of a head that answers, or "auto" if only `ray.init` can find it.

    Ray itself would keep trying a dead address for minutes.
    """
    try:
        head = running_head() if address == "auto" else address
    except ConnectionError:
        raise InputError(
            "ray.address=auto: no Ray cluster runs on this machine. Start one, or give its HOST:PORT."
        ) from None
    if head is None:
        return address
    host, _, port = head.rpartition(":")
    if "://" in head or not host or not port.isdecimal() or int(port) > 65535:
        raise InputError(f'ray.address must be auto or the head\'s HOST:PORT, such as 10.0.0.5:6379; got "{head}"')
    try:
        socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster answers at {head} ({error}). Check ray.address.") from None
    return head


def _own_node(head: str, client: HeadClient) -> str:
    """The address of the cluster's node on this machine.

    Without a default route Ray would take the head's for it, and the workers would never find the driver.
    """
    started = time.monotonic()
    while True:
        nodes = sorted(client.nodes(), key=lambda each: not each.is_head)
        for node in nodes:
            if node.is_alive and Path(node.raylet_socket).exists() and _is_ours(node.address):
                return node.address
        patience = _NODE_START_SECONDS if any(node.is_head for node in nodes) else _HEAD_START_SECONDS
        if time.monotonic() - started > patience:
            break
        time.sleep(0.2)
    raise InputError(
        f"this machine, {socket.gethostname()}, is no node of the Ray cluster at {head}. Start the sweep on a node, "
        f"or with `ray job submit`; or first make this machine a node without CPUs: ray start --address {head} "
        "--num-cpus 0"
    )


def _is_ours(address: str) -> bool:
    try:
        family, kind, _, _, place = socket.getaddrinfo(address, 0, type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as probe:
            probe.bind(place)
    except OSError:
        return False
    return True
