"""Starting a private Ray without the parts that Treefront never uses, which take most of its time to start."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from unittest.mock import DEFAULT, patch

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
# The raylet waits for an agent's port only if that is 0; Ray's word for none is -1.
_NO_AGENTS = (
    "--dashboard_agent_command=/bin/sh -c 'exec cat'",
    "--runtime_env_agent_command=/bin/sh -c 'exec cat'",
    "--metrics-agent-port=-1",
    "--metrics_export_port=-1",
    "--dashboard_agent_listen_port=-1",
    "--runtime_env_agent_port=-1",
)
_QUICK_LOOKS, _SECONDS_BETWEEN_LOOKS = 100, 0.01


@contextmanager
def lean_start() -> Iterator[None]:
    """A context in which `ray.init` starts no dashboard, autoscaler, log monitor or agents. Ray has no switch for
    those.
    """
    from ray._private import services, utils
    from ray._private.node import Node

    with (
        patch.multiple(Node, start_api_server=DEFAULT, start_monitor=DEFAULT, start_log_monitor=DEFAULT),
        patch.object(utils, "get_dashboard_dependency_error"),  # it would import all of them to find out
        patch.object(services, "start_ray_process", partial(_without_agents, services.start_ray_process)),
        patch.object(services, "get_node", partial(_once_registered, services.get_node)),
    ):
        yield


def _without_agents(start: Callable[..., Any], command: list[str], kind: str, **options: Any) -> Any:
    return start([*command, *_NO_AGENTS] if kind == "raylet" else command, kind, **options)


def _once_registered(get_node: Callable[[str, str], Any], head: str, node: str) -> Any:
    """Ray itself looks only once a second."""
    from ray._raylet import GcsClient

    client = GcsClient(address=head)
    for _ in range(_QUICK_LOOKS):
        if client.get_all_node_info():
            break
        time.sleep(_SECONDS_BETWEEN_LOOKS)
    return get_node(head, node)
