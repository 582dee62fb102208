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
from pathlib import Path

from harness.errors import SweepError
from harness.pool.cluster.lean import LEAN_SETTINGS, lean_start
from instances.process import changed_environment

_LONGEST_TEMP_PATH = 15  # Ray puts sockets deep below it, and their paths are limited to about 100 bytes
_LOOPBACK = "127.0.0.1"


@contextmanager
def local_ray(cpus: int) -> Iterator[dict[str, str | None]]:
    """A context with a private Ray of so many CPUs.

    Yields the environment changes that give a process started by Ray the user's own home back.
    """
    with _scratch_folder() as scratch:
        (Path(scratch) / "ray_bootstrap_config.yaml").write_text("{}\n")
        home = {"HOME": os.environ.get("HOME")}
        private = {
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name, the switch for loopback everywhere
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # under `uv run`, Ray would upload the working directory
            "RAY_AUTH_MODE": "token",  # other users of this machine can reach loopback too
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_worker_niceness": "0",  # Ray lowers its workers' priority, which would starve timed runs
            "RAY_memory_monitor_refresh_ms": "0",  # the supervisors know better which run is to blame
            "PYTHONUSERBASE": site.getuserbase(),
        }
        with changed_environment(private | LEAN_SETTINGS):
            import ray
            from ray._private import ray_constants
            from ray._raylet import AuthenticationTokenLoader

            if ray.is_initialized():
                raise SweepError("this process already runs Ray. Set ray.address=auto to use that one.")
            # Both are read only once, which may have been before this call.
            clustered, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
            AuthenticationTokenLoader.instance().reset_cache()
            try:
                # Ray puts the working directory on its workers' import path, where it could shadow our packages.
                with changed_environment({"HOME": scratch}), chdir(scratch), lean_start():
                    ray.init(
                        address="local",
                        num_cpus=cpus,
                        num_gpus=0,
                        include_dashboard=False,
                        log_to_driver=False,
                        logging_level=logging.ERROR,
                        _node_ip_address=_LOOPBACK,
                        _temp_dir=scratch,
                    )
                yield home
            finally:
                ray.shutdown()
                ray_constants.ENABLE_RAY_CLUSTER = clustered
                AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _scratch_folder() -> Iterator[str]:
    parent = tempfile.gettempdir() if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    scratch = tempfile.mkdtemp(prefix="treefront-", dir=parent)
    cleaner = [sys.executable, "-P", str(Path(__file__).with_name("cleanup.py")), scratch]
    with subprocess.Popen(cleaner, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True):
        yield scratch
