"""A runner as its supervisor sees it."""

import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path

import psutil

from harness.pool.worker.messages import RunnerSetup
from harness.pool.worker.output import kept_output

LAUNCHER = Path(__file__).with_name("launch.py")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")}


class RunnerProcess:
    """A runner's process. It leads a process group of its own, so that killing it also ends whatever it started."""

    def __init__(self, setup: RunnerSetup, journal: int) -> None:
        self.connection, far_end = Pipe()
        watched, self._lifeline = os.pipe()
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (closed by `kill`)
        environment = {**os.environ, **_ONE_THREAD, **setup.environment}
        descriptors = (far_end.fileno(), journal, watched)
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-u", LAUNCHER, *map(str, descriptors), str(int(setup.reference_time))],
            pass_fds=descriptors,
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            cwd=setup.folder if os.access(setup.folder, os.X_OK) else None,
            env={name: value for name, value in environment.items() if value is not None},
            start_new_session=True,
        )
        self.pid, self._process = self._popen.pid, psutil.Process(self._popen.pid)
        self._memory_checks, self._known_pids = 0, list[int]()
        self._children: list[psutil.Process] = []
        far_end.close()
        os.close(watched)

    def alive(self) -> bool:
        """Whether the process is still there."""
        return self._popen.poll() is None

    def forget_output(self) -> None:
        """Drop what the process has printed so far."""
        self._output.truncate(self._output.seek(0))  # the process shares this position

    def output(self) -> str | None:
        """What the process has printed since then."""
        return kept_output(self._output.fileno())

    def resident_bytes(self) -> int:
        """Its memory, with that of the processes that it started. Only every tenth call looks for new ones."""
        total = 0
        with suppress(psutil.Error):
            if self._memory_checks % 10 == 0 and (pids := psutil.pids()) != self._known_pids:
                self._known_pids = pids
                # The oldest child is the watcher of launch.py.
                self._children = sorted(self._process.children(recursive=True), key=psutil.Process.create_time)[1:]
            self._memory_checks += 1
            total = self._process.memory_info().rss
        for child in self._children:
            with suppress(psutil.Error):
                total += child.memory_info().rss
        return total

    def wait_for_exit(self) -> tuple[int | None, str]:
        """The exit code and last line of output of a runner that has hung up."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(2)
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        lines = self._output.read().decode(errors="replace").strip().splitlines()
        return self._popen.returncode, lines[-1] if lines else ""

    def kill(self) -> None:
        """End the process with its group, and close its files."""
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.wait()
        self.connection.close()
        self._output.close()
        os.close(self._lifeline)
