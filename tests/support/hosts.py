"""Real `ray start` on test hosts: network namespaces with no route to anywhere else.

The tool `test-hosts N COMMAND` of the shared folder makes them. Inside it, `on K COMMAND` runs on host K, which is
called hostK and has the address 10.77.0.K, and the link vK joins it to the others.
"""

import os
import secrets
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.running import TREEFRONT, wait_until

INSIDE = "TEST_HOSTS" in os.environ
RAY = str(Path(sys.executable).with_name("ray"))
HEAD = "10.77.0.1:6379"
# Ray gives a silent node up after a few seconds, not a minute.
IMPATIENT = {
    "RAY_health_check_initial_delay_ms": "0",
    "RAY_health_check_period_ms": "1000",
    "RAY_health_check_timeout_ms": "2000",
    "RAY_health_check_failure_threshold": "3",
}


def kill_with_descendants(process):
    with suppress(psutil.Error):
        for each in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.Error):
                each.kill()
    process.wait()


class Hosts:
    """A context manager. Host 1 is the head."""

    def __init__(self, folder, **environment):
        assert INSIDE, "stock Ray may start only on test hosts"
        self.folder, self.nodes, self._started = folder, {}, []
        self.environment = (
            os.environ | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(16)} | environment
        )
        self.environment["PATH"] = f"{Path(RAY).parent}:{os.environ['PATH']}"
        self.environment["PYTHONUNBUFFERED"] = "1"

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._started:
            if process.poll() is None:
                kill_with_descendants(process)

    def start(self, host, *command, env=None, **options):
        """Its output gathers in a file, which `output` reads."""
        log = self.folder / f"log-{len(self._started)}"
        with log.open("w") as file:
            process = subprocess.Popen(
                ["on", str(host), *map(str, command)],
                env=self.environment | (env or {}),
                stdout=file,
                stderr=file,
                **{"cwd": self.folder} | options,
            )
        process.output = log.read_text
        self._started.append(process)
        return process

    def run(self, host, *command, status=0, **options):
        process = self.start(host, *command, **options)
        assert process.wait(300) == status, process.output()
        return process.output()

    def start_node(self, host, cpus, *options, env=None, wait=True):
        role = ["--head", "--port=6379", "--include-dashboard=false"] if host == 1 else [f"--address={HEAD}"]
        sizes = [f"--num-cpus={cpus}", "--object-store-memory=100000000", f"--node-ip-address=10.77.0.{host}"]
        node = self.nodes[host] = self.start(host, RAY, "start", "--block", *role, *sizes, *options, env=env, cwd="/")
        if wait:
            wait_until(lambda: "Ray runtime started" in node.output() or node.poll() is not None)
            assert node.poll() is None, node.output()

    def kill_node(self, host):
        kill_with_descendants(self.nodes.pop(host))

    def crash(self, host):
        """Cut a host off, and kill all that was started on it, daemons too."""
        self.set_link(host, "down")
        holder = int((Path(os.environ["TEST_HOSTS"]) / f"{host}.pid").read_text())
        network = Path(f"/proc/{holder}/ns/net").readlink()
        for process in psutil.process_iter():  # the test hosts have a process table of their own
            with suppress(psutil.Error, OSError):
                if process.pid != holder and Path(f"/proc/{process.pid}/ns/net").readlink() == network:
                    process.kill()

    def set_link(self, host, state):
        subprocess.run(["ip", "link", "set", f"v{host}", state], check=True)

    def sweep(self, host, *arguments):
        return self.start(host, TREEFRONT, *arguments, f"ray.address={HEAD}")
