"""A private Ray on this machine, which listens on loopback only and contacts nobody.

Stock Ray listens on the outward interface, and asks cloud metadata addresses where it runs even with usage
statistics off. Those requests come from its dashboard process, which is not started. Ray also skips them when
`~/ray_bootstrap_config.yaml` exists, so as a second guard its processes get a scratch home that holds one.
"""

import logging
import os
import secrets
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from ipaddress import ip_address
from pathlib import Path

from harness.errors import SweepError
from harness.pool.cluster.ray_internals import LEAN_SETTINGS, lean_start
from instances.process import changed_environment

_LONGEST_TEMP_PATH = 11  # Ray puts sockets deep below it, and their paths are limited to about 100 bytes


@contextmanager
def local_ray(cpus: int) -> Iterator[dict[str, str | None]]:
    """A context with a private Ray of so many CPUs. Ray must not be imported yet, since it reads its settings once.

    Yields the environment changes that give a process started by Ray the user's own folders back.
    """
    with _scratch_folder() as scratch:
        (Path(scratch) / "ray_bootstrap_config.yaml").write_text("{}\n")
        users_own = {name: os.environ.get(name) for name in ("HOME", "RAY_TMPDIR")}
        private = {
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name, the switch for loopback everywhere
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_REDIS_ADDRESS": None,  # meant for a cluster's head
            "RAY_TMPDIR": scratch,
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # under `uv run`, Ray would upload the working directory
            "RAY_AUTH_MODE": "token",  # other users of this machine can reach loopback too
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_worker_niceness": "0",  # Ray lowers its workers' priority, which would starve timed runs
            "RAY_memory_monitor_refresh_ms": "0",  # the supervisors know better which run is to blame
            "PYTHONUSERBASE": site.getuserbase(),
        }
        with changed_environment(private | LEAN_SETTINGS):
            import ray

            own = ray.util.get_node_ip_address()
            if not ip_address(own).is_loopback:
                raise SweepError(
                    f"Ray {ray.__version__} would listen on {own}, and not on loopback alone, so it was not started. "
                    "That happens if a start-up file of Python imports Ray."
                )
            try:
                # Ray puts the working directory on its workers' import path, where it could shadow our packages.
                with changed_environment({"HOME": scratch}), chdir(scratch), lean_start():
                    ray.init(
                        address="local",
                        num_cpus=cpus,
                        num_gpus=0,
                        resources={"TPU": 0},  # or any device in /dev/vfio makes it ask Google's metadata address
                        include_dashboard=False,
                        log_to_driver=False,
                        logging_level=logging.ERROR,
                    )
                yield users_own
            finally:
                ray.shutdown()


@contextmanager
def _scratch_folder() -> Iterator[str]:
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    scratch = tempfile.mkdtemp(prefix="treefront-", dir=parent)
    cleaner = [sys.executable, "-P", str(Path(__file__).with_name("cleanup.py")), scratch]
    with subprocess.Popen(cleaner, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True):
        yield scratch
