"""All that Treefront uses of Ray's private parts. Each is looked up first, and Ray works without it, if less well."""

import importlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NamedTuple

LEAN_SETTINGS: dict[str, str | None] = {
    "RAY_enable_worker_prestart": "1",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_enable_pipe_based_agent_to_parent_health_check": "1",  # the default, on which `_NO_AGENTS` relies
    # These ask for a runtime environment, and there is no agent to make one.
    "RAY_RUNTIME_ENV_HOOK": None,
    "RAY_JOB_CONFIG_JSON_ENV_VAR": None,
}
# The raylet insists on two agents, and dies with them. So each is a `cat`, which ends when its input is closed.
_NO_AGENTS = ("--dashboard_agent_command=/bin/sh -c 'exec cat'", "--runtime_env_agent_command=/bin/sh -c 'exec cat'")
# From Ray 2.54 on, the raylet is given 0 for these, and then waits for the agents to choose. Its word for none is -1.
_NO_PORTS = (
    "--metrics-agent-port=-1",
    "--metrics_export_port=-1",
    "--dashboard_agent_listen_port=-1",
    "--runtime_env_agent_port=-1",
)
_QUICK_LOOKS, _SECONDS_BETWEEN_LOOKS = 100, 0.01
_ANSWER_SECONDS = 30


class RegisteredNode(NamedTuple):
    """A node as the head knows it."""

    address: str
    raylet_socket: str
    is_head: bool
    is_alive: bool


class HeadClient:
    """Asks a head about its cluster, which Ray's public calls allow only after joining it."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def nodes(self) -> list[RegisteredNode]:
        """The nodes that have registered, living or not."""
        return [
            RegisteredNode(
                node.node_manager_address, node.raylet_socket_name, node.is_head_node, node.state == node.ALIVE
            )
            for node in self._client.get_all_node_info(timeout=_ANSWER_SECONDS).values()
        ]

    def versions(self) -> tuple[str, str] | None:
        """Those of Ray and of Python with which the head was started; None if it has not recorded them yet."""
        record = self._client.internal_kv_get(b"CLUSTER_METADATA", namespace=b"cluster", timeout=_ANSWER_SECONDS)
        found = json.loads(record or "{}")
        return (found["ray_version"], found["python_version"]) if found else None


def head_client(head: str) -> HeadClient | None:
    """A client of the head at HOST:PORT, or None if this Ray has none."""
    client_class = _part("ray._raylet", "GcsClient")
    if not client_class:
        return None
    require_token = _part("ray._private.authentication.authentication_token_setup", "ensure_token_if_auth_enabled")
    if require_token:
        require_token(create_token_if_missing=False)  # without a token, the client would abort the process
    client = client_class(address=head)
    return HeadClient(client) if hasattr(client, "get_all_node_info") and hasattr(client, "internal_kv_get") else None


def running_head() -> str | None:
    """The address that `ray.init("auto")` would join, or None if this Ray does not tell.

    Raises ConnectionError if there is no cluster.
    """
    find = _part("ray._private.services", "get_ray_address_from_environment")
    return find("auto", None) if find else None


def node_option(address: str | None) -> dict[str, str]:
    """The keyword that tells `ray.init` the address of this machine's node, if that is known."""
    return {"_node_ip_address": address} if address else {}


@contextmanager
def lean_start() -> Iterator[None]:
    """A context in which `ray.init` starts no dashboard, autoscaler, log monitor or agents.

    Ray has no switch for those. We never use them, and they take most of its time to start.
    """
    node = _part("ray._private.node", "Node")
    services, utils = _part("ray._private", "services"), _part("ray._private", "utils")
    wrappers: list[tuple[Any, str, Callable[..., Any]]] = [
        (node, "start_api_server", _skipped),
        (node, "start_monitor", _skipped),
        (node, "start_log_monitor", _skipped),
        # Each imports all of the dashboard's libraries, to choose an option of its agent.
        (utils, "get_dashboard_dependency_error", _skipped),
        (utils, "check_dashboard_dependencies_installed", _skipped),
        (services, "start_ray_process", _without_agents),
        (services, "get_node", _once_registered),
    ]
    with ExitStack() as restore:
        for owner, name, wrapper in wrappers:
            usual = getattr(owner, name, None)
            if usual:
                setattr(owner, name, partial(wrapper, usual))
                restore.callback(setattr, owner, name, usual)
        yield


def _skipped(usual: Callable[..., Any], *arguments: Any, **options: Any) -> None:
    return None


def _without_agents(start: Callable[..., Any], command: list[str], kind: str, **options: Any) -> Any:
    if kind == "raylet":
        command = [*command, *_NO_AGENTS, *(_NO_PORTS if "--metrics-agent-port=0" in command else ())]
    return start(command, kind, **options)


def _once_registered(get_node: Callable[[str, str], Any], head: str, node: str) -> Any:
    """Ray itself looks only once a second."""
    client = head_client(head)
    for _ in range(_QUICK_LOOKS):
        if client is None or client.nodes():
            break
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return get_node(head, node)


def _part(module: str, name: str) -> Any:
    """None if this Ray lacks it."""
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None
